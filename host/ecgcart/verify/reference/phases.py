"""Rest, the stages of exercise, and recovery, in epochs: from markers, else from the rate."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import takewhile

import numpy as np

from ecgcore import codes
from ecgcore.layout import EPOCH_FRAMES, FS_HZ
from ecgcore.params import course as p
from ecgcore.settings import RECOVERY

from .numbers import NAN, Floats, first_true, nearest
from .rounding import Q4, blur

Marker = tuple[int, int]  # the frame, and STAGE or RECOVERY


@dataclass(frozen=True)
class Phases:
    exercise: range  # empty if there is none
    stages: list[int]  # the first epoch of each
    reason: int
    marker: int | None = None  # of the first stage
    estimated: int = 0

    @property
    def late(self) -> range:
        return self.exercise[2 * len(self.exercise) // 3 :]


def settle(rr: Floats, markers: Sequence[Marker], held: int) -> Phases:
    """`rr` is each epoch's mean interval, and the trend holds the first `held`."""
    marks = [(nearest(frame / EPOCH_FRAMES), kind) for frame, kind in markers]
    stages = [at for at, _ in takewhile(lambda mark: mark[1] != RECOVERY, marks)][: p.MOST_STAGES]
    recovery = next((at for at, kind in marks if kind == RECOVERY), None)
    rates = blur(_heart_rates(rr[:held]), Q4)
    stop = len(rates) if recovery is None else min(len(rates), recovery)
    start = min(stages[0], stop) if stages else 0

    rose, plateau = False, 0.0
    if start < stop:
        peak = start + int(rates[start:stop].argmax())
        plateau = rates[peak] * (1 - p.PLATEAU_PERMILLE / 1000)
        rest = rates[: peak + 1].min()
        rise = rates[peak] - rest
        rose = rise >= max(p.LEAST_RISE_BPM, rest * p.LEAST_RISE_PCT / 100)
        if rose and not stages:
            resting = rest + max(p.START_RISE_BPM, rise / p.START_RISE_DIVISOR)
            start = int(np.flatnonzero(rates[:peak] <= resting)[-1]) + 1
        if rose and recovery is None:
            stop = first_true(rates < plateau, peak, stop - 1) or stop

    exercise = range(start, stop) if rose or marks else range(0)
    reason = 0 if exercise else codes.NO_EXERCISE
    if len(rr) > held and _outlasted(held, rr[held:], stages, recovery, plateau):
        reason = codes.TEST_TOO_LONG
    bruce = list(exercise[:: p.STAGE_EPOCHS])
    peak_estimated = recovery is None and (stop < len(rates) or not marks)
    estimated = (not stages) * codes.START_ESTIMATED + peak_estimated * codes.PEAK_ESTIMATED
    return Phases(
        exercise,
        stages if len(stages) > 1 else bruce,
        reason,
        stages[0] if stages else None,
        estimated if exercise else 0,
    )


def _heart_rates(rr: Floats) -> Floats:
    """The median of three where both neighbours are known; a gap takes the rate before it."""
    known = np.flatnonzero(~np.isnan(rr))
    if not len(known):
        return np.zeros(len(rr))
    padded = np.pad(rr, 1, constant_values=NAN)
    medians = np.median([padded[:-2], rr, padded[2:]], axis=0)
    latest = known[np.maximum(np.searchsorted(known, np.arange(len(rr)), "right") - 1, 0)]
    return np.asarray(60 * FS_HZ / np.where(np.isnan(medians), rr, medians)[latest])


def _outlasted(
    held: int, later_rr: Floats, stages: list[int], recovery: int | None, plateau: float
) -> bool:
    """Whether the peak of exercise may lie beyond what the trend holds."""
    if recovery is not None:
        return recovery > held
    if stages and stages[-1] >= held:
        return True
    return bool(plateau and (60 * FS_HZ / later_rr >= plateau).any())
