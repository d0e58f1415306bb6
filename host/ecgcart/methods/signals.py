"""What the methods start from: the leads at 500 Hz, as the core saw them, and the core's beats."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ecgcore.layout import FS_HZ, LANES, NO_SAMPLE

from .. import frames as framing
from ..readers.leads import LIMB
from ..recording import Recording
from ..schema import EpochInfo, ResultInfo

Signal = NDArray[np.float64]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]

FRAME_MS = 1000 / FS_HZ
UNUSABLE = ("no_signal", "too_noisy", "too_few_beats", "no_ecg")


def frames(ms: float) -> int:
    return round(ms / FRAME_MS)


class Leads:
    """Each lead in µV, with NaN where it is off, clipped or lost.

    None of the papers tells an ECG from noise, so a lead is also NaN in those `epochs` in which
    the core found it unusable.
    """

    def __init__(self, recording: Recording, epochs: Sequence[EpochInfo] = ()) -> None:
        self._epochs = epochs
        plan = framing.plan(recording)
        self.names = [name for name in plan.names if name is not None]
        self._positions = {name: k for k, name in enumerate(plan.names) if name is not None}
        self._lanes = np.concatenate(list(framing.blocks(recording, plan)))

    def __contains__(self, name: str) -> bool:
        return name in self._positions

    def __getitem__(self, name: str) -> Signal:
        uv = self._recorded(name)
        for epoch in self._epochs:
            if name in epoch["leads"] and epoch["leads"][name]["st_reason"] in UNUSABLE:
                uv[frames(1000 * epoch["start_s"]) : frames(1000 * epoch["end_s"])] = np.nan
        return uv

    def _recorded(self, name: str) -> Signal:
        position = self._positions[name]
        if position < LANES:
            return self._lane(position)
        of_i, of_ii = LIMB[name]
        return of_i * self._lane(0) + of_ii * self._lane(1)

    def _lane(self, lane: int) -> Signal:
        counts = self._lanes[:, lane]
        return np.where(counts == NO_SAMPLE, np.nan, counts)


class Beats:
    def __init__(self, data: ResultInfo) -> None:
        self.time_s: Signal = np.array([beat["time_s"] for beat in data["beats"]], np.float64)
        self.frame: Indices = np.rint(self.time_s * FS_HZ).astype(np.intp)
        self.dominant: Mask = np.array([b["label"] == "dominant" for b in data["beats"]], np.bool_)
        self.rr_ms: Signal = 1000 * np.diff(self.time_s, prepend=np.nan)  # from the beat before

    def __len__(self) -> int:
        return len(self.time_s)


def bridged(uv: Signal) -> Signal:
    """The signal with straight lines across its gaps, so that it can be filtered."""
    known = np.isfinite(uv)
    if known.all():
        return uv
    if not known.any():
        return np.zeros_like(uv)
    return np.interp(np.arange(len(uv)), np.flatnonzero(known), uv[known])


def is_whole(known: Mask, start: Indices, stop: Indices) -> Mask:
    """Which stretches lie inside the recording and touch no gap."""
    count = np.concatenate([[0], np.cumsum(known)])
    whole: Mask = count.take(stop, mode="clip") - count.take(start, mode="clip") == stop - start
    return whole


def rounded(value: float, digits: int = 1) -> float | None:
    return round(float(value), digits) + 0.0 if np.isfinite(value) else None


def listed(values: Signal, digits: int = 1) -> list[float | None]:
    """Rounded for JSON, with None for NaN."""
    return [None if value != value else value for value in (values.round(digits) + 0.0).tolist()]


def mean_and_sd(values: Signal, digits: int = 1) -> tuple[float | None, float | None, int]:
    """Mean, sample standard deviation and count of the values that are known."""
    known = values[np.isfinite(values)]
    mean = rounded(known.mean(), digits) if len(known) else None
    return mean, rounded(known.std(ddof=1), digits) if len(known) > 1 else None, len(known)
