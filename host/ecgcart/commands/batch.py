"""Analyse many recordings, so that one bad file costs only itself."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Sequence
from concurrent.futures.process import BrokenProcessPool
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path
from typing import Any

from .. import outputs
from ..analysis import analyze
from ..errors import InputError
from ..escaping import printable
from ..outputs import text_summary
from ..readers import files
from ..readers.options import Options
from ..readers.source import NotARecordingError
from .workers import in_parallel

COHORT_TABLE = "summary.csv"
COHORT_START = b"file,status,error,results,"
NAME_CHARS = 60


@dataclass(frozen=True)
class Task:
    path: Path
    named: bool  # by the user, and not merely found in a folder
    folder: Path | None  # for its results
    report: bool
    json: bool
    options: dict[str, Any]  # of `analyze`


@dataclass(frozen=True)
class Outcome:
    task: Task
    status: str  # "ok", "failed", or "skipped" for a file in a folder that is no recording
    error: str | None = None
    figures: dict[str, Any] = field(default_factory=dict)
    warnings: Sequence[str] = ()
    json: str = ""

    def row(self) -> dict[str, Any]:
        written = self.task.folder.name if self.task.folder and self.status == "ok" else None
        head = {"file": str(self.task.path), "status": self.status, "error": self.error}
        return head | {"results": written} | dict.fromkeys(text_summary.ROW_KEYS) | self.figures


def gather(given: Sequence[Path], raw: str | None) -> dict[Path, bool]:
    """Each recording once, and whether it was named itself."""
    found: dict[Path, tuple[Path, bool]] = {}
    for entry in given:
        inside = [path for path in files.in_folder(entry, bool(raw)) if not _is_result(path)]
        for path in inside or [entry]:
            found.setdefault(_identity(path, raw), (path, not inside))
    return dict(found.values())


def _is_result(path: Path) -> bool:
    if path.name == COHORT_TABLE and path.is_file():
        with path.open("rb") as file:
            return file.read(len(COHORT_START)) == COHORT_START
    return outputs.is_output(path.name) and path.with_name(outputs.RESULT).exists()


def _identity(path: Path, raw: str | None) -> Path:
    """A record's header and its signal file are one recording."""
    try:
        return files.locate(path, Options(raw=raw)).resolve()
    except (InputError, OSError):
        return path


def folder_names(paths: Sequence[Path]) -> list[str]:
    """Names that differ even where a file system ignores case or how accents are stored."""
    taken = {COHORT_TABLE}
    numbers: dict[str, Iterator[int]] = defaultdict(lambda: count(1))
    names = []
    for path in paths:
        stem = unicodedata.normalize("NFC", path.stem)
        stem = re.sub(r"[^\w.-]", "_", stem)[:NAME_CHARS].strip(".") or "record"
        candidates = (stem if k == 1 else f"{stem}-{k}" for k in numbers[stem.casefold()])
        names.append(next(name for name in candidates if name.casefold() not in taken))
        taken.add(names[-1].casefold())
    return names


def run(tasks: Sequence[Task], jobs: int) -> Iterator[Outcome]:
    """In the order of the tasks."""
    if jobs == 1:
        yield from map(perform, tasks)
        return
    done = 0
    while done < len(tasks):
        try:
            for outcome in in_parallel(perform, tasks[done:], jobs):
                done += 1
                yield outcome
        except BrokenProcessPool:  # a worker was killed, perhaps over another task than this one
            yield _alone(tasks[done])
            done += 1


def _alone(task: Task) -> Outcome:
    try:
        (outcome,) = in_parallel(perform, [task], 1)
    except BrokenProcessPool:
        return Outcome(task, "failed", f"{printable(str(task.path))}: its process was killed")
    return outcome


def perform(task: Task) -> Outcome:
    try:
        result = analyze(task.path, **task.options)
        if task.folder:
            outputs.write(result, task.folder, report=task.report)
    except InputError as error:
        skipped = isinstance(error, NotARecordingError) and not task.named
        return Outcome(task, "skipped" if skipped else "failed", str(error))
    except Exception as error:  # a full disk, or a fault in ecgcart: the others may yet succeed
        return Outcome(task, "failed", printable(f"{task.path}: {type(error).__name__}: {error}"))
    text = "".join(outputs.json_pieces(result.data)) if task.json else ""
    return Outcome(
        task, "ok", None, text_summary.as_row(result.data), result.data["warnings"], text
    )
