"""Reads a table of markers by its columns: one gives the time, and one alone the kind."""

import math
import re
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from ..errors import InputError
from ..recording import Marker, Recording
from . import events
from .text import cells, clock
from .text.sheet import Row, column_name, is_quantity, number, read_rows

MOST_COLUMNS = 64

_TIME = re.compile(r"(.*_)?(time\w*|t|onset|start|begin|elapsed|zeit\w*|temps|tiempo|tempo)(_.*)?")
_NO_TIME = re.compile(r"(.*_)?(duration|dauer|length|end|stop)(_.*)?")
_SAMPLES = re.compile(r"(.*_)?(samples?|frames?)(_.*)?")
_KIND = re.compile(r"kind|type|event|label|marker|phase|stage|annotation|name|stufe|ereignis")
_NOTE = re.compile(r"note|comment|remark|bemerk|kommentar|notiz")
_WITH_UNIT = re.compile(r"(.*\d)\s*([^\W\d]+)\.?")


@dataclass(frozen=True)
class Listed(Marker):
    """A marker that knows its line, so that whoever leaves it out can say which."""

    line: int


def read(path: Path, recording: Recording, notes: list[str]) -> list[Marker]:
    rows = read_rows(path, "the file of markers")
    names, body = _under_heading(rows)
    body = _mended(body, names)
    kind_column = _kind_column(names, body)
    time_column = _time_column(names, body, kind_column, recording)
    name = names[time_column] if time_column < len(names) else ""
    numbered = names[kind_column : kind_column + 1] in (["stage"], ["stufe"])

    markers: list[Marker] = []
    timeless, kindless, repeated = [], [], []
    stages = events.Stages()
    for row, time_s in zip(body, _times_s(body, time_column, name, recording), strict=True):
        kind = row.cell(kind_column)
        kind = f"stage {kind}" if numbered and kind.isdigit() else kind
        marker = events.from_annotation(time_s, kind)
        if not 0 <= time_s < math.inf:
            timeless.append(row.line)
        elif marker is None:
            kindless.append(row.line)
        elif marker.kind == "stage" and stages.goes_on(kind):
            repeated.append(row.line)
        else:
            markers.append(Listed(time_s, marker.kind, row.line))
    if not markers:
        raise InputError(f"{path} holds no marker; write lines such as 60,stage and 600,recovery")
    notes += unused(timeless, "no time from the start of the recording")
    notes += unused(kindless, "neither a stage nor recovery")
    notes += unused(repeated, "the stage before has the same number")
    last_s = max(marker.time_s for marker in markers)
    has_unit = _unit_s(name, recording) or any(":" in row.cell(time_column) for row in body)
    if not has_unit and len(markers) > 1 and 60 * last_s <= recording.duration_s:
        notes.append(
            f"the markers are read as seconds, and end at {last_s:g} s; if they are minutes, head"
            " their column time_min"
        )
    return markers


def unused(lines: list[int], why: str) -> list[str]:
    named = events.listed([f"line {line}" for line in sorted(lines)])
    return [f"markers left out, {named}: {why}"] if lines else []


def _under_heading(rows: list[Row]) -> tuple[list[str], list[Row]]:
    """The columns' names, if any, and the rows below. Titles and # remarks are no rows."""
    first = next((at for at, row in enumerate(rows) if _is_marker(row)), len(rows))
    names: list[str] = []
    start = next((at for at, row in enumerate(rows[:first]) if _could_be_marker(row)), first)
    for at, row in enumerate(rows[: first + 1]):
        found = [column_name(cell) for cell in row.cells]
        if any(map(is_quantity, row.cells)):
            continue
        if names and at == start and all(clock.unit_s(name) for name in found if name):
            units = found + [""] * len(names)
            names = [f"{name}_{units[k]}".strip("_") for k, name in enumerate(names)]
            start = at + 1
        elif len(found) > 1 and any(map(_names_time, found)):
            names, start = found, at + 1
    body = [row for row in rows[start:] if not row.cells[0].startswith("#")]
    shifted = all(len(row.cells) == len(names) + 1 for row in body)
    if names and shifted and _counts_rows([row.cells[0] for row in body]):
        names = ["", *names]  # R gives its row names no heading
    return names, body


def _is_marker(row: Row) -> bool:
    return any(map(is_quantity, row.cells)) and any(map(_is_kind, row.cells))


def _could_be_marker(row: Row) -> bool:
    return is_quantity(row.cells[0]) or (len(row.cells) > 1 and any(map(_is_kind, row.cells)))


def _is_kind(cell: str) -> bool:
    return events.from_annotation(0, cell) is not None


def _names_time(name: str) -> bool:
    named = _TIME.fullmatch(name) or _SAMPLES.fullmatch(name) or clock.unit_s(name)
    return bool(named) and not _NO_TIME.fullmatch(name)


def _mended(body: list[Row], names: list[str]) -> list[Row]:
    """Join what the separator tore apart: the words of a kind, or a time with a decimal comma."""
    pairs = [row.cells[:2] for row in body if row.separator == "," and _is_torn(row)]
    firsts, seconds = ([pair[k] for pair in pairs] for k in (0, 1))
    two_columns = len(pairs) > 1 and (
        _counts_rows(firsts)
        or _counts_rows(seconds)
        or all(number(a) <= number(b) for a, b in pairs)
    )
    mended = []
    for row in body:
        joined = row.cells
        if row.separator == cells.SPACES and len(row.cells) != len(names):
            joined = _with_words_joined(row.cells)
        elif row.separator == "," and _is_torn(row):
            too_wide = any(row.cells[len(names) :]) and not two_columns
            if too_wide or (len(names) > 1 and _KIND.fullmatch(names[1]) and names[1] != "stage"):
                joined = [",".join(row.cells[:2]), *row.cells[2:]]
        mended.append(replace(row, cells=joined))
    return mended


def _is_torn(row: Row) -> bool:
    return _is_kind(row.cell(2)) and bool(re.fullmatch(r"\d+(:\d\d)*,\d+", ",".join(row.cells[:2])))


def _with_words_joined(words: list[str]) -> list[str]:
    numbers = next((k for k, word in enumerate(words) if not is_quantity(word)), len(words))
    if numbers:
        return [*words[:numbers], " ".join(words[numbers:])]
    return [" ".join(words[:-1]), words[-1]]


def _counts_rows(column: list[str]) -> bool:
    filled = [cell for cell in column if cell]
    return any(filled == [str(k + first) for k in range(len(filled))] for first in (0, 1))


def _columns(body: list[Row]) -> range:
    return range(min(max((len(row.cells) for row in body), default=1), MOST_COLUMNS))


def _kind_column(names: list[str], body: list[Row]) -> int:
    def fit(column: int) -> tuple[bool, bool, bool, int]:
        name = names[column] if column < len(names) else ""
        kinds = sum(_is_kind(row.cell(column)) for row in body)
        if name in ("stage", "stufe") and kinds:
            kinds += sum(row.cell(column).isdigit() for row in body)
        return kinds > 0, name == "kind", not _NOTE.search(name), kinds

    return max(_columns(body), key=fit)


def _time_column(names: list[str], body: list[Row], kind_column: int, recording: Recording) -> int:
    def fit(column: int) -> tuple[bool, ...]:
        name = names[column] if column < len(names) else ""
        times_s = [t for t in _times_s(body, column, name, recording) if t >= 0]
        return (
            column != kind_column and bool(times_s),
            _names_time(name),
            not _counts_rows([row.cell(column) for row in body]),
            min(times_s, default=0) <= recording.duration_s,  # unlike the time of day
            bool(_TIME.fullmatch(name)),
        )

    best = max(_columns(body), key=fit)
    named = [column for column, name in enumerate(names) if _TIME.fullmatch(name)]
    return named[0] if named and not fit(best)[1] else best  # an empty one is not replaced


def _unit_s(name: str, recording: Recording) -> float | None:
    return clock.unit_s(name) or (1 / recording.fs_hz if _SAMPLES.fullmatch(name) else None)


def _times_s(body: list[Row], column: int, name: str, recording: Recording) -> list[float]:
    """1,200 is a thousand and more only where that alone puts the times in order."""
    unit_s = _unit_s(name, recording) or 1.0
    decimal, grouped = (
        [_seconds(row.cell(column), cells.Spelling(marks), unit_s) for row in body]
        for marks in (".,", "")
    )

    def in_order(times_s: list[float]) -> bool:
        known = [time_s for time_s in times_s if time_s >= 0]
        return known == sorted(known) and max(known, default=0) <= recording.duration_s

    return grouped if in_order(grouped) and (unit_s < 1 or not in_order(decimal)) else decimal


def _seconds(cell: str, spelling: cells.Spelling, unit_s: float) -> float:
    """NaN for a cell that is no time. Its own unit, or the form m:ss, outranks the column's."""
    if (own := _WITH_UNIT.fullmatch(cell)) and (own_s := clock.unit_s(own[2])):
        cell, unit_s = own[1], own_s
    with suppress(ValueError):
        if ":" not in cell:
            return spelling.value(cell) * unit_s
        if re.fullmatch(r"\d+(:\d+){1,2}([.,]\d+)?", cell):
            return clock.sexagesimal_s([number(part) for part in cell.split(":")])
    return math.nan
