"""Mains removal, and what is done about missing samples."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ecgcore.layout import FS_HZ, HOP_FRAMES, INPUT_LIMIT_UV, LANES
from ecgcore.params.detection import HUM_NUDGE_UV, JUMP_UV, SLEW_UV

from .numbers import NAN, Flags, Floats

MAINS_HZ = (50, 60)
ADAPTATION = 1 / 64
SETTLED_UV = 1e-3
FEW_RUNS = 16  # these are quicker one by one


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


def in_seconds(steps: Floats) -> Floats:
    """Frames × lanes become seconds × frames × lanes. The last second is filled with NaN."""
    padded = np.pad(steps, ((0, -len(steps) % FS_HZ), (0, 0)), constant_values=NAN)
    return padded.reshape(-1, FS_HZ, steps.shape[1])


def cancel(steps: Floats, mains: Floats) -> tuple[Floats, Floats]:
    """The steps of x − h from those of x, and the last state; in any number of runs.

    The mains is h = a + b, with a(n) = 2·cos(ω)·a(n − 1) − a(n − 2) and b likewise. Each then moves
    by e / 64, where e = Δx − Δh, limited to a nudge plus |h| / 2. Frames are the first axis of
    `steps`, and that of a state is a(n − 1), a(n − 2), b(n − 1), b(n − 2).
    """
    present = np.ascontiguousarray(~np.isnan(steps), float)
    cleaned = np.ascontiguousarray(np.nan_to_num(steps))
    if steps.ndim != 2 or steps.shape[1] > FEW_RUNS:
        return cleaned, np.array(_cancel(cleaned, present, mains, np.minimum, np.maximum))
    ends = np.zeros(mains.shape)
    for run in range(steps.shape[1]):
        own, *given = (it[:, run].tolist() for it in (cleaned, present, mains))
        ends[:, run] = _cancel(own, given[0], given[1], min, max)
        cleaned[:, run] = own
    return cleaned, ends


def _cancel(cleaned: Any, present: Any, mains: Any, least: Any, most: Any) -> tuple[Any, ...]:
    """In place, on the arrays of many runs or the floats of one."""
    turn_a, turn_b = (2 * math.cos(2 * math.pi * hz / FS_HZ) for hz in MAINS_HZ)
    a1, a2, b1, b2 = mains
    for frame in range(len(cleaned)):
        a = turn_a * a1 - a2
        b = turn_b * b1 - b2
        hum = a + b
        error = (cleaned[frame] - hum + a1 + b1) * present[frame]
        bound = HUM_NUDGE_UV + abs(hum) / 2
        push = least(most(error, -bound), bound) * ADAPTATION
        cleaned[frame] = error - 2 * push
        a1, a2 = a + push, a1
        b1, b2 = b + push, b1
    return a1, a2, b1, b2


def _cancel_throughout(steps: Floats, mains: Floats) -> tuple[Floats, Floats]:
    """The same for frames × lanes, with all seconds worked at once.

    The canceller soon forgets. So each second starts from a guess, and is worked again from where
    the one before it ended, until no start moves.
    """
    seconds = in_seconds(steps).transpose(1, 0, 2)
    cleaned = np.zeros(seconds.shape)
    starts = np.repeat(mains[:, None], seconds.shape[1] + 1, axis=1)
    moved = ~np.isnan(seconds).all(axis=(0, 1)) & np.ones(seconds.shape[1:], bool)
    while moved.any():
        ends = starts[:, 1:].copy()
        cleaned[:, moved], ends[:, moved] = cancel(seconds[:, moved], starts[:, :-1][:, moved])
        shifts = np.abs(ends - starts[:, 1:]).max(axis=0) > SETTLED_UV
        starts[:, 1:] = ends
        moved = np.pad(shifts[:-1], ((1, 0), (0, 0)))
    whole, rest = divmod(len(steps), FS_HZ)
    last = cancel(steps[len(steps) - rest :], starts[:, whole])[1]
    return cleaned.transpose(1, 0, 2).reshape(-1, LANES)[: len(steps)], last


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


def resume(steps: Floats, level: ArrayLike, backlog: ArrayLike, mains: ArrayLike) -> Floats:
    """Any number of runs, each from a given state. Frames are the first axis.

    `backlog` is how far the slew limit has held a level back.
    """
    wanted = np.add(level, backlog) + np.cumsum(cancel(steps, np.asarray(mains))[0], axis=0)
    return _each_slew_limited(np.insert(wanted, 0, level, axis=0))[1:]


def _each_slew_limited(wanted: Floats) -> Floats:
    runs = wanted.reshape(len(wanted), -1)
    for run in np.flatnonzero((np.abs(np.diff(runs, axis=0)) > SLEW_UV).any(axis=0)):
        runs[:, run] = _slew_limited(runs[:, run])
    return runs.reshape(wanted.shape)


def condition(*takes: NDArray[np.int32]) -> list[Signal]:
    """Each take in turn. The mains estimate carries over from one to the next."""
    mains = np.zeros((4, LANES))
    signals = []
    for frames in takes:
        steps = steps_of(frames)
        cleaned, mains = _cancel_throughout(steps, mains)
        signals.append(Signal(_each_slew_limited(np.cumsum(cleaned, axis=0)), np.isnan(steps)))
    return signals
