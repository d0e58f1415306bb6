"""CSV and other text tables, as spreadsheets and carts save them."""

import csv
from collections import Counter
from pathlib import Path

import numpy as np

from ...errors import InputError
from .. import limits
from ..decoding import decode
from ..options import Options
from ..parts import Part, place
from ..source import CUT_SHORT, NotARecordingError, Source
from . import cells, devices
from .body import Body
from .heading import named_columns, read_heading
from .notation import find_spellings
from .table import Table

SAMPLED_LINES = 400
HEADING_LINES = 500
FIRST_LINES = 50  # where a clock is under one second, and so shows its decimal mark
SETTLED_ROWS = 5  # this many rows of numbers in a row: the heading is over
SAMPLED_CHARS = 1000  # of a line, to find its separator
NO_NUMBERS = "holds no rows of numbers, and is in no other format that ecgcart knows"
FOOTERS = ("total", "sum", "mean", "average", "gesamt")


def read(path: Path, options: Options) -> Source:
    limits.check_size(path.stat().st_size, limits.TEXT_MB, "a text file")
    return read_text(decode(path.read_bytes()), options)


def read_text(text: str, options: Options) -> Source:
    lines = _lines(text)
    try:
        blocks = devices.blocks(lines)
        tables = [_table(block.lines, block) for block in blocks] or [_table(lines, None)]
    except csv.Error as error:
        raise InputError(f"cannot be read as a table: {error}") from error
    sources = [table.source(options.fs_hz) for table in tables]
    if len(sources) == 1:
        return sources[0]
    parts = [Part.of(source, block.start_s) for source, block in zip(sources, blocks, strict=True)]
    return place(parts, [note for source in sources for note in source.warnings])


def _lines(text: str) -> list[str]:
    if text.count("\n") > limits.TEXT_LINES:
        raise InputError(f"is over the limit of {limits.TEXT_LINES:,} lines")
    lines = text.split("\n")
    if max(map(len, lines)) > limits.LINE_CHARS:
        raise InputError(
            f"has a line of over {limits.LINE_CHARS:,} characters; give a row to each sample"
        )
    return lines


def _table(lines: list[str], block: devices.Block | None) -> Table:
    """`block` describes the columns of a device's export; other tables have a heading."""
    sample = _spread(lines)
    separator = cells.find_separator([line[:SAMPLED_CHARS] for line in sample])
    columns = _columns(_rows_of_values(sample, separator))
    _cut_seldom_filled(lines, separator, len(columns))
    numeric = [_is_numeric(column) for column in columns]
    filled = [any(column) for column in columns]
    first = _first_row(lines, separator, numeric)
    heading = block.heading(filled) if block else read_heading(lines[:first], separator, filled)
    heading.labels = [devices.plain_label(label) for label in heading.labels]
    in_seconds = {k for k, column in enumerate(columns) if any(map(cells.clock_s, column))}
    if not (numeric[0] or in_seconds or heading.names_a_lead):
        raise NotARecordingError("is no table of samples: its rows begin with text")
    notes = _trim_end(lines, separator, numeric)
    seen = _rows_of_values(_spread(lines, first), separator)
    seen_columns = [[row[k] for row in seen if k < len(row)] for k in range(len(columns))]
    spellings = find_spellings(seen_columns, heading)
    body = Body(separator, spellings, numeric, block.lines_above if block else 0)
    values = body.read(lines, first)
    if block and block.drops_flat:
        values = {k: v for k, v in values.items() if np.nanmin(v) < np.nanmax(v)}
    return Table(heading, values, in_seconds, notes + body.notes())


def _rows_of_values(lines: list[str], separator: str) -> list[list[str]]:
    rows = (cells.split(line, separator) for line in lines)
    return [row for row in rows if any(map(cells.is_value, row))]


def _cut_seldom_filled(lines: list[str], separator: str, width: int) -> None:
    """Cut off the last named columns where most rows end before them, as a heart rate's does."""
    if separator == cells.SPACES:
        return
    named = max(named_columns(line, separator, width) for line in lines[:FIRST_LINES])
    if named > width:
        for k, line in enumerate(lines):
            if width <= line.count(separator) < named:
                row = cells.split(line, separator)[:width]
                lines[k] = separator.join(
                    f'"{cell}"' if separator in cell else cell for cell in row
                )


def _spread(lines: list[str], first: int | None = None) -> list[str]:
    """Lines from all over the file, but few of its heading; and those from `first` on."""
    start = min(len(lines) // 2, HEADING_LINES) if first is None else first
    picks = np.linspace(start, len(lines) - 1, min(SAMPLED_LINES, len(lines))).astype(int)
    if first is not None:
        picks = np.append(picks, np.arange(first, first + FIRST_LINES))
    return [line for k in np.unique(picks) if k < len(lines) and (line := lines[k]).strip()]


def _columns(rows: list[list[str]]) -> list[list[str]]:
    if not rows:
        raise InputError(NO_NUMBERS)
    widths = Counter(map(len, rows))
    width = max(width for width, count in widths.items() if 10 * count >= max(widths.values()))
    limits.check_channels(width)
    return [[row[k] for row in rows if k < len(row) <= width] for k in range(width)]


def _is_numeric(column: list[str]) -> bool:
    present = [cell for cell in column if not cells.is_missing(cell)]
    return 2 * sum(map(cells.is_value, present)) >= len(present)


def _first_row(lines: list[str], separator: str, numeric: list[bool]) -> int:
    run: list[int] = []
    for number, line in enumerate(lines[:HEADING_LINES]):
        row = cells.split(line, separator)
        if _is_samples(row, separator, numeric):
            if run or not _is_numbering(row):
                run.append(number)
        elif any(row):
            run = []
        if len(run) == SETTLED_ROWS:
            break
    if not run:
        raise InputError(NO_NUMBERS)
    return run[0]


def _is_samples(row: list[str], separator: str, numeric: list[bool]) -> bool:
    if not cells.fits(row, len(numeric), separator):
        return False
    wanted = [cell for cell, used in zip(row, numeric, strict=False) if used and cell]
    text = sum(not (cells.is_value(cell) or cells.is_missing(cell)) for cell in wanted)
    return 2 * text < len(wanted) and (len(row) > 1 or len(numeric) == 1)


def _is_numbering(row: list[str]) -> bool:
    """The heading 0,1,2,... that pandas gives an array."""
    names = [cell for cell in row if cell]
    return len(names) > 1 and names == [str(k) for k in range(len(names))]


def _trim_end(lines: list[str], separator: str, numeric: list[bool]) -> list[str]:
    """Drop a footer, and a last row that breaks off."""
    notes = []
    if len(last := cells.split(lines[-1], separator)) < len(numeric) and any(last):
        notes = [CUT_SHORT] if cells.is_value(last[0]) else []
        lines.pop()
    for _ in range(min(HEADING_LINES, len(lines) - 1)):
        row = cells.split(lines[-1], separator)
        if _is_samples(row, separator, numeric) and not row[0].lower().startswith(FOOTERS):
            break
        lines.pop()
    return notes
