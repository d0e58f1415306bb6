"""A near tie is counted apart, and a fault never is."""

import numpy as np
import pytest

from ecgcart.verify import budgets
from ecgcart.verify.reference.rounding import blur
from ecgcart.verify.tally import NEAR_TIE, Ledger
from ecgcart.verify.ties import Stepper

ROUNDING = 0.1


def choose(value):
    """A QT that jumps where a value passes 0."""
    return 400.0 if blur(value, ROUNDING) > 0 else 531.0


@pytest.mark.parametrize(
    ("value", "fixed_ms", "ties", "misses"),
    [
        (0.05, 400, 0, 0),
        (0.05, 531, 1, 0),
        (0.11, 531, 0, 1),  # beyond rounding of the threshold
        (0.05, 460, 0, 1),  # at the threshold, but on neither side of it
        (0.05, np.nan, 0, 1),
    ],
)
def test_float_must_give_the_cores_value(value, fixed_ms, ties, misses):
    ledger = Ledger("test")
    Stepper(ledger, None).take(
        lambda _, found: found.series(budgets.T_END, [fixed_ms], [choose(value)], str)
    )
    tally = ledger.tallies[budgets.T_END, ""]
    assert (tally.count, tally.number(NEAR_TIE), tally.misses) == (1, ties, misses)
    assert tally.meets(budgets.T_END) == (not misses)


def test_a_value_that_follows_no_choice_is_never_a_near_tie():
    ledger = Ledger("test")
    Stepper(ledger, None).take(
        lambda _, found: found.series(budgets.ST_LEVEL, [0.6], [blur(0.0, ROUNDING)], str)
    )
    assert len(list(ledger.misses())) == 1


def test_a_tie_does_not_excuse_the_fault_beside_it():
    ledger = Ledger("test")
    Stepper(ledger, None).take(
        lambda _, found: found.series(budgets.T_END, [531, 531], [choose(0.05), choose(5)], str)
    )
    assert [miss.place for _, miss in ledger.misses()] == ["1"]


def test_the_reference_goes_on_from_the_cores_side_of_a_tie():
    ledger = Ledger("test")
    stepper = Stepper(ledger, [])

    def step(chosen, found):
        chosen.append(chosen[0] if chosen else choose(0.05))
        found.series(budgets.T_END, [531], chosen[-1:], str)

    for _ in range(3):
        stepper.take(step)
    tally = ledger.tallies[budgets.T_END, ""]
    assert (tally.count, tally.number(NEAR_TIE), tally.misses) == (3, 1, 0)
