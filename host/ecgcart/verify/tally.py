"""Counts agreement with float against a budget, over any number of recordings."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from .budgets import Budget

Where = Callable[..., str]  # an element's indices, as words
LEAST_SAMPLE = 200  # fewer values may have the summed squared error that this many may
SLACK = 1e-9  # float64's own error, where a difference is exactly its limit

# What a difference beyond the budget turned out to be.
REAL = "real"
NEAR_TIE = "near tie"
FOLLOWS = "follows a near tie"


@dataclass
class Miss:
    recording: str
    place: str
    text: str
    error: float = 0
    count: int = 1
    kind: str = REAL
    epoch: int = 0  # the first that it can have touched
    lane: int | None = None  # of a wave, whose `place` is only that of its first miss

    @property
    def subject(self) -> object:
        return self.place if self.lane is None else self.lane

    def excuse(self, kind: str, grounds: str) -> None:
        self.kind = kind
        self.text += f" ({kind}: {grounds})"

    def __str__(self) -> str:
        return f"{self.recording}, {self.place}: {self.text}"


@dataclass
class Tally:
    """The sums are of the values within the budget: the reference's squares, and the errors'."""

    count: int = 0
    largest: float = 0
    power: float = 0
    noise: float = 0
    beyond: list[Miss] = field(default_factory=list)

    def merge(self, other: "Tally") -> None:
        self.count += other.count
        self.largest = max(self.largest, other.largest)
        self.power += other.power
        self.noise += other.noise
        self.beyond += other.beyond

    def number(self, *kinds: str) -> int:
        return sum(it.count for it in self.beyond if it.kind in kinds)

    def lines(self, *kinds: str) -> list[str]:
        return [str(it) for it in self.beyond if it.kind in kinds]

    @property
    def misses(self) -> int:
        return self.number(REAL)

    @property
    def near(self) -> int:
        return self.count - self.number(REAL, NEAR_TIE, FOLLOWS)

    @property
    def worst(self) -> float:
        return max([self.largest, *(it.error for it in self.beyond if it.kind == REAL)])

    @property
    def share(self) -> float:
        return 1 - self.misses / max(self.count, 1)

    @property
    def rms(self) -> float:
        return math.sqrt(self.noise / max(self.near, 1))

    @property
    def snr_db(self) -> float | None:
        return 10 * math.log10(self.power / self.noise) if self.power and self.noise else None

    def meets(self, budget: Budget) -> bool:
        few = self.misses <= self.count * (1 - budget.share) + SLACK
        return few and bool(self.noise <= max(self.near, LEAST_SAMPLE) * budget.rms**2)


@dataclass(frozen=True)
class Ledger:
    """One recording's tallies, by budget and profile. A value that only one side has is a miss."""

    recording: str
    profile: str = ""  # none, for the stages that the profiles share
    tallies: dict[tuple[Budget, str], Tally] = field(default_factory=lambda: defaultdict(Tally))

    def of(self, profile: str) -> "Ledger":
        return replace(self, profile=profile)

    def blank(self) -> "Ledger":
        return Ledger(self.recording, self.profile)

    def merge(self, other: "Ledger") -> None:
        for key, tally in other.tallies.items():
            self.tallies[key].merge(tally)

    def misses(self) -> Iterator[tuple[Budget, Miss]]:
        """The real ones."""
        for (budget, _), tally in self.tallies.items():
            yield from ((budget, it) for it in tally.beyond if it.kind == REAL)

    def series(
        self, budget: Budget, fixed: Iterable[float], exact: Iterable[float], where: Where
    ) -> None:
        """Compare a few values, and list each one that is beyond the budget."""
        tally = self.tallies[budget, self.profile]
        limit = budget.limit(self.profile) + SLACK
        for at, (ours, theirs) in enumerate(zip(fixed, exact, strict=True)):
            error = abs(ours - theirs)
            if error <= limit:
                tally.count += 1
                tally.largest = max(tally.largest, error)
                tally.power += theirs * theirs
                tally.noise += error * error
            elif not (math.isnan(ours) and math.isnan(theirs)):
                tally.count += 1
                text = f"{_shown(ours)} against {_shown(theirs)} {budget.unit}".rstrip()
                size = 0 if math.isnan(error) else error
                tally.beyond.append(Miss(self.recording, where(at), text, size))

    def waves(self, budget: Budget, fixed: ArrayLike, exact: ArrayLike, where: Where) -> None:
        """The same for samples × lanes, with one line for all the misses in a lane."""
        fixed, exact = np.asarray(fixed, float), np.asarray(exact, float)
        errors = np.abs(fixed - exact)
        near = errors <= budget.limit(self.profile) + SLACK
        out = ~near & ~(np.isnan(fixed) & np.isnan(exact))
        tally = Tally(
            int(near.sum() + out.sum()),
            float(errors.max(initial=0, where=near)),
            float((exact**2).sum(where=near)),
            float((errors**2).sum(where=near)),
        )
        for lane in np.flatnonzero(out.any(axis=0)).tolist():
            at = np.flatnonzero(out[:, lane])
            worst = float(np.nan_to_num(errors[at, lane]).max())
            text = f"the first of {len(at)} values out by up to {worst:.3g} {budget.unit}".rstrip()
            place = where(int(at[0]), lane)
            tally.beyond.append(Miss(self.recording, place, text, worst, len(at), lane=lane))
        self.tallies[budget, self.profile].merge(tally)

    def decision(self, budget: Budget, sides: Iterable[object], where: str) -> None:
        """`sides` are what fixed point decided, and what float did."""
        fixed, exact = sides
        tally = self.tallies[budget, self.profile]
        tally.count += 1
        if fixed != exact:
            tally.beyond.append(Miss(self.recording, where, f"{fixed} against {exact}"))


def _shown(value: float) -> str:
    return "none" if math.isnan(value) else f"{value:.6g}"
