"""Parses the rows of numbers in a text table."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ...recording import Signal
from . import cells

BATCH_LINES = 2000
MOST_SPACER_ROWS = 5  # more rows without a number, one after another, are a gap in every lead
GROUPED = "a number such as 1,234 or 1.234 is read as a thousand and more"
REMEMBERED_CELLS = 1 << 16  # a converter has few levels, so cells repeat


@dataclass
class Body:
    separator: str
    spellings: list[cells.Spelling]  # for each column, as is the next
    numeric: list[bool]
    lines_above: int = 0  # in the file, but not among those that are read

    def __post_init__(self) -> None:
        self._first_unread_line = self._unread_cells = self._empty_rows = 0
        self._columns = [column for column, numeric in enumerate(self.numeric) if numeric]
        remembered = {it: lru_cache(REMEMBERED_CELLS)(it.value) for it in set(self.spellings)}
        self._parsers = [(k, remembered[self.spellings[k]]) for k in self._columns]
        self._undecided = [k for k in self._columns if not self.spellings[k].decimal]
        self._grouped = False  # some cell was read as 1,234 without proof
        self._missing = [math.nan] * len(self._columns)

    def read(self, lines: list[str], first: int) -> dict[int, Signal]:
        """The columns of `lines[first:]` that hold any number."""
        parts = []
        for start in range(first, len(lines), BATCH_LINES):
            batch = lines[start : start + BATCH_LINES]
            quick = self._quickly(batch)
            parts.append(
                self._carefully(batch, self.lines_above + start + 1) if quick is None else quick
            )
        columns = zip(self._columns, np.concatenate(parts).T, strict=True) if parts else ()
        return {column: values for column, values in columns if np.isfinite(values).any()}

    def notes(self) -> list[str]:
        unread = (
            f"cells that hold no number or are out of their column count as missing:"
            f" {self._unread_cells:,}, the first in line {self._first_unread_line}"
        )
        return [GROUPED] * self._grouped + [unread] * bool(self._unread_cells)

    def _quickly(self, lines: list[str]) -> Signal | None:
        """NumPy's parser, for lines that all hold plain numbers. None for any others."""
        separator = self.separator
        if self._empty_rows or not all(map(str.strip, lines)):
            return None
        text = "\n".join(lines)
        for mark in ".,".replace(separator, ""):
            if mark in text and not all(mark in self.spellings[k].decimal for k in self._columns):
                return None
        if separator != ",":
            text = text.replace(",", ".")
        delimiter = None if separator == cells.SPACES else separator
        try:
            rows = (_nan_in_empty_cells(text, separator) if delimiter else text).split("\n")
            table = np.loadtxt(rows, delimiter=delimiter, comments=None, ndmin=2)
        except ValueError:
            return None
        if table.shape[1] != len(self.numeric) or np.isnan(table).all(axis=1).any():
            return None
        return table[:, self._columns]

    def _carefully(self, lines: list[str], first_number: int) -> Signal:
        rows = []
        for number, line in enumerate(lines, first_number):
            row = cells.split(line, self.separator)
            if not (values := self._values(row, number)):
                self._empty_rows += len(row) >= len(self.numeric)  # a blank line is no row
            else:
                if self._empty_rows > MOST_SPACER_ROWS:
                    rows += [self._missing] * self._empty_rows
                self._empty_rows = 0
                rows.append(values)
        return np.array(rows, dtype=np.float64).reshape(-1, len(self._columns))

    def _values(self, row: list[str], number: int) -> list[float] | None:
        """None for a line that is no sample: empty, a remark, or the heading once more."""
        if not any(row) or row[0].startswith("# "):
            return None
        width = len(self.numeric)
        row_fits = cells.fits(row, width, self.separator)
        padded = row + [""] * (width - len(row))
        values, unread = [], 0
        self._grouped = self._grouped or any(_is_grouped(padded[k]) for k in self._undecided)
        for column, value in self._parsers:
            try:
                values.append(value(padded[column]))
            except ValueError:
                values.append(math.nan)
                unread += 1
        if unread and not any(map(math.isfinite, values)):
            return None
        if unread or not row_fits:
            self._unread_cells += unread if row_fits else len(values)
            self._first_unread_line = self._first_unread_line or number
        return values if row_fits else self._missing


def _is_grouped(cell: str) -> bool:
    return ("." in cell or "," in cell) and cells.is_grouped(cell)


def _nan_in_empty_cells(text: str, separator: str) -> str:
    text = f"\n{text}\n"
    between = (separator, separator)  # done twice, because matches do not overlap
    for left, right in (between, between, ("\n", separator), (separator, "\n")):
        text = text.replace(left + right, f"{left}nan{right}")
    return text[1:-1]
