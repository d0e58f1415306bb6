"""How much of an average beat to draw, since at a high heart rate it holds the next beat too."""

import math

from ..result import AverageBeat
from ..schema import EpochInfo

BEFORE_NEXT_QRS_MS = 10


def cycle_end_ms(epoch: EpochInfo, average: AverageBeat) -> float:
    """Where the next QRS is about to start, but never before a T end. From a beat's time."""
    if not epoch["hr_bpm"]:
        return math.inf
    next_qrs_ms = 60_000 / epoch["hr_bpm"] + (epoch["qrs_onset_ms"] or 0) - BEFORE_NEXT_QRS_MS
    return max([next_qrs_ms, *(made.end[0] for made in average.constructions.values())])
