"""Writes files so that each appears whole or not at all."""

import csv
import json
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from itertools import chain
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from ..escaping import inert

Row = Mapping[str, Any]
RENAME_TRIES = 20
RENAME_PAUSE_S = 0.1


@contextmanager
def staged(folder: Path, last: str = "") -> Iterator[Path]:
    """A place to write files. If all goes well they move into `folder`, ending with `last`."""
    folder.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(prefix=".ecgcart-", dir=folder) as stage:
        yield Path(stage)
        for path in sorted(Path(stage).iterdir(), key=lambda path: path.name == last):
            _replace(path, folder / path.name)


def _replace(fresh: Path, old: Path) -> None:
    """Windows refuses while a virus scanner, say, has either file open."""
    for _ in range(RENAME_TRIES - 1):
        with suppress(PermissionError):
            fresh.replace(old)
            return
        time.sleep(RENAME_PAUSE_S)
    fresh.replace(old)


def write_csv(path: Path, rows: Iterable[Row], columns: Iterable[str] = ()) -> None:
    """Every row has the keys of the first; `columns` head a table that has no row."""
    rest = iter(rows)
    first = next(rest, None)
    names = list(first or columns)
    with (
        staged(path.parent) as stage,
        (stage / path.name).open("w", newline="", encoding="utf-8") as file,
    ):
        table = csv.writer(file)
        table.writerow(map(inert, names))
        for row in chain([first] if first else [], rest):
            table.writerow([_cell(row[name]) for name in names])


def _cell(value: object) -> object:
    if isinstance(value, bool):
        return "true" if value else "false"
    return inert(value) if isinstance(value, str) else value


def json_pieces(data: Mapping[str, Any]) -> Iterator[str]:
    """JSON with a line to each beat and each epoch, made a piece at a time."""
    encode = json.JSONEncoder(allow_nan=False).encode
    for place, (key, value) in enumerate(data.items()):
        yield f"{',' if place else '{'}\n {encode(key)}: "
        if isinstance(value, list) and value:
            yield from (f"{',' if k else '['}\n  {encode(item)}" for k, item in enumerate(value))
            yield "\n ]"
        else:
            yield encode(value)
    yield "\n}\n"
