"""Finds a result's signal again, so that a result need not hold a file open or in memory."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..readers import files, open_recording
from ..readers.options import Options
from ..recording import Recording
from ..result import Origin

# The signal needs no markers, so not even a file of them beside it is read again.
UNMARKED = {"markers": (), "stages": None, "recovery": None}


def of(
    source: object,
    recording: Recording,
    options: dict[str, Any],
    settings: dict[str, Any],
    methods: Sequence[str] = (),
) -> Origin:
    """`options` opened `source` as `recording`, and `settings` are the result's."""
    rest = options.get("rest")
    if _is_path(source) and (rest is None or _is_path(rest)):
        return of_file(source, options, settings, methods)
    return Origin(held=recording)


def of_file(
    source: Any, options: dict[str, Any], settings: dict[str, Any], methods: Sequence[str] = ()
) -> Origin:
    options = {key: value for key, value in options.items() if value is not None}
    paths = {"source": file_of(source, options)}
    if "rest" in options:
        paths["rest"] = file_of(options["rest"], options)
    chosen = {k.removesuffix("_ms"): v for k, v in settings.items() if v not in (None, "default")}
    flags = _flags(options | chosen | ({"with": methods} if methods else {}))
    return Origin(
        opening=options | UNMARKED | paths,
        stamps={path: _stamp(path) for path in paths.values()},
        command=() if flags is None else ("analyze", str(source), *flags),
    )


def file_of(source: Any, options: dict[str, Any]) -> Path:
    return files.locate(Path(source), Options(raw=options.get("raw"))).absolute()


def reopen(origin: Origin | None) -> Recording:
    """Raises InputError, with the cause, if the signal is no longer at hand."""
    if origin and origin.held:
        return origin.held
    if not origin or not origin.opening:
        raise InputError("the result does not hold it")
    for path, stamp in origin.stamps.items():
        if _stamp(path) != stamp:
            raise InputError(f"{path.name} has changed or gone since it was analysed")
    return open_recording(**origin.opening)


def _is_path(source: object) -> bool:
    return isinstance(source, str | os.PathLike)


def _stamp(path: Path) -> tuple[int, int] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_size, status.st_mtime_ns


def _flags(values: dict[str, Any]) -> list[str] | None:
    """None if some value cannot be typed on a command line, such as markers in pairs."""
    words = []
    for key, value in values.items():
        items = value if isinstance(value, list | tuple) else [value]
        if not all(isinstance(item, str | int | float | os.PathLike) for item in items):
            return None
        flag = f"--{key.replace('_', '-')}"
        words += [flag] if value is True else [flag, ",".join(map(str, items))]
    return words
