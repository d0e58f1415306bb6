"""What stands above a table's numbers: titles, the names of the columns and their units."""

import re
from dataclasses import dataclass

from ..leads import Kind, identify
from ..units import split_label, uv_per
from . import cells
from .clock import is_time_label

_RATE = re.compile(
    r"\b(?:sampl\w*[\s_-]*(?:rate|freq\w*)|fs|abtast\w+)(?:[\W_]*hz)?\W{0,8}"
    r"(\d{1,5}(?:[.,]\d+)?)\s*(khz)?",
    re.IGNORECASE,
)
_UNIT = re.compile(r"\W*(?:units?|einheit)\W+(\w+)\W*", re.IGNORECASE)
_SPACED_LABEL = re.compile(
    r"""(?:(?:lead|e[ck]g|elapsed|sample)\s+)*(?:'[^']*'|"[^"]*"|\S+)(?:\s+[(\[][^)\]]*[)\]])?""",
    re.IGNORECASE,
)
MOST_WORDS = 2  # in a label that is not known; "ECG of Jane Doe" is a title


@dataclass
class Heading:
    labels: list[str]
    units: list[str]
    fs_hz: float | None

    @property
    def names_a_lead(self) -> bool:
        return _lead_count(self.labels) > 0


def read_heading(lines: list[str], separator: str, filled: list[bool]) -> Heading:
    """`filled` tells which columns hold anything. Of a title, only a rate and a unit are taken."""
    rows = [_row(line, separator, filled) for line in lines]
    units = next((row for row in reversed(rows) if _is_units(row)), None)
    named = [row for row in rows if row is not units and _is_labels(row, filled)]
    labels = max(reversed(named), key=_lead_count, default=[""] * len(filled))
    titles = [line for line, row in zip(lines, rows, strict=True) if row is not labels]
    stated = [match[1] for match in map(_UNIT.fullmatch, titles) if match and uv_per(match[1])]
    if units and sum(map(bool, units)) == 1:  # one cell speaks for all
        stated, units = list(filter(None, units)), None
    pairs = [split_label(label) for label in labels]
    return Heading(
        labels=[label for label, _ in pairs],
        units=[
            unit or (units[k] if units else "") or next(iter(stated), "")
            for k, (_, unit) in enumerate(pairs)
        ],
        fs_hz=next(filter(None, map(_rate_hz, titles)), None),
    )


def _row(line: str, separator: str, filled: list[bool]) -> list[str]:
    """A cell for each column; none at all if the line has too many."""
    text = re.sub(r"^ *(#+|%|//) *(?=[^,;\t|])", "", line)
    row = cells.split(text, separator)
    if separator == cells.SPACES and len(row) != len(filled):
        row = [label.strip("'\"") for label in _SPACED_LABEL.findall(text)]
    if len(row) == len(filled) - 1 > 1 and filled[-1] and all(row) and _lead_count(row[-1:]):
        return ["", *row]  # R gives its row names no heading
    if any(row[len(filled) :]):
        return []
    return (row + [""] * len(filled))[: len(filled)]


def _is_units(row: list[str]) -> bool:
    return 2 * sum(bool(uv_per(cell)) for cell in row) >= sum(map(bool, row)) > 0


def _is_labels(row: list[str], filled: list[bool]) -> bool:
    """It names most columns, and some name is one that a column would have."""
    named = sum(bool(cell) and used for cell, used in zip(row, filled, strict=False))
    if 2 * named <= sum(filled) and not (named and row[0] == "" and sum(filled) == 2):
        return False
    if any(map(cells.is_value, row)) and not _lead_count(row):
        return False
    labels = [split_label(cell)[0] for cell in row if cell]
    return any(
        is_time_label(label)
        or lead.kind is Kind.STANDARD
        or (lead.kind is not Kind.UNKNOWN and len(label.split()) <= MOST_WORDS)
        for label, lead in zip(labels, identify(labels), strict=True)
    )


def _lead_count(row: list[str]) -> int:
    labels = [split_label(cell)[0] for cell in row]
    return sum(lead.kind in (Kind.STANDARD, Kind.ECG) for lead in identify(labels))


def _rate_hz(title: str) -> float | None:
    if not (match := _RATE.search(title)):
        return None
    if match[2]:
        return 1000 * float(match[1].replace(",", "."))
    return float(re.sub(r"^(\d\d?)[.,](\d{3})$", r"\1\2", match[1]).replace(",", "."))
