"""The average beat: Σ w·(beat − baseline) / Σ w in each lane."""

from dataclasses import dataclass

import numpy as np

from ecgcore.layout import BEAT_CENTRE, BEAT_FRAMES, LANES, WAVE_PER_UV, WAVE_ZERO
from ecgcore.params import beats as p
from ecgcore.params.verdicts import SWAY_FROM

from .condition import Signal
from .numbers import NAN, Flags, Floats, nearest
from .records import Average
from .sway import sways

LEAST_WEIGHT = 1 / p.FULL_WEIGHT
EVEN_WEIGHT = 1 / 32  # with no closed average; any value above the least would do
LEAST_DRIFT_FRAMES = 32
DISTANCE_STEP = 4  # frames
RANGE_UV = WAVE_ZERO / WAVE_PER_UV  # a beat is clipped to what the average can hold


@dataclass(frozen=True)
class Entry:
    """A dominant beat, and the rhythm around it. All are whole frames."""

    frame: int
    lanes: Flags
    cycle: int  # to the next beat
    following: int | None  # that beat, if it is alike
    usual: int
    spread: int


class Averager:
    def __init__(self) -> None:
        self.onset = p.FIRST_ONSET  # frames from the end of PQ to the alignment point
        self._closed = Average()
        self.restart()

    def restart(self) -> None:
        self.running = Average()
        self._sums = np.zeros((BEAT_FRAMES, LANES))
        self._weights = np.zeros(LANES)
        self._squares = np.zeros(LANES)
        self._cycles: list[tuple[int, float]] = []
        self._st_uv = np.zeros((0, LANES))  # by beat
        self._last: tuple[int, Flags] | None = None

    def forget(self) -> None:
        """The dominant shape has changed."""
        self.restart()
        self.running.new_shape = True
        self._closed = Average()
        self.onset = p.FIRST_ONSET

    def settled(self) -> bool:
        return min(self._closed.counts.max(), self.running.beats) >= p.LEAST_BEATS

    def add(self, signal: Signal, entry: Entry, given: Floats | None = None) -> Floats:
        """Return each lane's weight. `given` ones are used in their place."""
        frame = entry.frame
        span = min(nearest(entry.usual * p.SPAN_RR_PCT / 100), BEAT_FRAMES - BEAT_CENTRE)
        lanes = entry.lanes & signal.whole(frame - self.onset - p.LEVEL_FRAMES, frame + span)
        if not lanes.any():
            return np.zeros(LANES)
        beat = signal.cut(frame - BEAT_CENTRE, BEAT_FRAMES) - self._baseline(signal, entry, lanes)
        st_uv = beat[BEAT_CENTRE + SWAY_FROM :][: p.LEVEL_FRAMES].mean(axis=0)
        self._st_uv = np.vstack([self._st_uv, np.where(lanes, st_uv, NAN)])
        self.running.saturated |= lanes & (np.abs(beat).max(axis=0) > RANGE_UV)
        beat = np.clip(beat, -RANGE_UV, RANGE_UV)
        self._last = (frame, lanes)
        crowded = entry.cycle < min(span + p.CROWDED_SPREADS * entry.spread, p.CROWDED_FRAMES)
        full = 1 / p.CROWDED_DIVISOR if crowded else 1
        distances, shares = self._judge(beat, span)
        own = np.where(lanes, np.maximum(full * shares, LEAST_WEIGHT), 0.0)
        weights = own if given is None else given

        self._sums += weights * beat
        self._weights += weights
        self._squares += (weights * distances) ** 2
        self._cycles.append((entry.cycle, full))
        self.running.counts += lanes
        self.running.beats += 1
        self.running.wave = self._sums / self._divisors()
        return own

    def close(self) -> Average:
        self._closed = average = self.running
        average.noise_uv = np.sqrt(self._squares) / self._divisors()
        average.swaying = np.array([sways(it[~np.isnan(it)]) for it in self._st_uv.T])
        if self._cycles:
            cycles, weights = zip(*self._cycles, strict=True)
            average.cycle = nearest(np.average(cycles, weights=weights))
        self.restart()
        return average

    def _divisors(self) -> Floats:
        return np.maximum(self._weights, LEAST_WEIGHT)

    def _level(self, signal: Signal, frame: int) -> Floats:
        pq = signal.cut(frame - self.onset - p.LEVEL_FRAMES, p.LEVEL_FRAMES)
        return np.asarray(pq.mean(axis=0))

    def _baseline(self, signal: Signal, entry: Entry, lanes: Flags) -> Floats:
        """The line through this PQ level and the next one, else the last one, else a level."""
        frame = other = entry.frame
        if entry.following is not None and signal.whole(frame, entry.following)[lanes].all():
            other = entry.following
        elif self._last and frame - self._last[0] <= p.RR_LIMIT and self._last[1][lanes].all():
            other = self._last[0]
        level = self._level(signal, frame)
        if abs(other - frame) < LEAST_DRIFT_FRAMES:
            return level
        since = np.arange(BEAT_FRAMES) - (BEAT_CENTRE - self.onset - p.LEVEL_FRAMES // 2)
        return level + np.outer(since, (self._level(signal, other) - level) / (other - frame))

    def _judge(self, beat: Floats, span: int) -> tuple[Floats, Floats]:
        """Each lane's distance d from the nearer average, and its weight 1 / (1 + (d / half)²)."""
        known = self._closed.counts >= p.LEAST_BEATS
        nearer = np.minimum(
            np.where(known, self._distances(beat, self._closed, span), np.inf),
            np.where(self.running.counts > 0, self._distances(beat, self.running, span), np.inf),
        )
        distances = np.where(np.isfinite(nearer), nearer, 0)
        return distances, np.where(
            known, 1 / (1 + (distances / p.HALF_WEIGHT_UV) ** 2), EVEN_WEIGHT
        )

    def _distances(self, beat: Floats, average: Average, span: int) -> Floats:
        """The mean |difference| along ST and T, with PQ at zero in both."""
        pq_end = BEAT_CENTRE - self.onset
        zero = average.wave[pq_end - p.LEVEL_FRAMES : pq_end].mean(axis=0)
        count = max(1, (span - p.DISTANCE_FROM) // DISTANCE_STEP)
        frames = BEAT_CENTRE + p.DISTANCE_FROM + DISTANCE_STEP * np.arange(count)
        return np.asarray(np.abs(beat[frames] - average.wave[frames] + zero).mean(axis=0))
