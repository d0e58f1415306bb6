"""The candidates for the last downslope of one lead's T wave, each with its end and its score."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice, pairwise

import numpy as np

from ecgcore.layout import BEAT_FRAMES
from ecgcore.params import t_end as p

from .numbers import FRAME_MS, Floats, clip, first_true, nearest, ratio, slope, smooth, summit
from .rounding import blur
from .t_guide import TAIL, Guide


@dataclass(frozen=True)
class Zero:
    """The level after T, and how many epochs' worth of evidence it rests on."""

    uv: float = 0
    weight: float = 0


@dataclass(frozen=True)
class Downslope:
    sign: int
    peak: int
    steepest: int
    slope: float  # towards zero, µV a frame
    zero: Zero
    height: float  # of the peak, over the zero
    end: float
    score: float


class Downslopes:
    def __init__(self, trace: Floats, guide: Guide, expected: float, zero: Zero) -> None:
        self.guide = guide
        self.trace = trace[guide.window]
        self.wave = smooth(self.trace, max(2, guide.share(p.SMOOTH_PERMILLE)))
        self.slopes = slope(self.wave, max(1, guide.share(p.SLOPE_PERMILLE)))
        self._expected = expected
        self._zero = zero
        self._all = list(islice(self._candidates(), p.MOST_DOWNSLOPES))

    def best(self) -> Downslope | None:
        return max((it for it in self._all if it.score > 0), key=lambda it: it.score, default=None)

    def error(self, best: Downslope, noise_uv: float) -> float:
        """The standard uncertainty: rivals, the level, doubt and a constant, in quadrature."""
        farthest = self.guide.span * p.RIVAL_PERMILLE / 1000
        apart = np.minimum([abs(downslope.end - best.end) for downslope in self._all], farthest)
        rivalry = np.average(apart**2, weights=[downslope.score for downslope in self._all])
        return math.hypot(
            math.sqrt(rivalry * p.RIVAL_PCT / 100),
            min(math.hypot(noise_uv, p.LEVEL_ERROR_UV) / best.slope, BEAT_FRAMES),
            self._doubt(best),
            p.BASE_ERROR_MS / FRAME_MS,
        )

    def _doubt(self, best: Downslope) -> float:
        late = best.end - self.guide.end
        height, needed = best.height, p.SURE_T_UV
        if late < 0:
            height = min(height, best.sign * (self.wave[best.peak] - self.wave[0]))
        elif self.guide.next_qrs - best.steepest < p.P_WAVE_FRAMES:
            needed = p.SURE_T_ON_P_UV
        doubt = min(abs(late) * p.DOUBT_PCT / 100, p.MOST_DOUBT_MS / FRAME_MS)
        return doubt * clip(2 * (1 - height / needed), 0, 1)

    def _candidates(self) -> Iterator[Downslope]:
        """Each stretch between two turns of the wave that heads for zero near the expected end."""
        guide, expected = self.guide, nearest(self._expected)
        last = len(self.wave) - 1
        first = max(1, expected - guide.share(p.PEAKS_FROM_PERMILLE))
        earliest = expected - guide.share(p.DOWNSLOPES_FROM_PERMILLE)
        until = min(last - 1, expected + guide.share(p.DOWNSLOPES_UNTIL_PERMILLE))
        rising = self.slopes > 0
        turns = first + 1 + np.flatnonzero(np.diff(rising[first:]))
        for peak, foot in pairwise([first, *turns.tolist(), last]):
            start, stop = max(peak, earliest), min(foot, until)
            sign = -1 if rising[peak] else 1
            above = sign * (self.wave[peak] - self._zero.uv)
            drop = sign * (self.wave[peak] - self.wave[foot])
            if start < stop and above > 0 and drop > p.LEAST_DROP_UV:
                own = max(above, drop * p.OWN_PCT / 100)
                yield self._downslope(
                    sign, peak, self._steepest(sign, peak, start, stop, own), drop
                )

    def _steepest(self, sign: int, peak: int, start: int, stop: int, own: float) -> int:
        """If that point is past zero, look no further than the wave's `own` fall."""
        wave, slopes = sign * self.wave, sign * self.slopes
        steepest = start + int(slopes[start:stop].argmin())
        if wave[steepest] < sign * self._zero.uv:
            last = first_true(wave <= wave[peak] - own, start, steepest) or steepest
            return start + int(slopes[start : last + 1].argmin())
        return steepest

    def _downslope(self, sign: int, peak: int, steepest: int, drop: float) -> Downslope:
        wave, zero = self.wave, self._zero_after(steepest)
        fall = -sign * self.slopes[steepest]
        height = sign * (wave[peak] - zero.uv)
        left = sign * (wave[steepest] - zero.uv) - min(p.UNSEEN_UV, height * p.UNSEEN_PCT / 100)
        run = clip(ratio(left, fall), summit(-sign * self.slopes, steepest), BEAT_FRAMES)
        end = (steepest + run) * TAIL

        late = end - self._expected
        prior = 1 / (1 + (late / (self.guide.span * p.PRIOR_PERMILLE / 1000)) ** 2)
        if late > 0:
            prior = max(prior, min(1, drop / p.LATE_PRIOR_UV) ** 2 * p.LATE_PRIOR_PCT / 100)
        above = sign * (wave[peak] - self._zero.uv)
        score = fall * prior * (above / max(above, drop)) ** 2
        return Downslope(sign, peak, steepest, fall, zero, height, end, score)

    def _zero_after(self, steepest: int) -> Zero:
        """The remembered zero, moved towards the level that follows, unless P is near."""
        guide, zero = self.guide, self._zero
        first = min(len(self.wave) - 2, steepest + guide.share(p.ZERO_AFTER_PERMILLE))
        level = self.wave[first : first + guide.share(p.ZERO_PERMILLE) + 1].mean()
        room = guide.next_qrs - steepest * p.SPAN_PCT / 100
        clear = clip(blur(1 + (room - p.ZERO_ROOM) / p.ZERO_ROOM_RAMP, 1 / 256), 0, 1)
        weight = min(zero.weight, p.ZERO_MEMORY) + clear
        return Zero(zero.uv + (level - zero.uv) * clear / max(weight, 1), weight)
