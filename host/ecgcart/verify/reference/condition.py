"""Mains removal, and what is done about missing samples."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ecgcore.layout import FS_HZ, HOP_FRAMES, INPUT_LIMIT_UV, LANES
from ecgcore.params.detection import HUM_NUDGE_UV, JUMP_UV, SLEW_UV

from .numbers import NAN, Flags, Floats

MAINS_HZ = (50, 60)
ADAPTATION = 1 / 64


@dataclass(frozen=True)
class Signal:
    """Frames × lanes. Each lane starts at 0 µV, and holds its level while it is lost."""

    uv: Floats
    lost: Flags

    def cut(self, first: int, count: int) -> Floats:
        return self.uv.take(np.arange(first, first + count), axis=0, mode="clip")

    def whole(self, first: int, last: int) -> Flags:
        """The lanes that lose nothing in any 100 ms that this stretch touches."""
        start = first // HOP_FRAMES * HOP_FRAMES
        stop = (last // HOP_FRAMES + 1) * HOP_FRAMES
        if start < 0 or stop > len(self.lost):
            return np.zeros(LANES, bool)
        return np.logical_not(self.lost[start:stop].any(axis=0))


def steps_of(frames: NDArray[np.int32]) -> Floats:
    """x(n) − x(n − 1); NaN where either is missing, or the step is no heart's."""
    samples = np.where(np.abs(frames.astype(float)) > INPUT_LIMIT_UV, NAN, frames)
    steps = np.diff(samples, axis=0, prepend=NAN)
    return np.where(np.abs(steps) > JUMP_UV, NAN, steps)


class Canceller:
    """One lane's mains: h = a + b, with a(n) = 2·cos(ω)·a(n − 1) − a(n − 2) and b likewise.

    Each oscillator then moves by e / 64, where e = Δx − Δh, limited to a nudge plus |h| / 2.
    """

    def __init__(self, state: Sequence[float] = (0.0, 0.0, 0.0, 0.0)) -> None:
        self._state = state  # a(n − 1), a(n − 2), b(n − 1), b(n − 2)

    def clean(self, steps: list[float]) -> Floats:
        """x − h, from the steps of x."""
        turn_a, turn_b = (2 * math.cos(2 * math.pi * hz / FS_HZ) for hz in MAINS_HZ)
        a1, a2, b1, b2 = self._state
        cleaned = []
        for step in steps:
            a = turn_a * a1 - a2
            b = turn_b * b1 - b2
            error = step - (a + b - a1 - b1) if step == step else 0.0
            bound = HUM_NUDGE_UV + abs(a + b) / 2
            push = (bound if error > bound else -bound if error < -bound else error) * ADAPTATION
            cleaned.append(error - 2 * push)
            a1, a2 = a + push, a1
            b1, b2 = b + push, b1
        self._state = (a1, a2, b1, b2)
        return np.cumsum(cleaned)


def _slew_limited(wanted: Floats) -> Floats:
    """y(n) is as near the wanted level as it can get from y(n − 1)."""
    levels = wanted.copy()
    frame = 0
    for start in (np.flatnonzero(np.abs(np.diff(wanted)) > SLEW_UV) + 1).tolist():
        frame = max(frame, start)
        while frame < len(levels) and abs(gap := wanted[frame] - levels[frame - 1]) > SLEW_UV:
            levels[frame] = levels[frame - 1] + math.copysign(SLEW_UV, gap)
            frame += 1
    return levels


def resume(steps: Floats, level: float, backlog: float, mains: Sequence[float]) -> Floats:
    """One lane, from a given state. `backlog` is how far the slew limit has held its level back."""
    wanted = level + backlog + Canceller(mains).clean(steps.tolist())
    return _slew_limited(np.append(level, wanted))[1:]


def condition(*takes: NDArray[np.int32]) -> list[Signal]:
    """Each take in turn. The mains estimate carries over from one to the next."""
    cancellers = [Canceller() for _ in range(LANES)]
    signals = []
    for frames in takes:
        steps = steps_of(frames)
        lost = np.isnan(steps)
        cleaned = np.zeros(steps.shape)
        for lane in np.flatnonzero(~lost.all(axis=0)):
            cleaned[:, lane] = _slew_limited(cancellers[lane].clean(steps[:, lane].tolist()))
        signals.append(Signal(cleaned, lost))
    return signals
