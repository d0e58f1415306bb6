"""Tells a near tie from a fault, in a stage that was given the core's own input.

A step that disagrees with the core is repeated from the same state, with the reference's values
moved by as much as the core's rounding moves them. A disagreement is a near tie only if one of
those runs gives the core's value: standing close to a threshold is not enough.
"""

from collections.abc import Callable
from copy import deepcopy
from typing import Generic, TypeVar

from .reference.rounding import blurred
from .tally import NEAR_TIE, Ledger

State = TypeVar("State")

TRIES = 100
PATIENCE = 1  # steps with a real disagreement; the stage has then failed, and is not tried again


class Stepper(Generic[State]):
    """Carries the state of a stage of the reference from one step to the next."""

    def __init__(self, ledger: Ledger, state: State) -> None:
        self.state = state
        self._ledger = ledger
        self._failures = 0

    def take(self, step: Callable[[State, Ledger], None]) -> None:
        """`step` advances the state, and compares what it gives with the core's."""
        before, found = deepcopy(self.state), self._ledger.blank()
        step(self.state, found)
        if any(found.misses()) and self._failures < PATIENCE:
            self._retry(step, before, found)
            self._failures += any(found.misses())
        self._ledger.merge(found)

    def _retry(self, step: Callable[[State, Ledger], None], before: State, found: Ledger) -> None:
        """The next step starts from the run that came nearest to the core."""
        fewest = len(list(found.misses()))
        for seed in range(TRIES):
            state, again = deepcopy(before), found.blank()
            with blurred(seed):
                step(state, again)
            left = {(budget, miss.subject) for budget, miss in again.misses()}
            for budget, miss in found.misses():
                if (budget, miss.subject) not in left:
                    miss.excuse(NEAR_TIE, "moved by the core's rounding, float agrees")
            if len(left) < fewest:
                self.state, fewest = state, len(left)
            if not any(found.misses()):
                return
