"""Compares two sets of measured epochs, and two sets of end-of-test trends and verdicts."""

from collections.abc import Callable, Sequence

import numpy as np

from ecgcore.codes import REASONS, VERDICTS

from . import places
from .budgets import Budget
from .reference.numbers import FRAME_MS
from .reference.records import Epoch, Lead, Review, Verdict
from .tally import Ledger


class Pairing:
    def __init__(
        self, ledger: Ledger, names: places.Names, fixed: Sequence[Epoch], exact: Sequence[Epoch]
    ) -> None:
        self._ledger = ledger
        self._names = names
        self._sides = (fixed, exact)
        self._leads = [index for index, name in enumerate(names) if name]

    def where(self, epoch: int, lead: int) -> str:
        return f"{places.epoch(epoch)}, {places.lead(self._names, lead)}"

    def of_leads(self, budget: Budget, *fields: str) -> None:
        for name in fields:
            fixed, exact = (
                np.array([[getattr(lead, name) for lead in it.leads] for it in side])
                * _unit(budget)
                for side in self._sides
            )
            self._ledger.values(budget, fixed, exact, _named(name, self.where))

    def of_epochs(self, budget: Budget, *fields: str) -> None:
        for name in fields:
            fixed, exact = (
                np.array([getattr(it, name) for it in side]) * _unit(budget) for side in self._sides
            )
            self._ledger.values(budget, fixed, exact, _named(name, places.epoch))

    def lead_decisions(self, budget: Budget, words: Callable[[Lead], str]) -> None:
        """Leads that the recording lacks are left out: they would always agree."""
        for index, (fixed, exact) in enumerate(zip(*self._sides, strict=True)):
            for lead in self._leads:
                both = words(fixed.leads[lead]), words(exact.leads[lead])
                self._ledger.decision(budget, both, self.where(index, lead))

    def epoch_decisions(self, budget: Budget, words: Callable[[Epoch], str]) -> None:
        for index, (fixed, exact) in enumerate(zip(*self._sides, strict=True)):
            self._ledger.decision(budget, map(words, (fixed, exact)), places.epoch(index))

    def rejections(self, budget: Budget, fixed: Review, exact: Review) -> None:
        """Compare which trend points were rejected, among those that either side judged."""
        judged = np.zeros(fixed.trend.rejected.shape, bool)
        for review in fixed, exact:
            trend = review.trend
            judged |= trend.rejected | ~np.isnan(trend.qt + trend.fit)
        for at in map(tuple, np.argwhere(judged).tolist()):
            ours, theirs = (
                "rejected" if it.trend.rejected[at] else "kept" for it in (fixed, exact)
            )
            self._ledger.decision(budget, (ours, theirs), self.where(*at))

    def verdicts(self, budget: Budget, fixed: Review, exact: Review) -> None:
        self._ledger.decision(budget, map(_verdict, (fixed.qtd, exact.qtd)), "QT dispersion")
        self._ledger.decision(budget, map(_verdict, (fixed.st, exact.st)), "ST")


def _unit(budget: Budget) -> float:
    return FRAME_MS if budget.unit == "ms" else 1


def _named(name: str, where: Callable[..., str]) -> Callable[..., str]:
    return lambda *at: f"{where(*at)}, {name}"


def _verdict(it: Verdict) -> str:
    return VERDICTS[it.verdict] + (f" ({REASONS[it.reason]})" if it.reason else "")
