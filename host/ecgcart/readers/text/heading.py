"""What stands above a table's numbers: titles, the names of the columns and their units."""

import re
from dataclasses import dataclass, field

from ..leads import Kind, identify
from ..units import split_label, uv_per
from . import cells
from .clock import is_time_label, rate_of_interval, unit_s

_RATE = re.compile(
    r"\b(?:sampl\w*[\s_-]*(?:rate|freq\w*)|fs|abtast\w+)(?:[\W_]*hz)?\W{0,8}"
    r"(\d{1,5}(?:[.,]\d+)?)\s*(khz)?",
    re.IGNORECASE,
)
_NUMBER = r"(?P<number>\d{1,9}(?:[.,]\d{1,20})?(?:e-\d\d?)?)"
_INTERVAL = r"(?:sampl\w*[\s_-]*(?:interval|period)|^\W*interval|delta[\s_]?t|\bdt)"
_INTERVALS = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        rf"{_INTERVAL}\W{{1,8}}{_NUMBER}\s*(?P<unit>[^\W\d]+)",
        rf"{_INTERVAL}[\W_]{{1,3}}(?P<unit>[^\W\d]+)\W{{1,8}}{_NUMBER}",
        rf"(?<![\d.,]){_NUMBER} ?(?P<unit>[^\W\d]+)/sample",
    )
]
_UNDER_INTERVAL = re.compile(rf"{_NUMBER} ?(?P<unit>[^\W\d]+)")  # as WFDB's rdsamp writes it
_PER_SECOND = re.compile(r"(?<![\d.,])(\d{3,5}(?:\.\d+)?) ?(?:samples/s|samples per s)()", re.I)
_OTHER_UNIT = re.compile(
    r"no_units|ticks|bpm|mmhg|kohms?|u?s|kpa|deg\w*(/s)?|m/\(?s\^?2\)?|local_flux|yyyy.*", re.I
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
    passed_over: set[int] = field(default_factory=set)  # times or counts that tell nothing
    only_channels: bool = False  # no other column is a time, however steadily it rises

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
    rates_hz = list(map(stated_rate_hz, titles))
    for column, label in enumerate(labels):
        match = _UNDER_INTERVAL.fullmatch(units[column]) if units else None
        if units and match and "interval" in label.lower():
            rates_hz.append(rate_of_interval(match["number"], match["unit"]))
            units[column] = ""
    return Heading(
        labels=[label for label, _ in pairs],
        units=[
            unit or (units[k] if units else "") or next(iter(stated), "")
            for k, (_, unit) in enumerate(pairs)
        ],
        fs_hz=next(filter(None, rates_hz), None),
    )


def named_columns(line: str, separator: str, width: int) -> int:
    """How many columns the line names, if it has leads and none after the first `width`. Else 0."""
    row = cells.split(line.rstrip(f"{separator} "), separator)
    leads_first = _lead_count(row[:width]) and not _lead_count(row[width:])
    return len(row) if leads_first and _is_labels(row[:width], [True] * width) else 0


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
    volts = sum(bool(uv_per(cell)) for cell in row)
    others = sum(bool(_OTHER_UNIT.fullmatch(cell) or unit_s(cell)) for cell in row)
    return volts > 0 and 2 * (volts + (0 if _lead_count(row) else others)) >= sum(map(bool, row))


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


def stated_rate_hz(title: str) -> float | None:
    """From a line that gives the rate, or the interval between samples."""
    if not (match := _RATE.search(title) or _PER_SECOND.search(title)):
        intervals = filter(None, (pattern.search(title) for pattern in _INTERVALS))
        rates_hz = (rate_of_interval(it["number"], it["unit"]) for it in intervals)
        return next(filter(None, rates_hz), None)
    if match[2]:
        return 1000 * float(match[1].replace(",", "."))
    return float(re.sub(r"^(\d\d?)[.,](\d{3})$", r"\1\2", match[1]).replace(",", "."))
