"""Tell a file's format from its content, and find the recordings in a folder."""

import os
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path

from ..errors import InputError
from . import binary, limits
from .decoding import SNIFFED_BYTES, sniff
from .options import Options
from .source import Source

THESIS_SUFFIXES = (".exr", ".res")
SUFFIXES = (".hea", ".edf", ".bdf", ".xml", ".scp", ".dcm", ".ecg", ".npy", ".npz")
SUFFIXES_OF_TEXT = (".csv", ".tsv", ".txt")
SUFFIXES_IF_RAW = (".bin", ".raw", ".dat")
NEVER_RECORDINGS = re.compile(
    r"(\.|~\$).*|(readme|licen[cs]e|sha256sums|records)(\.txt)?"
    r"|(.*\.)?(markers|corrections)\.(csv|xlsx)|.*\.truth\.csv"
)
EDF = re.compile(rb"(0 {7}|\xffBIOSEMI).{160}..[.:/-]..[.:/-]", re.DOTALL)  # version, then a date
SCP = re.compile(rb".{8}\0\0.{12}\0\0.{4}\x07\0\0\0", re.DOTALL)  # section 0 points at itself
SEARCHED_HEADERS = 2000


def locate(path: Path, options: Options) -> Path:
    """The file to read: for a WFDB record's signal file or bare name, its header."""
    if path.is_dir() and not _header_of(path).is_file():
        raise InputError("is a folder, not a recording")
    if path.exists() and not (path.is_file() or path.is_dir()):
        raise InputError("is not a regular file; save it to one first")
    if not path.is_file():
        if not _header_of(path).is_file():
            raise InputError("no such file")
        return _header_of(path)
    if options.raw or path.suffix.lower() in (*SUFFIXES, *SUFFIXES_OF_TEXT, *THESIS_SUFFIXES):
        return path
    own = path.with_suffix(".hea")
    if own.is_file():
        return own
    beside = islice(sorted(path.parent.glob("*.hea")), SEARCHED_HEADERS)
    return next((header for header in beside if path.name in _named_in(header)), path)


def read(path: Path, options: Options) -> Source:
    """Each reader is imported only when it is needed: some libraries take a second to load."""
    with path.open("rb") as file:
        head = file.read(SNIFFED_BYTES)
    if not head:
        raise InputError("is empty")
    if path.suffix == ".hea":
        from . import physionet

        return physionet.read(path)
    if EDF.match(head):
        from . import edf

        return edf.read(path)
    if head[128:132] == b"DICM" or SCP.match(head):
        from . import carts

        return carts.read_scp(path) if SCP.match(head) else carts.read_dicom(path)
    for magic, reader in (
        (b"ISHNE1.0", binary.read_ishne),
        (b"\x93NUMPY", binary.read_npy),
        (b"PK\x03\x04", binary.read_npz),
    ):
        if head.startswith(magic):
            return reader(path)
    if options.raw or path.suffix.lower() in THESIS_SUFFIXES:
        return binary.read_raw(path, options)
    return _read_text(path, head, options)


def _read_text(path: Path, head: bytes, options: Options) -> Source:
    if head.startswith(b"MATLAB"):
        raise InputError("is a MATLAB file without a WFDB header; save it as CSV or NumPy")
    if sniff(head).lstrip().startswith("<"):
        from . import markup

        return markup.read(path)
    from . import text

    return text.read(path, options)


def in_folder(folder: Path, raw: bool) -> Iterator[Path]:
    """At any depth, and each WFDB record once."""
    suffixes = (*SUFFIXES, *SUFFIXES_OF_TEXT, *THESIS_SUFFIXES, *(SUFFIXES_IF_RAW * raw))
    for place, folders, names in os.walk(folder):
        here = Path(place)
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        paths = [here / name for name in sorted(names)]
        parts = {name for path in paths if path.suffix == ".hea" for name in _named_in(path)}
        for path in paths:
            if (
                path.suffix.lower() in suffixes
                and not NEVER_RECORDINGS.fullmatch(path.name.lower())
                and (path.stem if path.suffix == ".hea" else path.name) not in parts
            ):
                yield path


def _header_of(record: Path) -> Path:
    return Path(f"{record}.hea")


def _named_in(header: Path) -> list[str]:
    """The signal files or the segments of a WFDB header."""
    lines = []
    with suppress(OSError):
        if header.is_file() and header.stat().st_size <= limits.HEADER_MB * 1e6:
            lines = header.read_text(encoding="latin-1").splitlines()
    return [words[0] for words in map(str.split, lines) if words and words[0][0] != "#"][1:]
