"""An artefact that nearly keeps time with the beat, and the ST levels that it spoils."""

import numpy as np

from ecgcore.codes import ARTEFACT
from ecgcore.layout import LANES, LEADS
from ecgcore.params import verdicts as p

from .numbers import Flags, Floats
from .records import Epoch
from .rounding import blur

RANGE_UV = 2048


def sways(levels_uv: Floats) -> bool:
    """Of one lane's beats in turn: whether much of their variance outlasts a beat."""
    if len(levels_uv) < p.SWAY_BEATS:
        return False
    levels_uv = blur(np.clip(levels_uv, -RANGE_UV, RANGE_UV - 1), 0.7)
    slow = levels_uv.var() - np.mean(np.diff(levels_uv) ** 2) / 2
    return bool(slow > max(p.SWAY_UV**2, levels_uv.var() * p.SWAY_PCT / 100))


class StGuard:
    def __init__(self) -> None:
        self._doubts = np.zeros(LANES)
        self._believed_uv = np.full(LANES, np.inf)

    def review(self, epoch: Epoch, swaying: Flags) -> None:
        doubted = swaying | (swaying.sum() >= p.SHARED_SWAY_LANES)
        self._doubts = np.clip(self._doubts + np.where(doubted, p.DOUBT_RISE, -1), 0, p.MOST_DOUBT)
        levels_uv = np.array([lead.st60_uv for lead in epoch.leads[:LANES]])
        far = blur(np.abs(levels_uv - self._believed_uv), 1) > p.DOUBTED_STEP_UV
        spoilt = swaying | (far & (self._doubts >= p.LEAST_DOUBT))
        spoilt |= spoilt.sum() >= p.SPOILT_LANES
        self._believed_uv = np.where(spoilt | np.isnan(levels_uv), self._believed_uv, levels_uv)
        derived = [spoilt[:2].any()] * (LEADS - LANES)
        for lead, withheld in zip(epoch.leads, [*spoilt, *derived], strict=True):
            if withheld:
                lead.withhold_st(lead.st_reason or ARTEFACT)
