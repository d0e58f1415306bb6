"""The end-to-end limits, at their edges."""

from dataclasses import replace

import numpy as np
import pytest

from ecgcart.verify import agreement, budgets
from ecgcart.verify.reference.records import Beat, Epoch, Findings, Lead, Review, Trend, Verdict
from ecgcart.verify.tally import Ledger
from ecgcore import codes

NAMES = ["I", "II"] + [None] * 10


def findings():
    """1,000 beats, and 200 epochs in which two leads and the whole beat are measured."""
    lead = Lead(0, 0, trusted=True, qt=200, st60_uv=0, st80_uv=0)
    absent = [Lead(codes.NO_SIGNAL, codes.NO_SIGNAL)] * 10
    verdict = Verdict(codes.NEGATIVE, 0, 0)
    return Findings(
        [Beat(400 * k, codes.DOMINANT) for k in range(1000)],
        [Epoch([replace(lead), replace(lead), *absent], 400, qt=200) for _ in range(200)],
        Review(range(0), Trend.untouched(np.full((200, 12), np.nan)), verdict, verdict),
    )


def late_beats(frames):
    def change(it, k):
        it.beats[k] = replace(it.beats[k], frame=it.beats[k].frame + frames)

    return change


def lost_beats(it, k):
    del it.beats[k]


def ectopic_beats(it, k):
    it.beats[k] = replace(it.beats[k], label=codes.ECTOPIC)


def lead_ii(**values):
    return lambda it, k: vars(it.epochs[k].leads[1]).update(values)


def tally(budget, change, times):
    ledger, fixed = Ledger("record"), findings()
    for k in range(times):
        change(fixed, k)
    agreement.compare(ledger, fixed, findings(), NAMES)
    return ledger.tallies[budget, ""]


@pytest.mark.parametrize(
    ("budget", "change", "count", "allowed"),
    [
        (budgets.BEATS, late_beats(2), 1000, 1),
        (budgets.BEATS, lost_beats, 1000, 1),
        (budgets.QT, lead_ii(qt=201.01), 600, 3),
        (budgets.ST, lead_ii(st80_uv=-5.01), 800, 4),
        (budgets.BEAT_ACCEPTED, ectopic_beats, 1000, 10),
        (budgets.QT_ACCEPTED, lead_ii(qt=np.nan, trusted=False), 600, 6),
        (budgets.QT_ACCEPTED, lead_ii(trusted=False), 600, 6),
        (budgets.ST_ACCEPTED, lead_ii(st60_uv=np.nan), 400, 4),
    ],
)
def test_one_more_disagreement_fails(budget, change, count, allowed):
    for times in allowed, allowed + 1:
        found = tally(budget, change, times)
        assert (found.count, found.misses, len(found.lines)) == (count, times, times)
        assert found.meets(budget) == (times == allowed)


@pytest.mark.parametrize(
    ("budget", "change"),
    [
        (budgets.BEATS, late_beats(1)),
        (budgets.QT, lead_ii(qt=201)),
        (budgets.ST, lead_ii(st60_uv=5)),
    ],
)
def test_the_limit_itself_agrees(budget, change):
    found = tally(budget, change, 200)
    assert (found.misses, found.worst) == (0, budget.within)
