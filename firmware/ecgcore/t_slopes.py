"""The end of one lead's T wave, from that lead's own waveform.

A downslope is any stretch of the wave that returns towards the isoelectric level, from above or
from below. Each could be the T wave's last, and each has an end: where its steepest tangent meets
the level after it. The guide only weighs the candidates. The uncertainty grows when another
downslope could also be the T wave's end.
"""

from .layout import BEAT_FRAMES
from .numbers import clamp, percent, summit
from .params import t_end as p
from .port import Buffer, Kernels
from .t_guide import Guide


class Downslope:
    """Levels are Q4 µV above the PQ level."""

    def __init__(self) -> None:
        self.sign = 0  # of the lobe that it ends
        self.peak = 0
        self.steepest = 0
        self.slope = 0  # its fall, in Q8 µV, over 2 × `Downslopes.reach` frames
        self.zero = 0
        self.zero_weight_q8 = 0  # how many epochs' worth of evidence the zero rests on
        self.end_q4 = 0
        self.score = 0


class Downslopes:
    def __init__(self, kernels: Kernels, guide: Guide) -> None:
        self._kernels = kernels
        self._guide = guide
        self._ends_q4 = kernels.int32s(p.MOST_DOWNSLOPES)
        self._scores = kernels.int32s(p.MOST_DOWNSLOPES)
        self._count = 0
        self._downslope = Downslope()
        self.best = Downslope()
        self.prepare()

    def prepare(self) -> None:
        """Scale the windows to the guide."""
        guide = self._guide
        self.smoothing = max(2, guide.share(p.SMOOTH_PERMILLE))
        self.reach = max(1, guide.share(p.SLOPE_PERMILLE))
        self._peaks_from = guide.share(p.PEAKS_FROM_PERMILLE)
        self._downslopes_from = guide.share(p.DOWNSLOPES_FROM_PERMILLE)
        self._downslopes_until = guide.share(p.DOWNSLOPES_UNTIL_PERMILLE)
        self._zero_after = guide.share(p.ZERO_AFTER_PERMILLE)
        self._zero_frames = guide.share(p.ZERO_PERMILLE) + 1
        self._prior_squared = guide.share_q4(p.PRIOR_PERMILLE) ** 2
        self._rival_q4 = guide.share_q4(p.RIVAL_PERMILLE)

    def choose(
        self, wave: Buffer, slopes: Buffer, expected_q4: int, zero: int, weight_q8: int
    ) -> bool:
        """Leave the likeliest downslope in `best`; False if there is none.

        `zero` and its weight are what earlier epochs showed of the level after T.
        """
        kernels = self._kernels
        guide = self._guide
        last = guide.first + guide.count - 1
        expected = (expected_q4 + 8) >> 4
        earliest = expected - self._downslopes_from
        until = min(last - 1, expected + self._downslopes_until)
        peak = max(guide.first + 1, expected - self._peaks_from)
        self._count = self.best.score = 0
        while peak < until and self._count < p.MOST_DOWNSLOPES:
            sign = -1 if slopes[peak] > 0 else 1
            foot = kernels.first_beyond(slopes, peak, last, sign, sign > 0)
            if foot < 0:
                foot = last
            start = max(peak, earliest)
            height = sign * (wave[peak] - zero)
            drop = sign * (wave[peak] - wave[foot])
            if height > 0 and drop > p.LEAST_DROP_UV << 4 and start < foot and start < until:
                downslope = self._downslope
                downslope.sign = sign
                downslope.peak = peak
                downslope.steepest = kernels.argmax(slopes, start, min(foot, until) - start, -sign)
                if sign * (wave[downslope.steepest] - zero) < 0:
                    self._stop_short(
                        downslope, wave, slopes, start, max(height, percent(drop, p.OWN_PCT))
                    )
                downslope.slope = -sign * slopes[downslope.steepest]
                self._find_zero(downslope, wave, zero, weight_q8)
                self._find_end(downslope, wave, slopes)
                self._enter(downslope, height, drop, expected_q4)
            peak = foot
        return self.best.score > 0

    def error_q4(self, wave: Buffer, noise_q4: int) -> int:
        """The standard uncertainty of the best downslope's end."""
        kernels = self._kernels
        best = self.best
        weights_q10 = rivalry = 0
        for k in range(self._count):
            apart_q4 = min(abs(self._ends_q4[k] - best.end_q4), self._rival_q4)
            rivalry += kernels.scale(apart_q4 * apart_q4, self._scores[k], best.score)
            weights_q10 += kernels.scale(1024, self._scores[k], best.score)
        level_error = kernels.isqrt(noise_q4 * noise_q4 + (p.LEVEL_ERROR_UV << 4) ** 2)
        run_error_q4 = min(
            kernels.scale(level_error, 512 * self.reach, best.slope), BEAT_FRAMES << 4
        )
        variance = kernels.scale(rivalry, 1024 * p.RIVAL_PCT, 100 * weights_q10)
        variance += run_error_q4**2 + self._doubt_q4(wave) ** 2 + (p.BASE_ERROR_MS << 3) ** 2
        return kernels.isqrt(variance)

    def _doubt_q4(self, wave: Buffer) -> int:
        """A low wave that ends away from the others may be a P wave or the end of an ST shift."""
        guide = self._guide
        best = self.best
        late_q4 = best.end_q4 - guide.end_q4
        height = best.sign * (wave[best.peak] - best.zero)
        needed = p.SURE_T_UV << 4
        if late_q4 < 0:
            height = min(height, best.sign * (wave[best.peak] - wave[guide.first]))
        elif guide.next_qrs - best.steepest < p.P_WAVE_FRAMES:
            needed = p.SURE_T_ON_P_UV << 4
        shortfall = clamp(needed - height, 0, needed >> 1)
        doubt_q4 = min(percent(abs(late_q4), p.DOUBT_PCT), p.MOST_DOUBT_MS << 3)
        return self._kernels.scale(doubt_q4, shortfall, needed >> 1)

    def _stop_short(
        self, downslope: Downslope, wave: Buffer, slopes: Buffer, start: int, fall: int
    ) -> None:
        """A downslope that runs on past zero may turn into the next wave's rise: leave that out."""
        sign = downslope.sign
        level = wave[downslope.peak] - sign * fall
        stop = self._kernels.first_beyond(wave, start, downslope.steepest, -sign, level)
        if stop >= 0:
            downslope.steepest = self._kernels.argmax(slopes, start, stop + 1 - start, -sign)

    def _find_zero(self, downslope: Downslope, wave: Buffer, zero: int, weight_q8: int) -> None:
        """Blend the level after the downslope into the remembered one, as far as no P wave is near.

        At speed the zero thus stays where it was against PQ, and the trend has no step.
        """
        guide = self._guide
        stop = guide.first + guide.count
        first = min(stop - 2, downslope.steepest + self._zero_after)
        count = min(stop - first, self._zero_frames)
        room_q8 = (guide.next_qrs - guide.first - p.ZERO_ROOM) << 8
        room_q8 -= ((downslope.steepest - guide.first) << 8) * p.SPAN_PCT // 100
        clear_q8 = clamp(256 + room_q8 // p.ZERO_ROOM_RAMP, 0, 256)
        downslope.zero_weight_q8 = weight_q8 = min(weight_q8, p.ZERO_MEMORY << 8) + clear_q8
        rise = self._kernels.total(wave, first, count) - zero * count
        downslope.zero = zero + self._kernels.scale(rise, clear_q8, count * max(weight_q8, 256))

    def _find_end(self, downslope: Downslope, wave: Buffer, slopes: Buffer) -> None:
        height = downslope.sign * (wave[downslope.peak] - downslope.zero)
        left = downslope.sign * (wave[downslope.steepest] - downslope.zero)
        left -= min(p.UNSEEN_UV << 4, height * p.UNSEEN_PCT // 100)
        run_q4 = min(self._kernels.scale(left, 512 * self.reach, downslope.slope), BEAT_FRAMES << 4)
        if run_q4 < 8:  # the end is no earlier than the steepest point, which lies between frames
            run_q4 = max(run_q4, summit(slopes, downslope.steepest, -downslope.sign, 8))
        downslope.end_q4 = self._guide.with_tail_q4((downslope.steepest << 4) + run_q4)

    def _enter(self, downslope: Downslope, height: int, drop: int, expected_q4: int) -> None:
        """Score a downslope: steep, ending near the expected time, and not running on past zero."""
        scale = self._kernels.scale
        late_q4 = downslope.end_q4 - expected_q4
        prior_q12 = scale(4096, self._prior_squared, self._prior_squared + late_q4 * late_q4)
        if late_q4 > 0:
            tall_q10 = min(1024, (drop << 6) // p.LATE_PRIOR_UV)
            prior_q12 = max(prior_q12, percent(tall_q10 * tall_q10 >> 8, p.LATE_PRIOR_PCT))
        returning_q8 = 256 if height >= drop else scale(256, height, drop)
        downslope.score = scale(downslope.slope, prior_q12 * returning_q8 * returning_q8, 1 << 24)
        self._ends_q4[self._count] = downslope.end_q4
        self._scores[self._count] = downslope.score
        self._count += 1
        if downslope.score > self.best.score:
            self._downslope = self.best
            self.best = downslope
