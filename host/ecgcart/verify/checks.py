"""Turns the evidence from all recordings into a list of checks, each passed or failed."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from . import baseline, budgets
from .budgets import END_TO_END, Budget
from .evidence import Evidence, Plan
from .tally import FOLLOWS, NEAR_TIE, REAL, Tally
from .taps import STAGES

BACKENDS = "backends"
STAGE_BY_STAGE = "stages"
HEADROOM = "headroom"
BASELINE = "baseline"


@dataclass(frozen=True)
class Check:
    group: str
    name: str
    passed: bool
    stage: str = ""  # the one checked, or the first that failed
    profile: str = ""
    figures: dict[str, Any] = field(default_factory=dict)
    disagreements: list[str] = field(default_factory=list)
    near_ties: list[str] = field(default_factory=list)  # and what follows from them

    @property
    def empty(self) -> bool:
        return self.figures.get("count") == 0


@dataclass(frozen=True)
class Report:
    plan: Plan
    evidence: Evidence
    checks: list[Check]

    @property
    def passed(self) -> bool:
        return all(check.passed for check in self.checks)

    @property
    def first_stage(self) -> str | None:
        """The earliest stage with a failure."""
        failed = {check.stage for check in self.checks if not check.passed}
        return next((stage for stage in (*STAGES, END_TO_END) if stage in failed), None)


def judge(
    plan: Plan, evidence: Evidence, stored: Mapping[str, baseline.Snapshot] | None = None
) -> Report:
    checks = [*_backends(plan, evidence), *_budgets(plan, evidence), *_headroom(evidence)]
    if stored is not None:
        checks += _baseline(plan, evidence, stored)
    return Report(plan, evidence, checks)


def _earliest(faults: list[tuple[str, str]]) -> str:
    return next((stage for stage in STAGES if stage in dict(faults)), "")


def _backends(plan: Plan, evidence: Evidence) -> Iterator[Check]:
    first = plan.backends[0]
    for backend in plan.backends:
        faults = evidence.faults[backend]
        name = f"{first} runs" if backend == first else f"{first} = {backend}"
        lines = [f"stage {stage or 'unknown'}: {text}" for stage, text in faults]
        yield Check(BACKENDS, name, not faults, _earliest(faults), disagreements=lines)


def _budgets(plan: Plan, evidence: Evidence) -> Iterator[Check]:
    """Every budget is listed. One with nothing to compare has a count of 0."""
    for budget in budgets.ALL:
        group = END_TO_END if budget.stage == END_TO_END else STAGE_BY_STAGE
        limits = replace(budget, share=1) if plan.built_in and group != END_TO_END else budget
        profiles = [it for it in plan.profiles if budget.only in ("", it)]
        for profile in [""] if budget.stage in budgets.SHARED_STAGES else profiles:
            tally = evidence.tallies.get((budget, profile), Tally())
            yield Check(
                group,
                budget.name,
                tally.meets(limits),
                budget.stage,
                profile,
                _figures(limits, profile, tally),
                tally.lines(REAL),
                tally.lines(NEAR_TIE, FOLLOWS),
            )


def _figures(budget: Budget, profile: str, tally: Tally) -> dict[str, Any]:
    figures: dict[str, Any] = {
        "count": tally.count,
        "misses": tally.misses,
        "near_ties": tally.number(NEAR_TIE),
        "following": tally.number(FOLLOWS),
        "share": tally.share,
        "least_share": budget.share,
    }
    if budget.within:
        figures |= {"unit": budget.unit, "worst": tally.worst, "within": budget.limit(profile)}
    if math.isfinite(budget.rms):
        figures |= {"snr_db": tally.snr_db, "rms": tally.rms, "most_rms": budget.rms}
    return figures


def _headroom(evidence: Evidence) -> Iterator[Check]:
    """One check for each function, on the largest of its intermediates."""
    functions: dict[tuple[str, str], Check] = {}
    for peak, name in sorted(evidence.peaks.values(), key=lambda it: it[0].largest):
        site = peak.site
        figures = {
            "largest": peak.largest,
            "limit": site.limit,
            "spare_bits": math.log2(site.limit / peak.largest),
            "expression": site.expression,
            "line": site.line,
            "recording": name,
        }
        passed = peak.largest <= site.limit
        line = f"{name}, {site.path}:{site.line}: {site.expression} reached {peak.largest:,}"
        title = f"{site.path.removesuffix('.py')}.{site.function}"
        check = Check(HEADROOM, title, passed, peak.stage, "", figures, [] if passed else [line])
        functions[site.path, site.function] = check
    yield from sorted(
        functions.values(), key=lambda it: (STAGES.index(it.stage), it.figures["spare_bits"])
    )


def _baseline(
    plan: Plan, evidence: Evidence, stored: Mapping[str, baseline.Snapshot]
) -> Iterator[Check]:
    """A run that only one side has is a failure: nothing shows that it stayed the same.

    But the built-in set grows, so an older baseline of it is compared on the recordings it holds.
    """
    for profile in plan.profiles:
        moved = []
        newer = 0
        runs = {
            k: it for k, it in {**stored, **evidence.snapshots}.items() if it["profile"] == profile
        }
        for key, run in runs.items():
            if key not in stored and plan.built_in and runs.keys() & stored.keys():
                newer += 1
            elif key not in stored:
                moved.append(
                    ("", f"{run['name']}: the baseline has no recording with these frames")
                )
            elif key not in evidence.snapshots:
                moved.append(("", f"{run['name']}: is in the baseline, and was not run"))
            else:
                changes = baseline.moves(stored[key], run)
                moved += [(stage, f"{run['name']}, {text}") for stage, text in changes]
        lines = [text for _, text in moved]
        figures = {"recordings": len(runs) - newer, "moved": len(moved)}
        figures |= {"newer": newer} if newer else {}
        yield Check(BASELINE, "nothing moved", not moved, _earliest(moved), profile, figures, lines)
