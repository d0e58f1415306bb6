"""Which QTs most need a reader's look: uncertain ones that the dispersion verdict rests on."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from ..outputs import formatting
from .moments import late_exercise
from .view import View

MOST = 40
UNMEASURED_MS = 30  # a beat without a QT ranks as this uncertain


@dataclass(frozen=True)
class Doubt:
    slot: int
    lead: int
    why: str


def ranked(view: View) -> list[Doubt]:
    """First come the leads of the widest pairs, and values whose doubt kept them out of any pair.

    Without exercise, every value is a candidate.
    """
    paired = {name for pair in view.summary["qtd"]["pairs"] for name in pair}
    late = set(late_exercise(view.data) or view.indices)

    def decisive(slot: int, name: str) -> bool:
        return name in paired or not view.epochs[slot]["leads"][name]["in_dispersion"]

    found = [
        (decisive(slot, name), doubt_ms, Doubt(slot, lead, why))
        for slot, index in enumerate(view.indices)
        if index in late and index in view.averages
        for lead, name in enumerate(view.leads)
        if name in view.averages[index].uv
        for doubt_ms, why in sorted(_doubts(view, index, name))[-1:]
    ]
    found.sort(key=lambda it: (not it[0], -it[1]))
    return [doubt for _, _, doubt in found[:MOST]]


def _doubts(view: View, index: int, name: str) -> Iterator[tuple[float, str]]:
    """How far out a QT may be, in ms, and why."""
    lead = view.data["epochs"][index]["leads"][name]
    if lead.get("corrected") or lead["qrs_onset_ms"] is None:
        return
    if lead["qt_ms"] is None:
        yield UNMEASURED_MS, f"no QT ({formatting.plain(lead['reason'] or '')})"
        return
    error_ms = lead["qt_uncertainty_ms"]
    if error_ms is not None:
        yield error_ms, f"uncertain by {math.ceil(error_ms)} ms"
    fits_ms = view.summary["qtd"]["leads"][name]["fit_ms"]
    fit_ms = fits_ms[index] if index < len(fits_ms) else None
    if fit_ms is not None:
        off_ms = abs(lead["qt_ms"] - fit_ms)
        yield off_ms, f"{off_ms:.0f} ms off the lead's trend"
    elif error_ms is None and (whole_ms := view.data["epochs"][index]["qt_ms"]) is not None:
        off_ms = abs(lead["qt_ms"] - whole_ms)
        yield off_ms, f"{off_ms:.0f} ms from the other leads"
