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
    spelling: cells.Spelling
    numeric: list[bool]  # for each column

    def __post_init__(self) -> None:
        self._first_unread_line = self._unread_cells = self._empty_rows = 0
        self._value = lru_cache(REMEMBERED_CELLS)(self.spelling.value)
        self._columns = [column for column, numeric in enumerate(self.numeric) if numeric]
        self._missing = [math.nan] * len(self._columns)

    def read(self, lines: list[str], first: int) -> dict[int, Signal]:
        """The columns of `lines[first:]` that hold any number."""
        parts = []
        for start in range(first, len(lines), BATCH_LINES):
            batch = lines[start : start + BATCH_LINES]
            quick = self._quickly(batch)
            parts.append(self._carefully(batch, start + 1) if quick is None else quick)
        columns = zip(self._columns, np.concatenate(parts).T, strict=True) if parts else ()
        return {column: values for column, values in columns if np.isfinite(values).any()}

    def notes(self) -> list[str]:
        unread = (
            f"cells that hold no number or are out of their column count as missing:"
            f" {self._unread_cells:,}, the first in line {self._first_unread_line}"
        )
        return [GROUPED] * self.spelling.grouped + [unread] * bool(self._unread_cells)

    def _quickly(self, lines: list[str]) -> Signal | None:
        """NumPy's parser, for lines that all hold plain numbers. None for any others."""
        decimal, separator = self.spelling.decimal, self.separator
        if self._empty_rows or not decimal or not all(map(str.strip, lines)):
            return None
        text = "\n".join(lines)
        if decimal == "," and "." in text:
            return None
        if "," in decimal and separator != ",":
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
        row_fits = not any(row[width:]) and (len(row) == width or self.separator != cells.SPACES)
        padded = row + [""] * (width - len(row))
        values, unread = [], 0
        for column in self._columns:
            try:
                values.append(self._value(padded[column]))
            except ValueError:
                values.append(math.nan)
                unread += 1
        if unread and not any(map(math.isfinite, values)):
            return None
        if unread or not row_fits:
            self._unread_cells += unread if row_fits else len(values)
            self._first_unread_line = self._first_unread_line or number
        return values if row_fits else self._missing


def _nan_in_empty_cells(text: str, separator: str) -> str:
    text = f"\n{text}\n"
    between = (separator, separator)  # done twice, because matches do not overlap
    for left, right in (between, between, ("\n", separator), (separator, "\n")):
        text = text.replace(left + right, f"{left}nan{right}")
    return text[1:-1]
