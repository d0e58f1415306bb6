"""The guideline's ST verdict and the runs of wide beats, in words."""

from ecgcore.params.verdicts import DEVIATION_UV

from ..reasons import explain
from ..schema import GuidelineInfo, StChange, WideRun
from .formatting import clock

KINDS = {
    "elevation": "new elevation",
    "depression": "new horizontal or downsloping depression",
    "elevation_over_q": "new elevation over Q waves",
    "upsloping_depression": "new upsloping depression",
}


def grounds(guideline: GuidelineInfo) -> list[str]:
    """A clause for the reason, if there is one, and one for each change."""
    clauses = [explain(guideline["reason"])] if guideline["reason"] else []
    clauses += map(_change, guideline["changes"])
    return clauses or [f"no lasting new depression or elevation of {DEVIATION_UV} µV"]


def wide_run(run: WideRun) -> str:
    return (
        f"{run['beats']} beats from {clock(int(run['start_s']))}, "
        f"{run['duration_s']:.1f} s at {run['hr_bpm']:.0f} bpm"
    )


def _change(change: StChange) -> str:
    resolved_s = change["resolved_s"]
    end = ", not seen to resolve" if resolved_s is None else f" to {clock(resolved_s)}"
    return (
        f"{KINDS[change['kind']]} in {', '.join(change['leads'])}, up to {change['size_uv']} µV "
        f"in {change['lead']}, from {clock(change['onset_s'])}{end}"
    )
