"""Tell a file's format from its content, and find the recordings in a folder."""

import os
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path

from ..errors import InputError
from . import binary, limits, text, workbook
from .decoding import SNIFFED_BYTES, sniff
from .options import Options
from .source import NotARecordingError, Source

THESIS_SUFFIXES = (".exr", ".res")
SUFFIXES = (".hea", ".edf", ".bdf", ".xml", ".scp", ".dcm", ".ecg", ".npy", ".npz")
SUFFIXES_OF_TEXT = (".csv", ".tsv", ".txt", ".xlsx")
SUFFIXES_UNLESS_WFDB = (".mat",)
SUFFIXES_IF_RAW = (".bin", ".raw", ".dat")
NEVER_RECORDINGS = re.compile(
    r"(\.|~\$).*|(readme|licen[cs]e|sha256sums|records)(\.txt)?"
    r"|(.*\.)?(markers|corrections)( ?\(\d+\))?\.(csv|xlsx)|.*\.truth\.csv"
)
# The version, and then either a date or a line that is too long for text and ends in a count.
EDF = re.compile(
    rb"(0[ \0]{7}|\xffBIOSEMI)(.{160}..[.:/-]..[.:/-]|[^\n\r]{244} *\d{1,4}[ \0]*[^\n\r]{250})",
    re.DOTALL,
)
# Section 0 points at itself, counting from 1 or from 0, or else bears the format's name.
SCP = re.compile(rb".{8}\0\0(.{12}\0\0.{4}[\x06\x07]\0\0\0|.{6}SCPECG)", re.DOTALL)
DICOM = re.compile(rb"(.{128})?DICM", re.DOTALL)
BARE_DICOM = re.compile(rb"[\x02\x08]\0.\0([A-Z]{2}.\0|.\0\0\0)", re.DOTALL)  # its first tag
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
    """A reader that needs a library is imported only then: some take a second to load."""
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
    if SCP.match(head):
        from .carts import scp

        return scp.read(path)
    bare = bool(options.raw) or path.suffix.lower() in THESIS_SUFFIXES
    if DICOM.match(head) or (BARE_DICOM.match(head) and not bare):
        from .carts import dicom

        return dicom.read(path)
    if head.startswith(workbook.MAGIC) and workbook.is_workbook(path):
        return _read_workbook(path, options)
    for magic, reader in (
        (b"ISHNE1.0", binary.read_ishne),
        (b"\x93NUMPY", binary.read_npy),
        (workbook.MAGIC, binary.read_npz),
    ):
        if head.startswith(magic):
            return reader(path)
    if bare:
        return binary.read_raw(path, options)
    # Version 4 has no mark of its own, and Octave may save text under this suffix.
    if head.startswith(b"MATLAB ") or (path.suffix.lower() == ".mat" and b"\0" in head[:4]):
        from . import matlab

        return matlab.read(path, options)
    if head.startswith(workbook.OLD_MAGIC):
        raise InputError("is an old or locked Office file; save it as .xlsx or CSV")
    if sniff(head).lstrip().startswith("<"):
        from . import markup

        return markup.read(path)
    return text.read(path, options)


def _read_workbook(path: Path, options: Options) -> Source:
    table, notes = workbook.as_text(path, limits.WORKBOOK_MB)
    if table.count("\n") < limits.SHORTEST_S * limits.LOWEST_HZ:
        raise NotARecordingError("has too few rows to be an ECG; give a row to each sample")
    source = text.read_text(table, options)
    source.warnings += notes
    return source


def in_folder(folder: Path, raw: bool) -> Iterator[Path]:
    """At any depth, and each WFDB record once."""
    suffixes = [*SUFFIXES, *SUFFIXES_OF_TEXT, *SUFFIXES_UNLESS_WFDB, *THESIS_SUFFIXES]
    suffixes += SUFFIXES_IF_RAW * raw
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
