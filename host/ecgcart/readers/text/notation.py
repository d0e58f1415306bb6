"""Decides for each column whether 1.234 is about one, or over a thousand."""

import math
from contextlib import suppress

from ..units import uv_per
from .cells import Spelling, marks_shown
from .clock import is_count_label, unit_s
from .heading import Heading

MIXED_SHARE = 0.05  # this many whole numbers among such cells: nobody writes decimals that way
GROUPED = Spelling("")


def find_spellings(columns: list[list[str]], heading: Heading) -> list[Spelling]:
    """A column's own cells decide, then its steady rise or its unit, and then the other columns."""
    shown = [marks_shown(column) for column in columns]
    decided: dict[int, Spelling] = {}
    for k, (decimal, counts) in enumerate(shown):
        unsettled = "".join(mark for mark in ".," if counts[mark])
        label = f"{heading.labels[k]} {heading.units[k]}"
        if decimal:
            decided[k] = Spelling("".join(sorted(decimal)))
        elif unsettled and counts[""] >= MIXED_SHARE * counts.total():
            decided[k] = GROUPED
        elif unsettled and _rises(columns[k], GROUPED):
            # With three decimals under 1,000, a count or milliseconds would last under a second.
            counted = is_count_label(label) or (unit_s(label) or 1) < 1
            steady = _rises(columns[k], Spelling(unsettled))
            decided[k] = Spelling(unsettled) if steady and not counted else GROUPED
        elif unsettled and (uv_per(heading.units[k]) or 0) > 1:
            decided[k] = Spelling(unsettled)

    decimal_marks = "".join(sorted({mark for it in decided.values() for mark in it.decimal}))
    if not decimal_marks and GROUPED not in decided.values():
        voters = [counts for k, (_, counts) in enumerate(shown) if not _rises(columns[k], GROUPED)]
        votes = {mark: sum(counts[mark] for counts in voters) for mark in ("", ".", ",")}
        decimal_marks = max(votes, key=lambda mark: (votes[mark], mark))
    return [decided.get(k, Spelling(decimal_marks)) for k in range(len(columns))]


def _rises(column: list[str], spelling: Spelling) -> bool:
    highest, rises = -math.inf, 0
    for cell in column:
        with suppress(ValueError):
            if (value := spelling.value(cell)) < highest:
                return False
            if value > highest:
                highest, rises = value, rises + 1
    return rises > 2
