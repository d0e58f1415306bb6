"""The limits, at their edges."""

import math

import numpy as np
import pytest

from ecgcart.verify import budgets, checks, taps
from ecgcart.verify.evidence import Evidence, Plan
from ecgcart.verify.fields import Comparer
from ecgcart.verify.pairing import compare_beats
from ecgcart.verify.reference.records import Beat
from ecgcart.verify.tally import Ledger
from ecgcore import codes
from ecgcore.layout import EPOCH_FRAMES, LEAD_NAMES


def test_the_built_in_set_is_allowed_no_disagreement_in_a_stage():
    evidence = Evidence()
    evidence.tallies[budgets.T_END, "default"] = tally(budgets.T_END, [3])
    plans = (Plan(["c"], ["default"], built_in=it) for it in (False, True))
    assert [checks.judge(plan, evidence).passed for plan in plans] == [True, False]


def tally(budget, values, count=1000):
    ledger = Ledger("record")
    ledger.series(budget, [*values, *[0] * (count - len(values))], [0] * count, str)
    return ledger.tallies[budget, ""]


@pytest.mark.parametrize(
    ("budget", "limit", "allowed"),
    [(budgets.QT, 2, 5), (budgets.RR, 2, 5), (budgets.ST, 5, 5), (budgets.ST_SLOPE, 10, 0)],
)
def test_one_more_disagreement_fails(budget, limit, allowed):
    assert tally(budget, [limit, -limit]).misses == 0
    for wrong in limit + 0.01, math.nan:
        assert tally(budget, [wrong] * allowed).meets(budget)
        assert not tally(budget, [wrong] * (allowed + 1)).meets(budget)
        assert not tally(budget, [wrong], count=13).meets(budget)


@pytest.mark.parametrize(
    ("budget", "change", "allowed"),
    [
        (budgets.BEATS, lambda it: Beat(it.frame + 2, it.label), 1),
        (budgets.BEATS, lambda _: None, 1),
        (budgets.BEAT_ACCEPTED, lambda it: Beat(it.frame + 1, codes.ECTOPIC), 10),
    ],
)
def test_one_more_beat_fails(budget, change, allowed):
    beats = [Beat(400 * k, codes.DOMINANT) for k in range(1000)]
    rows = np.zeros(len(beats), taps.TYPES["Beat"])
    rows["epoch"], rows["frame"] = np.divmod([it.frame for it in beats], EPOCH_FRAMES)
    for times in allowed, allowed + 1:
        comparer = Comparer(Ledger("record"), LEAD_NAMES, end_to_end=True)
        compare_beats(comparer, rows, [*filter(None, map(change, beats[:times])), *beats[times:]])
        found = comparer.ledger.tallies[budget, ""]
        assert (found.count, found.misses) == (1000, times)
        assert found.meets(budget) == (times == allowed)
