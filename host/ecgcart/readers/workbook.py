"""Excel workbooks, through openpyxl. A sheet becomes text, which the table readers take."""

import re
import zipfile
from datetime import datetime, time, timedelta
from pathlib import Path

from ..errors import InputError
from . import limits
from .source import reading_as

FORMAT = "an Excel workbook"
MAGIC = b"PK\x03\x04"
OLD_MAGIC = b"\xd0\xcf\x11\xe0"  # .xls, and any workbook with a password


def is_workbook(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            return "xl/workbook.xml" in archive.namelist()
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        return False


def as_text(path: Path, limit_mb: int) -> tuple[str, list[str]]:
    """The sheet with the most cells, with tabs between them, and a note if there are others."""
    import openpyxl

    with reading_as(FORMAT), path.open("rb") as file:
        with zipfile.ZipFile(file) as archive:
            unpacked = sum(member.file_size for member in archive.infolist())
        limits.check_size(unpacked, limit_mb, "an unpacked workbook")
        book = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
        sheets, count = [], 0
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # writers often state them wrong
            lines = []
            for row in sheet.iter_rows(values_only=True):
                count += max(len(row), 1)
                if count > limits.WORKBOOK_CELLS:
                    raise InputError(f"is over the limit of {limits.WORKBOOK_CELLS:,} cells")
                lines.append(list(map(_text, row)))
            sheets.append(lines)
    sizes = [sum(bool(cell) for row in sheet for cell in row) for sheet in sheets]
    if not any(sizes):
        raise InputError("is a workbook with nothing in it")
    chosen = sizes.index(max(sizes))
    width = max(map(len, sheets[chosen]))
    if width * len(sheets[chosen]) > limits.WORKBOOK_CELLS:
        raise InputError(f"is over the limit of {limits.WORKBOOK_CELLS:,} cells")
    text = "".join("\t".join(row + [""] * (width - len(row))) + "\n" for row in sheets[chosen])
    others = sum(map(bool, sizes)) > 1
    return text, [f"only its largest sheet, number {chosen + 1}, is read"] * others


def _text(value: object) -> str:
    if isinstance(value, float):
        return re.sub(r"(\.\d{3})$", r"\g<1>0", repr(value))  # 1.2340 is never a thousand and more
    if isinstance(value, timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes:.0f}:{seconds:09.6f}"
    if isinstance(value, datetime | time):
        return value.isoformat()
    return "" if value is None else " ".join(str(value).split())
