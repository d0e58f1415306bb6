"""One correction, and what makes it valid."""

import math
import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ecgcore.layout import EPOCH_FRAMES, FS_HZ

from ..errors import InputError
from ..escaping import inert
from ..readers.markers import seconds
from ..schema import CorrectionInfo

Row = CorrectionInfo

COLUMNS = tuple(Row.__annotations__)
QT, EXCLUDE, EXCLUDE_QT = FIELDS = ("qt_ms", "exclude", "exclude_qt")
ALL_LEADS = "all"
QT_RANGE_MS = (100, 1000)  # wide, to catch only a slip or a wrong unit; the trend holds 1,023
EPOCH_S = EPOCH_FRAMES // FS_HZ
SLACK_S = 0.05  # so that the recording's length may be typed to a tenth of a second


def as_cell(name: str) -> str:
    """A name with nothing that a spreadsheet would split it at, or take for a formula."""
    return inert(" ".join(re.sub(r"[,;|\"']", " ", unicodedata.normalize("NFKC", name)).split()))


def epochs_within(row: Row, duration_s: float) -> range:
    """The indices of the epochs that lie wholly within a row's span."""
    to_the_end = row["end_s"] >= duration_s - SLACK_S
    stop = math.ceil(duration_s / EPOCH_S) if to_the_end else int(row["end_s"] // EPOCH_S)
    return range(math.ceil(min(row["start_s"], duration_s + EPOCH_S) / EPOCH_S), stop)


@dataclass(frozen=True)
class Subject:
    """The recording that rows are checked against."""

    leads: Sequence[str]
    duration_s: float

    def row(self, cells: Sequence[str], place: str) -> Row:
        """`cells` are in the order of COLUMNS, and an empty last one may be left off."""
        try:
            return self._row(cells)
        except InputError as error:
            raise InputError(f"{place}: {error}") from error

    def _row(self, cells: Sequence[str]) -> Row:
        if len(cells) < len(COLUMNS) - 1 or any(cells[len(COLUMNS) :]):
            raise InputError(f"has {len(cells)} cells, where a row is {','.join(COLUMNS)}")
        start, end, lead, field, value, *_ = *cells, ""
        if field.lower() not in FIELDS:
            raise InputError(f"there is no field {field!r}; choose from {', '.join(FIELDS)}")
        row: Row = {
            "start_s": seconds(start.replace(",", ".")),
            "end_s": seconds(end.replace(",", ".")),
            "lead": self._lead(lead),
            "field": field.lower(),
            "value": _value(field.lower(), value),
        }
        if not epochs_within(row, self.duration_s):
            raise InputError(
                f"no whole epoch lies between {start} and {end}; epochs start every {EPOCH_S} s, "
                f"and the recording ends at {self.duration_s:g} s"
            )
        return row

    def _lead(self, cell: str) -> str:
        names = (*self.leads, ALL_LEADS)
        exact = [name for name in names if as_cell(cell) == as_cell(name)]
        if found := exact or [name for name in names if name.lower() == cell.lower()]:
            return found[0]
        raise InputError(f"there is no lead {cell!r}; choose from {', '.join(names)}")


def given_rows(given: Any, subject: Subject) -> list[Row]:
    """From a data frame, or from tuples or mappings."""
    items = given.to_dict("records") if hasattr(given, "columns") else given
    if not isinstance(items, Iterable):
        raise InputError(f"corrections takes a path, or rows of {', '.join(COLUMNS)}")
    return [subject.row(_cells(it), f"corrections, row {k}") for k, it in enumerate(items, 1)]


def _cells(item: Any) -> list[str]:
    if isinstance(item, Mapping):
        item = [item.get(name) for name in COLUMNS]
    values = item if isinstance(item, tuple | list) else [item]
    return ["" if str(value) in ("None", "nan", "<NA>") else str(value) for value in values]


def _value(field: str, cell: str) -> float | None:
    if field != QT:
        if cell:
            raise InputError(f"{field} takes no value, but has {cell!r}")
        return None
    try:
        qt_ms = float(cell.replace(",", "."))
    except ValueError:
        qt_ms = math.nan
    if not QT_RANGE_MS[0] <= qt_ms <= QT_RANGE_MS[1]:
        raise InputError(f"{QT} must be from {QT_RANGE_MS[0]} to {QT_RANGE_MS[1]}, not {cell!r}")
    return round(qt_ms, 1)
