"""Which of the envelope's peaks are beats.

The method is causal: a beat is final 1.6 s after it, on what is known by then. So this stage
keeps a clock.
"""

import math
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, replace

from ecgcore.layout import HOP_FRAMES, HOP_TICKS, TICK_FRAMES
from ecgcore.params import detection as p

from .envelope import Envelope
from .numbers import nearest
from .rounding import blur

CENTRE_TICKS = HOP_TICKS // 2  # a height is the mean of the 100 ms before it
DELAY_FRAMES = p.FLOOR_REACH_HOPS * HOP_FRAMES + (p.PEAK_REACH_TICKS + CENTRE_TICKS) * TICK_FRAMES
ROUNDING = 1 / HOP_FRAMES  # µV: the last bit of the core's heights
LEVEL_ROUNDING = p.LEVEL_MEMORY * ROUNDING / 2


@dataclass(frozen=True)
class Peak:
    frame: float
    height: float
    bend: float
    level: float = 0  # of the QRS complexes before it, once it is accepted

    @property
    def slope(self) -> float:
        """The height is the mean of this and the bend."""
        return 2 * self.height - self.bend


NO_PEAK = Peak(-math.inf, 0, 0)


@dataclass(frozen=True)
class Detection:
    frame: int
    upcoming: int | None  # the next beat, if one was known when this became final
    height: float
    bend: float
    level: float


def known_at(envelope: Envelope) -> dict[int, int]:
    """The tick of each peak, by the hop in which it becomes known."""
    return {(tick + p.PEAK_REACH_TICKS) // HOP_TICKS: tick for tick in envelope.peaks()}


def frame_of(tick: int) -> int:
    return (tick - CENTRE_TICKS) * TICK_FRAMES


class Detector:
    """The levels and the rhythm carry over from one envelope to the next."""

    def __init__(self) -> None:
        self._qrs_level = self._noise_level = self._least = 0.0
        self._rr = self._rr_before = p.FIRST_RR  # in whole frames, as are its shares
        self._restart()

    def _restart(self) -> None:
        self._beats = [NO_PEAK, NO_PEAK]
        self._waiting: deque[Peak] = deque()
        self._spare = NO_PEAK
        self._fade_at: float = p.SILENT_FRAMES
        self._learn_until = -math.inf

    def detect(self, envelope: Envelope) -> Iterator[Detection]:
        self._restart()
        ticks = known_at(envelope)
        for hop, live_lanes in enumerate(envelope.live_lanes[: -p.FLOOR_REACH_HOPS].tolist()):
            now = (hop + 1 + p.FLOOR_REACH_HOPS) * HOP_FRAMES
            self._least = p.LEAST_SLOPE_UV * max(1, live_lanes)
            peak = None
            if (tick := ticks.get(hop)) is not None:
                height, bend = float(envelope.heights[tick]), float(envelope.bends[tick])
                peak = Peak(frame_of(tick), height, bend)
            self._advance(now, peak)
            if self._waiting and self._waiting[0].frame < now - p.RELEASE_FRAMES:
                beat = self._waiting.popleft()
                upcoming = int(self._waiting[0].frame) if self._waiting else None
                yield Detection(int(beat.frame), upcoming, beat.height, beat.bend, beat.level)

    def _advance(self, now: int, peak: Peak | None) -> None:
        reached = peak.frame if peak else now - DELAY_FRAMES
        if self._spare.frame < now - HOP_FRAMES - p.RELEASE_FRAMES:
            self._spare = NO_PEAK
        elif reached - self._beats[-1].frame > self._share(p.SEARCH_AFTER_PCT):
            self._search_back()
        if reached >= self._fade_at:
            self._qrs_level *= p.FADE_PCT / 100
            self._fade_at += p.FADE_FRAMES
        if peak:
            self._judge(peak)

    def _share(self, pct: int) -> int:
        return nearest(self._rr * pct / 100)

    def _threshold(self, pct: int) -> float:
        above_noise = (self._qrs_level - self._noise_level) * pct / 100
        return max(self._least, blur(self._noise_level + above_noise, LEVEL_ROUNDING))

    def _search_back(self) -> None:
        tall = self._spare.height > self._threshold(p.SEARCH_THRESHOLD_PCT)
        if tall and self._beats[-1] is not NO_PEAK:
            self._accept(self._spare, p.SEARCH_MEMORY)
        self._spare = NO_PEAK

    def _judge(self, peak: Peak) -> None:
        self._qrs_level, self._noise_level = (
            it and blur(it, ROUNDING) for it in (self._qrs_level, self._noise_level)
        )
        peak = replace(peak, height=blur(peak.height, ROUNDING), bend=blur(peak.bend, ROUNDING))
        threshold = self._threshold(p.THRESHOLD_PCT)
        since = peak.frame - self._beats[-1].frame
        t_wave = self._is_t_wave(peak, since)
        if t_wave or peak.height <= threshold:
            blunt = 100 * peak.bend < min(self._faint(), peak.height * p.BLUNT_SELF_PCT)
            blunt = blunt and self._within_systole(since)
            usual_t = t_wave and (blunt or peak.height < p.SEARCH_T_RATIO * self._noise_level)
            late_enough = since > self._share(p.SEARCH_FROM_PCT)
            if late_enough and not usual_t and peak.height > self._spare.height:
                self._spare = peak
            self._hear_noise(min(peak.height, threshold))
            return
        if since > p.SILENT_FRAMES and (self._qrs_level == 0 or peak.frame > p.SILENT_FRAMES):
            self._learn_until = peak.frame + p.SILENT_FRAMES
        if peak.frame < self._learn_until:
            self._qrs_level = max(self._qrs_level, peak.height)
        if self._waiting and self._last_was_extra(peak):
            self._waiting.pop()
            self._hear_noise(self._beats.pop().height)
            self._rr = self._rr_before
        self._accept(peak, p.LEVEL_MEMORY)

    def _is_t_wave(self, peak: Peak, since: float) -> bool:
        last = self._beats[-1]
        low = (
            since < min(p.LOW_T_FRAMES, self._share(p.LOW_T_RR_PCT))
            and peak.slope < last.slope * p.LOW_T_PCT / 100
        )
        blunt = min(last.bend * p.BLUNT_T_PCT, peak.height * p.BLUNT_SELF_PCT)
        early = since < min(p.EARLY_T_FRAMES, self._share(p.EARLY_T_RR_PCT))
        blunter = last.bend * p.EARLY_T_PCT if early and peak.height <= last.height else 0
        soon = self._within_systole(since)
        most_bend = max(blunter, max(blunt, self._faint()) if soon else 0) / 100
        return low or (since < p.BLUNT_T_FRAMES and peak.bend < most_bend)

    def _within_systole(self, since: float) -> bool:
        """If a blunt beat began the last interval, it may have been a T wave and halved it."""
        before, last = self._beats[-2:]
        if before is NO_PEAK:
            return True
        halved = before.bend < last.bend * p.BLUNT_T_PCT / 100
        cycle = last.frame - before.frame + (since if halved else 0)
        return since < max(self._rr, cycle) * p.BLUNT_T_RR_PCT / 100

    def _faint(self) -> float:
        """A hundred times the bend below which a peak is faint."""
        return min(self._beats[-1].bend, self._qrs_level) * p.FAINT_T_PCT

    def _last_was_extra(self, peak: Peak) -> bool:
        before, last = self._beats[-2:]
        small = p.EXTRA_PCT / 100
        if last.height >= small * peak.height:
            return False
        if peak.frame < self._learn_until and last.height <= self._threshold(p.THRESHOLD_PCT):
            return True
        if peak.frame - last.frame < p.EXTRA_LEAD_FRAMES:
            return last.height < small * self._qrs_level
        in_step = peak.frame - before.frame < self._share(p.EXTRA_RR_PCT)
        return in_step and last.height < small * before.height

    def _accept(self, peak: Peak, memory: int) -> None:
        since = peak.frame - self._beats[-1].frame
        self._rr_before = self._rr
        if since <= p.SILENT_FRAMES:
            self._rr += nearest((min(since, p.LONGEST_RR) - self._rr) / p.LEVEL_MEMORY)
        level = self._qrs_level
        self._qrs_level += (min(peak.height, p.LEVEL_CAP * level) - level) / memory
        self._beats.append(peak)
        self._waiting.append(replace(peak, level=level))
        self._spare = NO_PEAK
        self._fade_at = peak.frame + p.SILENT_FRAMES

    def _hear_noise(self, height: float) -> None:
        self._noise_level += (height - self._noise_level) / p.LEVEL_MEMORY
