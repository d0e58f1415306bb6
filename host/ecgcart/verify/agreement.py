"""Compares the core's final results with the reference's, each run alone on the same frames."""

import math
from collections.abc import Sequence

from ecgcore.codes import LABELS

from . import budgets, places
from .epochs import Pairing
from .reference import Findings
from .reference.records import Beat, Lead
from .tally import Ledger

SAME_BEAT_FRAMES = 50  # half the refractory period


def compare(ledger: Ledger, fixed: Findings, exact: Findings, names: places.Names) -> None:
    _compare_beats(ledger, fixed.beats, exact.beats)
    pairing = Pairing(ledger, names, fixed.epochs, exact.epochs)
    pairing.of_leads(budgets.QT, "qt")
    pairing.of_epochs(budgets.QT, "qt")
    pairing.of_leads(budgets.ST, "st60_uv", "st80_uv")
    pairing.lead_decisions(budgets.QT_ACCEPTED, _qt)
    pairing.epoch_decisions(budgets.QT_ACCEPTED, lambda it: _given(it.qt))
    pairing.lead_decisions(budgets.ST_ACCEPTED, lambda it: _given(it.st60_uv))
    pairing.rejections(budgets.TREND_ACCEPTED, fixed.review, exact.review)
    pairing.verdicts(budgets.VERDICTS, fixed.review, exact.review)


def _given(value: float) -> str:
    return "refused" if math.isnan(value) else "given"


def _qt(lead: Lead) -> str:
    return "trusted" if lead.trusted else _given(lead.qt)


def _compare_beats(ledger: Ledger, fixed: Sequence[Beat], exact: Sequence[Beat]) -> None:
    """A beat that only one side has counts against both the beats and their labels."""
    ours, theirs = list(fixed[::-1]), list(exact[::-1])
    shared = []
    while ours or theirs:
        one, other = (side[-1].frame if side else math.inf for side in (ours, theirs))
        where = places.sample(int(min(one, other)))
        if abs(one - other) <= SAME_BEAT_FRAMES:
            shared.append((one, other))
            labels = LABELS[ours.pop().label], LABELS[theirs.pop().label]
        else:
            label = LABELS[(ours if one < other else theirs).pop().label]
            labels = (label, "no beat") if one < other else ("no beat", label)
            ledger.decision(budgets.BEATS, labels, where)
        ledger.decision(budgets.BEAT_ACCEPTED, labels, where)
    frames = [one for one, _ in shared]
    ledger.values(
        budgets.BEATS,
        frames,
        [other for _, other in shared],
        lambda at: places.sample(int(frames[at])),
    )
