"""Counts agreement with float against a budget, over any number of recordings."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from .budgets import END_TO_END, Budget

Where = Callable[..., str]  # an element's indices, as words
LEAST_SAMPLE = 200  # fewer values may have the summed squared error that this many may
SLACK = 1e-9  # float64's own error, where a difference is exactly its limit


@dataclass
class Tally:
    count: int = 0
    misses: int = 0
    worst: float = 0
    power: float = 0  # Σ of the reference's squares, of the errors', and of those within the limit
    noise: float = 0
    near_noise: float = 0
    lines: list[str] = field(default_factory=list)

    def merge(self, other: "Tally") -> None:
        self.count += other.count
        self.misses += other.misses
        self.worst = max(self.worst, other.worst)
        self.power += other.power
        self.noise += other.noise
        self.near_noise += other.near_noise
        self.lines += other.lines

    @property
    def share(self) -> float:
        return 1 - self.misses / max(self.count, 1)

    @property
    def rms(self) -> float:
        return math.sqrt(self.near_noise / max(self.count - self.misses, 1))

    @property
    def snr_db(self) -> float | None:
        return 10 * math.log10(self.power / self.noise) if self.power and self.noise else None

    def meets(self, budget: Budget) -> bool:
        """Whether the budget is met.

        For a stage the number of misses allowed is rounded up, so that one near tie does not fail
        a short recording. End to end it is not.
        """
        allowed = self.count * (1 - budget.share)
        if budget.stage != END_TO_END:
            allowed = math.ceil(allowed - SLACK)
        near = max(self.count - self.misses, LEAST_SAMPLE)
        return self.misses <= allowed + SLACK and self.near_noise <= near * budget.rms**2


@dataclass(frozen=True)
class Ledger:
    """One recording's tallies, by budget and profile."""

    recording: str
    profile: str = ""  # none, for the stages that the profiles share
    tallies: dict[tuple[Budget, str], Tally] = field(default_factory=lambda: defaultdict(Tally))

    def of(self, profile: str) -> "Ledger":
        return replace(self, profile=profile)

    def values(self, budget: Budget, fixed: ArrayLike, exact: ArrayLike, where: Where) -> None:
        """Count the values that both have, and list each one that is beyond the budget."""
        fixed, exact = np.asarray(fixed, float), np.asarray(exact, float)
        for at in np.argwhere(self._count(budget, fixed, exact)).tolist():
            both = f"{fixed[tuple(at)]:.6g} against {exact[tuple(at)]:.6g} {budget.unit}"
            self._list(budget, f"{where(*at)}: {both.rstrip()}")

    def waves(self, budget: Budget, fixed: ArrayLike, exact: ArrayLike, where: Where) -> None:
        """The same for samples × lanes, with one line for all the misses in a lane."""
        fixed, exact = np.asarray(fixed, float), np.asarray(exact, float)
        out = self._count(budget, fixed, exact)
        for lane in np.flatnonzero(out.any(axis=0)).tolist():
            at = np.flatnonzero(out[:, lane])
            worst = np.abs(fixed[at, lane] - exact[at, lane]).max()
            extent = f"the first of {len(at)} values out by up to {worst:.3g} {budget.unit}"
            self._list(budget, f"{where(int(at[0]), lane)}: {extent.rstrip()}")

    def decision(self, budget: Budget, sides: Iterable[object], where: str) -> None:
        """`sides` are what fixed point decided, and what float did."""
        fixed, exact = sides
        tally = self.tallies[budget, self.profile]
        tally.count += 1
        if fixed != exact:
            tally.misses += 1
            self._list(budget, f"{where}: {fixed} against {exact}")

    def _count(self, budget: Budget, fixed: np.ndarray, exact: np.ndarray) -> np.ndarray:
        errors = np.abs(fixed - exact)
        out = errors > budget.within + SLACK
        both = ~np.isnan(errors)
        tally = Tally(
            int(both.sum()),
            int(out.sum()),
            float(errors.max(initial=0, where=both)),
            float((exact**2).sum(where=both)),
            float((errors**2).sum(where=both)),
            float((errors**2).sum(where=both & ~out)),
        )
        self.tallies[budget, self.profile].merge(tally)
        return np.asarray(out)

    def _list(self, budget: Budget, line: str) -> None:
        self.tallies[budget, self.profile].lines.append(f"{self.recording}, {line}")
