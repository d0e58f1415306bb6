"""The ST verdict of Fletcher et al. (2013), from the changes that the test has shown."""

from . import codes
from .history import HAS_ST, History, covers
from .params import verdicts as p
from .params.course import LEAST_FIT_POINTS
from .phases import Phases
from .records import Summary


def judge(history: History, phases: Phases, summary: Summary) -> None:
    changes = history.st_changes.episodes
    reason = phases.reason or history.rest.objection()
    if reason == 0 and phases.exercise == 0:
        reason = codes.NO_REST
    if reason:
        history.st_changes.restart()
    if changes[codes.DEPRESSION].leads:  # which has not resolved by coming to slope upwards
        changes[codes.DEPRESSION].resolved = changes[codes.UPSLOPING].resolved
        changes[codes.UPSLOPING].restart()
    for kind in range(len(changes)):
        summary.change_leads[kind] = changes[kind].leads
        summary.change_lead[kind] = changes[kind].lead
        summary.change_uv[kind] = changes[kind].size_uv
        summary.change_onset[kind] = changes[kind].onset
        summary.change_resolved[kind] = changes[kind].resolved

    elevated = changes[codes.ELEVATION].leads
    if reason == 0 and not elevated and history.rest.depressed & history.leads & p.MAIN_LEADS:
        reason = codes.RESTING_DEPRESSION
    positive = elevated or changes[codes.DEPRESSION].leads
    if reason == 0 and not positive:
        reason = _shortage(history, phases) or _doubt(summary)
    summary.guideline_reason = reason
    summary.guideline_verdict = (
        codes.INDETERMINATE if reason else codes.POSITIVE if positive else codes.NEGATIVE
    )


def _shortage(history: History, phases: Phases) -> int:
    """A change can make a test positive at any time, but only a readable peak can clear it."""
    peak = phases.recovery
    if peak - phases.exercise < LEAST_FIT_POINTS:
        return codes.TOO_LITTLE_DATA
    if not covers(history.leads):
        return codes.TOO_FEW_LEADS
    if not covers(history.rest.leads):
        return codes.NO_REST
    return history.shortage(phases.late(), peak, HAS_ST) or history.shortage(
        peak - p.LAST_EPOCHS, peak, HAS_ST
    )


def _doubt(summary: Summary) -> int:
    if summary.change_leads[codes.Q_ELEVATION]:
        return codes.ELEVATION_OVER_Q
    return codes.UPSLOPING_ST if summary.change_leads[codes.UPSLOPING] else 0
