"""The few operations that every stage shares."""

import math

import numpy as np
from numpy.typing import NDArray

from ecgcore.layout import FS_HZ, LEADS

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]

NAN = math.nan  # not measured
FRAME_MS = 1000 / FS_HZ


def nearest(frames: float) -> int:
    """The method chooses a whole frame, or a window's length."""
    return math.floor(frames + 0.5)


def leads_in(mask: int) -> Flags:
    return np.asarray(mask >> np.arange(LEADS) & 1, bool)


def clip(value: float, low: float, high: float) -> float:
    return max(low, min(value, high))


def ratio(above: float, below: float) -> float:
    return above / below if below else 0.0


def first_true(flags: Flags, start: int, stop: int) -> int | None:
    """The first index that is flagged, from `start` to `stop` inclusive, in either direction."""
    (hits,) = flags[min(start, stop) : max(start, stop) + 1].nonzero()
    return int(hits[0 if stop >= start else -1]) + min(start, stop) if len(hits) else None


def summit(values: Floats, at: int) -> float:
    """How far after `at` the parabola through three values peaks; on a flank, half a frame."""
    before, after = values[at] - values[[at - 1, at + 1]]
    if min(before, after) <= 0:
        return 0.5 if before > after else -0.5
    return float((before - after) / (2 * (before + after)))


def shifted(trace: Floats, by: int) -> Floats:
    """x(n + by), the end values standing in for what lies outside."""
    return trace.take(np.arange(len(trace)) + by, axis=0, mode="clip")


def moving_mean(trace: Floats, before: int, after: int) -> Floats:
    """The mean of x(n − before) to x(n + after), likewise."""
    width = before + after + 1
    padded = trace.take(np.arange(-before, len(trace) + after), mode="clip")
    return np.correlate(padded, np.ones(width), "valid") / width


def smooth(trace: Floats, reach: int) -> Floats:
    return moving_mean(moving_mean(trace, reach, reach), reach, reach)


def slope(trace: Floats, reach: int) -> Floats:
    """The central difference, in µV a frame."""
    return (shifted(trace, reach) - shifted(trace, -reach)) / (2 * reach)


def mean_from(trace: Floats, first: float, count: int) -> float:
    """The mean of `count` frames, read between the samples if `first` is not whole."""
    start = math.floor(first)
    values: list[float] = trace[start : start + count + 1].tolist()
    return (sum(values[:count]) + (first - start) * (values[count] - values[0])) / count
