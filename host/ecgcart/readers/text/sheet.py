"""A small table that a person typed, such as markers or corrections, with its line numbers."""

import csv
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from ...errors import InputError
from .. import limits, workbook
from ..decoding import decode
from . import cells

SAMPLED_LINES = 200
_UNIT = r"(?:ms|s|secs?|seconds?|mins?|minutes?)\b\.?"
_QUANTITY = re.compile(rf"[-+]?\d[\d.,:]*(?:e[-+]?\d+)?\s*(?:{_UNIT})?", re.IGNORECASE)
# Among spaces, a unit stays with the number or the name before it.
_WORD = re.compile(rf'"[^"]*"|[\d.,:]+\s+{_UNIT}(?!\S)|\S+(?:\s+[(\[]\w+[)\]])?', re.IGNORECASE)


@dataclass(frozen=True)
class Row:
    line: int  # counted from 1
    cells: list[str]
    separator: str

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


def read_rows(path: Path, what: str) -> list[Row]:
    """Each row that holds anything, its cells trimmed. `what` is such as "a file of markers"."""
    if not path.is_file():
        raise InputError(f"{what}, {path}, is missing")
    limits.check_size(path.stat().st_size, limits.HEADER_MB, what)
    if workbook.is_workbook(path):
        text, _ = workbook.as_text(path, limits.HEADER_MB)
    else:
        text = decode(path.read_bytes())
    lines = unicodedata.normalize("NFKC", text).replace("\0", "").split("\n")
    if max(map(len, lines)) > limits.LINE_CHARS:
        raise InputError(f"{path} has a line of over {limits.LINE_CHARS:,} characters")
    filled = [line for line in lines if line.strip()]
    unremarked = [line for line in filled if not line.lstrip(' "').startswith("#")]
    separator = _separator((unremarked or filled)[:SAMPLED_LINES])
    return [row for row in _rows(lines, separator) if any(row.cells)]


def read_named(path: Path, what: str, required: Sequence[str]) -> list[tuple[int, dict[str, str]]]:
    """(line, column name -> cell) for each row under the heading that has every `required` name.

    Names are in lower case with underscores, so `Time (s)` is `time_s`. Titles and remarks that
    begin with # are passed over.
    """
    rows = read_rows(path, what)
    for at, heading in enumerate(rows):
        names = [column_name(cell) for cell in heading.cells]
        if set(required) <= set(names):
            body = [row for row in rows[at + 1 :] if not row.cells[0].startswith("#")]
            if wide := [row.line for row in body if any(row.cells[len(names) :])]:
                raise InputError(f"{path}, line {wide[0]}: has more cells than the heading")
            return [(row.line, {n: row.cell(k) for k, n in enumerate(names) if n}) for row in body]
    raise InputError(f"{path} has no heading with the columns {', '.join(required)}")


def column_name(cell: str) -> str:
    return "_".join(re.findall(r"[^\W_]+", cell.lower()))


def number(cell: str) -> float:
    """With a decimal point or comma; m:ss is in seconds. NaN if missing; ValueError for text."""
    return cells.Spelling(".,").value(cell)


def is_quantity(cell: str) -> bool:
    return bool(_QUANTITY.fullmatch(cell))


def _separator(lines: list[str]) -> str:
    """The one that divides the most lines, and sets a number apart in the most."""

    def fit(separator: str) -> int:
        rows = [row for line in lines if len(row := _split(line, separator)) > 1]
        searched = slice(1 if separator == cells.SPACES else None)  # "stage 1" is one cell
        return len(rows) + sum(any(map(is_quantity, row[searched])) for row in rows)

    return max(cells.SEPARATORS, key=fit)


def _split(line: str, separator: str) -> list[str]:
    if separator == cells.SPACES:
        return [cells.trimmed(word) for word in _WORD.findall(line)]
    return cells.split(line, separator)


def _rows(lines: list[str], separator: str) -> list[Row]:
    rows = []
    for line, text in _records(lines, separator):
        own = separator
        if not any(map(is_quantity, _split(text, separator))) and text.lstrip()[:1].isdigit():
            own = _separator([text])  # typed with another separator than the rest
        rows.append(Row(line, _split(text, own), own))
    return rows


def _records(lines: list[str], separator: str) -> list[tuple[int, str]]:
    """(first line, text). A quoted cell may hold line breaks, unless some quote is left open."""
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    try:
        ends = [reader.line_num for _ in reader]
    except csv.Error:
        return list(enumerate(lines, 1))
    return [(a + 1, " ".join(lines[a:b])) for a, b in zip([0, *ends], ends, strict=False)]
