"""Tells a near tie from a fault, in a stage that was given the core's own input.

A step that disagrees with the core is repeated from the same state, with the reference's values
moved by as much as the core's rounding moves them. A disagreement is a near tie only if one of
those runs gives the core's value: standing close to a threshold is not enough. Nor is it where no
choice stands between the input and the value, for there the repeats would only widen the budget.
"""

from collections import deque
from collections.abc import Callable
from copy import deepcopy
from typing import Generic, TypeVar

from .reference.rounding import blurred
from .tally import NEAR_TIE, Ledger

State = TypeVar("State")
Step = Callable[[State, Ledger], None]  # advances the state, and compares what it gives

TRIES = 60


class Stepper(Generic[State]):
    """Carries the state of a stage of the reference from one step to the next.

    A tie may change nothing but the state, and show later. So every fourth try starts up to
    `look_back` steps earlier.
    """

    def __init__(self, ledger: Ledger, state: State, look_back: int = 0) -> None:
        self.state = state
        self._ledger = ledger
        self._recent: deque[tuple[State, Step[State]]] = deque(maxlen=look_back + 1)
        self._failed: set[str] = set()  # stages with a real disagreement are not tried again

    def take(self, step: Step[State], epoch: int = 0) -> None:
        self._recent.append((deepcopy(self.state), step))
        found = self._ledger.blank()
        step(self.state, found)
        if {budget.stage for budget, _ in found.misses()} - self._failed:
            self._retry(found)
            self._failed |= {budget.stage for budget, _ in found.misses()}
        for _, miss in found.misses():
            miss.epoch = epoch
        self._ledger.merge(found)

    def _retry(self, found: Ledger) -> None:
        """The next step starts from the run that came nearest to the core."""
        fewest = len(list(found.misses()))
        for seed in range(TRIES):
            steps = list(self._recent)[0 if seed % 4 == 3 else -1 :]
            state = deepcopy(steps[0][0])
            with blurred(seed):
                for _, step in steps:
                    step(state, again := found.blank())
            left = {(budget, miss.subject) for budget, miss in again.misses()}
            for budget, miss in found.misses():
                if (budget, miss.subject) not in left and not 0 < miss.error < budget.least_tie:
                    miss.excuse(NEAR_TIE, f"float agrees in try {seed + 1} at the core's rounding")
            if len(left) < fewest:
                self.state, fewest = state, len(left)
            if not any(found.misses()):
                return
