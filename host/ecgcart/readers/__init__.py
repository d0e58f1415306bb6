"""Open a recording, whatever its format. docs/analyze.md describes the formats and options."""

import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from ..errors import InputError
from ..escaping import printable
from ..recording import Marker, Recording, Signal
from . import files, plausibility
from . import markers as marking
from .arrays import from_array
from .assembly import assemble
from .joining import join
from .markers import Time
from .options import Options, checked


def open_recording(
    source: object,
    *,
    fs: float | None = None,
    leads: str | Sequence[str] | None = None,
    units: str | None = None,
    gain: float | None = None,
    raw: str | None = None,
    rest: object = None,
    markers: str | os.PathLike[str] | Iterable[Marker | tuple[Time, str]] | None = None,
    stages: str | Iterable[Time] | None = None,
    recovery: Time | None = None,
) -> Recording:
    """`source` and `rest` are each a path, an array of samples x leads, or a Recording.

    Raises InputError with one line that names the file and the cause.
    """
    options = checked(fs, leads, units, gain, raw)
    recording = _open(source, options, with_sidecar=markers is None)
    resting = None if rest is None else _open(rest, options)
    with _naming(source):
        if resting is not None:
            recording = join(resting, recording)
        notes = list(recording.warnings)
        found = recording.markers if markers is None else marking.given(markers, recording, notes)
        kept = marking.tidied(
            marking.with_times(found, stages, recovery), recording.duration_s, notes
        )
    return replace(recording, markers=kept, warnings=notes)


def _open(source: object, options: Options, with_sidecar: bool = False) -> Recording:
    if isinstance(source, Recording):
        return source
    with _naming(source):
        if isinstance(source, str | os.PathLike):
            recording = _open_file(files.locate(Path(source), options), options, with_sidecar)
        else:
            recording = assemble("", from_array(source), options)
        recording.warnings += plausibility.doubts(recording)

    def read(start: int, stop: int) -> Signal:
        with _naming(source):
            return recording.read(start, stop)

    return replace(recording, read=read)


def _open_file(path: Path, options: Options, with_sidecar: bool) -> Recording:
    recording = assemble(printable(path.stem), files.read(path, options), options)
    sidecar = path.with_name(path.stem + marking.SIDECAR)
    # Path.is_file would raise if the name is too long.
    if with_sidecar and os.path.isfile(sidecar):  # noqa: PTH113
        recording.markers = marking.given(sidecar, recording, recording.warnings)
    return recording


@contextmanager
def _naming(source: object) -> Iterator[None]:
    name = source.name if isinstance(source, Recording) else "the array"
    if isinstance(source, str | os.PathLike):
        name = printable(str(source))
    try:
        yield
    except InputError as error:
        raise type(error)(f"{name}: {printable(str(error))}") from error
    except OSError as error:
        raise InputError(f"{name}: {error.strerror or error}") from error
