"""The ST verdict of Fletcher et al. (2013)."""

from dataclasses import replace

import numpy as np

from ecgcore import codes
from ecgcore.layout import LEADS
from ecgcore.params import verdicts as p
from ecgcore.params.course import LEAST_FIT_POINTS

from .history import History, covers
from .numbers import NAN, Flags, Floats, leads_in
from .phases import Phases
from .records import StChange, Verdict


def judge(history: History, phases: Phases) -> tuple[Verdict, list[StChange]]:
    no_rest = codes.NO_REST if phases.exercise.start == 0 else 0
    if reason := phases.reason or history.rest.objection or no_rest:
        return Verdict(codes.INDETERMINATE, reason, NAN), [StChange()] * len(codes.ST_CHANGES)
    changes = [_change(sizes_uv, history.read) for sizes_uv in history.sizes_uv]
    if changes[codes.DEPRESSION].leads:
        resolved = changes[codes.UPSLOPING].resolved
        changes[codes.DEPRESSION] = replace(changes[codes.DEPRESSION], resolved=resolved)
        changes[codes.UPSLOPING] = StChange()

    depressed = is_depressed_at_rest(history)
    if changes[codes.ELEVATION].leads or (changes[codes.DEPRESSION].leads and not depressed):
        return Verdict(codes.POSITIVE, 0, NAN), changes
    reason = codes.RESTING_DEPRESSION if depressed else _why_not_clear(history, phases, changes)
    return Verdict(codes.INDETERMINATE if reason else codes.NEGATIVE, reason, NAN), changes


def is_depressed_at_rest(history: History) -> bool:
    return bool((history.rest.depressed & history.named & leads_in(p.MAIN_LEADS)).any())


def _why_not_clear(history: History, phases: Phases, changes: list[StChange]) -> int:
    if len(phases.exercise) < LEAST_FIT_POINTS:
        return codes.TOO_LITTLE_DATA
    if not covers(history.named):
        return codes.TOO_FEW_LEADS
    if not covers(~np.isnan(history.rest.point_uv)):
        return codes.NO_REST
    for span in phases.late, phases.exercise[-p.LAST_EPOCHS :]:
        if reason := history.shortage(span, history.has_st):
            return reason
    if changes[codes.Q_ELEVATION].leads:
        return codes.ELEVATION_OVER_Q
    return codes.UPSLOPING_ST if changes[codes.UPSLOPING].leads else 0


def _change(sizes_uv: Floats, read: Flags) -> StChange:
    """Both are epochs × leads. Each lead's readings are taken in threes."""
    threes = []  # last epoch, lead, first epoch, median
    showing = np.zeros(read.shape, bool)  # by each lead's latest reading
    for lead in range(LEADS):
        epochs = np.flatnonzero(~np.isnan(sizes_uv[:, lead]))
        values = sizes_uv[epochs, lead]
        for k, epoch in enumerate(epochs.tolist()):
            showing[epoch:, lead] = values[k] >= p.DEVIATION_UV
            first = k + 1 - p.LASTING_EPOCHS
            if first >= 0 and values[first : k + 1].min() >= p.DEVIATION_UV:
                threes.append((epoch, lead, epochs[first], np.median(values[first : k + 1])))
    if not threes:
        return StChange()
    threes.sort()
    leads = sorted({lead for _, lead, _, _ in threes})
    _, largest, _, size_uv = max(threes, key=lambda three: three[3])
    gone = read[:, largest] & ~(showing & read)[:, leads].any(axis=1)
    resolved = next((at for at in range(threes[-1][0], len(read)) if gone[at]), NAN)
    onset = min(first for _, _, first, _ in threes)
    return StChange(sum(1 << lead for lead in leads), largest, size_uv, onset, resolved)
