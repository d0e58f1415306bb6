"""Turns the moments that matter into links to their strips."""

import re
from dataclasses import dataclass

from ..outputs import formatting
from .moments import Moment
from .strips import Strips
from .view import View

_ABOUT_LOSS = re.compile(r"\b(gaps?|lost|off|missing)\b")


@dataclass(frozen=True)
class Link:
    words: str
    slot: int
    lead: int | None = None


@dataclass(frozen=True)
class Links:
    grounds: dict[str, list[Link]]
    runs: dict[str, list[Link]]
    warnings: list[list[Link]]


def of(view: View, strips: Strips) -> Links:
    def links(moments: list[Moment]) -> list[Link]:
        places = {name: lead for lead, name in enumerate(view.leads)}
        return [
            Link(it.words, view.slot_near(it.index), places.get(it.lead or "")) for it in moments
        ]

    found = view.moments
    return Links(
        grounds={key: links(moments) for key, moments in found.grounds.items()},
        runs={kind: links(moments) for kind, moments in found.runs.items() if moments},
        warnings=[
            links(moments) or _untimed(warning, view, strips)
            for warning, moments in zip(view.data["warnings"], found.warnings, strict=True)
        ],
    )


def _untimed(warning: str, view: View, strips: Strips) -> list[Link]:
    """A warning that names no time leads to the first gap if it is about one, and else to rest."""
    if not strips.by_slot:
        return []
    lossy = strips.gaps and _ABOUT_LOSS.search(warning)
    slot = min(strips.gaps) if lossy else view.rest_slot() or 0
    return [Link(formatting.clock(view.epochs[slot]["start_s"]), slot)]
