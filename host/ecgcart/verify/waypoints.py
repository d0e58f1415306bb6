"""Sets the reference's waypoints against the core's. `reference/waypoints.py` defines them."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import numpy as np

from ecgcore.layout import MISSING

from . import budgets, places
from .budgets import Budget
from .reference.numbers import Floats
from .tally import Ledger
from .taps import Taps
from .waypoint_probe import NAMES, WHOLE

Passed = dict[tuple[str, int], Floats]  # by name and index, in the reference's units

# Each one's budget, and the core's units in one of the reference's.
TABLE: dict[str, tuple[Budget, int | tuple[int, ...]]] = {
    "P wave": (budgets.P_WAVE, 16),
    "pace": (budgets.P_PACE, 1024),
    "P wave's place": (budgets.P_WAVE, (16, 1024)),
    "cells": (budgets.NETWORK_INPUTS, 1024),
    "weight": (budgets.NETWORK_INPUTS, 8192),
    "terms": (budgets.NETWORK_INPUTS, 1024),
    "landmark": (budgets.NETWORK_INPUTS, 1024),
    "end": (budgets.NETWORK_END, 16),
    "downslope": (budgets.DOWNSLOPE, 16),
    "QT": (budgets.REFINED, 16),
    "widened": (budgets.REFINED, 16),
    "parabola": (budgets.PARABOLA, (2**16, 2**12)),
}


def by_average(taps: Taps) -> dict[int, Passed]:
    """The core's waypoints, by the row of the average beat that it was measuring."""
    found: dict[int, Passed] = defaultdict(dict)
    for average, row in zip(
        taps.latest("average", "waypoint").tolist(), taps.tables["waypoint"], strict=True
    ):
        name, values = NAMES[row["name"]], row["values"]
        found[average][name, int(row["index"])] = values[values != MISSING] / TABLE[name][1]
    return found


@dataclass(frozen=True)
class Guide:
    """Where only the reference passes a waypoint, it is the records that show the difference."""

    ledger: Ledger
    passed: Passed
    place: str
    names: places.Names

    def __call__(self, name: str, index: int, value: Any, most: float | Floats) -> Any:
        fixed, exact = self.passed.get((name, index)), np.atleast_1d(value)
        if fixed is None:
            return value
        budget, where = TABLE[name][0], self._where(name, index)
        if len(fixed) != len(exact):
            self.ledger.decision(budget, (f"{len(it)} values" for it in (fixed, exact)), where)
            return value
        sides = (fixed / most).tolist(), (exact / most).tolist()
        self.ledger.series(budget, *sides, lambda at: f"{where}, value {at + 1}")
        followed = np.where(np.abs(fixed - exact) <= most * budget.within, fixed, exact)
        return followed if np.ndim(value) else float(followed[0])

    def _where(self, name: str, index: int) -> str:
        if name == "landmark":
            return f"{self.place}, landmark {index + 1}"
        lead = "whole beat" if index == WHOLE else places.lead(self.names, index)
        return f"{self.place}, {lead}, {name}"
