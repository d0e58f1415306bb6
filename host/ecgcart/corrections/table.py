"""The corrections file: lines of `# name: value`, a heading, and a row to each correction."""

import re
from dataclasses import dataclass
from pathlib import Path

from ..errors import InputError
from ..readers.text import sheet
from .rows import COLUMNS, as_cell

VERSION = 1
_STATED = re.compile(r"#\s*(version|recording|fingerprint)\s*:(.*)", re.IGNORECASE)


@dataclass(frozen=True)
class Table:
    stated: dict[str, str]  # what the file says of itself
    rows: list[sheet.Row]  # the heading, if there is one, and the corrections

    def in_order(self) -> list[tuple[int, list[str]]]:
        """Each row's line, and its cells in the order of COLUMNS.

        A heading may give the columns in any order, and add others, such as a reader's notes.
        """
        if self.stated.get("version", str(VERSION)) != str(VERSION):
            raise InputError(f"is of version {self.stated['version']}; ecgcart reads {VERSION}")
        if not self.rows:
            raise InputError(f"is empty; its first line should be {','.join(COLUMNS)}")
        first, *body = self.rows
        if sheet.is_quantity(first.cells[0]):
            return [(row.line, row.cells) for row in self.rows]
        names = list(map(sheet.column_name, first.cells))
        if lacking := [name for name in COLUMNS if names.count(name) != 1]:
            raise InputError(f"line {first.line}: the heading needs one column named {lacking[0]}")
        places = [names.index(name) for name in COLUMNS]
        return [(row.line, [*map(row.cell, places), *row.cells[len(names) :]]) for row in body]


def read(path: Path) -> Table:
    rows = sheet.read_rows(path, "the file of corrections")
    remarks = [" ".join(row.cells) for row in rows if row.cells[0].startswith("#")]
    stated = {it[1].lower(): it[2].strip() for it in map(_STATED.fullmatch, remarks) if it}
    return Table(stated, [row for row in rows if not row.cells[0].startswith("#")])


def heading(name: str, fingerprint: str) -> str:
    """All that a saved file has before its rows."""
    stated = {"version": VERSION, "recording": as_cell(name), "fingerprint": fingerprint}
    lines = [f"# {key}: {value}" for key, value in stated.items() if value]
    return "\n".join(["# ecgcart corrections", *lines, ",".join(COLUMNS), ""])
