"""A reader's corrections: their file, and how they enter the core. See docs/report.md."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path

from ..errors import InputError
from ..escaping import printable
from ..recording import Recording
from . import identity, table
from .reviser import Reviser
from .rows import Row, Subject, given_rows

__all__ = ["SIDECAR", "Given", "Reviser", "Row", "beside", "load"]

SIDECAR = ".corrections.csv"

Given = str | os.PathLike[str] | Iterable[object]


def beside(recording_file: Path) -> Path | None:
    sidecar = recording_file.with_name(recording_file.stem + SIDECAR)
    return sidecar if os.path.isfile(sidecar) else None  # noqa: PTH113  (the name may be too long)


def load(given: Given, recording: Recording, leads: Sequence[str]) -> list[Row]:
    """From a file, or from rows. Raises InputError unless every row suits this recording."""
    subject = Subject(leads, recording.duration_s)
    if not isinstance(given, str | os.PathLike):
        return given_rows(given, subject)
    name = printable(os.fspath(given))
    try:
        found = table.read(Path(given))
    except OSError as error:
        raise InputError(f"{name}: {error.strerror or error}") from error
    try:
        lines = found.in_order()
        identity.check(found.stated.get("recording"), found.stated.get("fingerprint"), recording)
        return [subject.row(cells, f"line {number}") for number, cells in lines]
    except InputError as error:
        raise InputError(f"{name}: {printable(str(error))}") from error
