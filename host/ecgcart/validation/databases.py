"""The databases, and where their records lie in a download."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from ..errors import InputError

PHYSIONET = "https://physionet.org/files"
LUDB_LEADS = ("i", "ii", "iii", "avr", "avl", "avf", "v1", "v2", "v3", "v4", "v5", "v6")


@dataclass(frozen=True)
class Database:
    name: str
    credit: str
    url: str
    record: str  # these two are patterns: for the records' names, and their place in a release
    folder: str = ""
    suffixes: tuple[str, ...] = ("hea", "dat", "atr")  # of the files that a record needs
    telltales: tuple[str, ...] = ("atr",)  # by which a folder is known to hold this database

    def needs(self, path: str) -> bool:
        pattern = rf"{self.folder}{self.record}\.({'|'.join(self.suffixes)})"
        return re.fullmatch(pattern, path, re.ASCII) is not None


DATABASES = {
    "ludb": Database(
        name="ludb",
        credit="Lobachevsky University Electrocardiography Database (Kalyakulina et al. 2020)",
        url=f"{PHYSIONET}/ludb/1.0.1",
        folder="data/",
        record=r"\d{1,3}",
        suffixes=("hea", "dat", *LUDB_LEADS),
        telltales=("ii", "atr_ii"),  # releases 1.0.1 and 1.0.0
    ),
    "ptb": Database(
        name="ptb",
        credit="PTB Diagnostic ECG Database (Bousseljot et al. 1995), "
        "marked by Christov et al. 2006",
        url=f"{PHYSIONET}/ptbdb/1.0.0",
        folder=r"patient\d{3}/",
        record=r"s\d{4}[a-z_]re",
        suffixes=("hea", "dat", "xyz"),
        telltales=("hea",),
    ),
    "qtdb": Database(
        name="qtdb",
        credit="QT Database (Laguna et al. 1997)",
        url=f"{PHYSIONET}/qtdb/1.0.0",
        record=r"sele?\d+",
        suffixes=("hea", "dat", "q1c"),
        telltales=("q1c",),
    ),
    "mitdb": Database(
        name="mitdb",
        credit="MIT-BIH Arrhythmia Database (Moody and Mark 2001)",
        url=f"{PHYSIONET}/mitdb/1.0.0",
        record=r"[12]\d\d",  # which leaves out the excerpts in x_mitdb/
    ),
    "stdb": Database(
        name="stdb",
        credit="MIT-BIH ST Change Database (Albrecht 1983)",
        url=f"{PHYSIONET}/stdb/1.0.0",
        record=r"3\d\d",
    ),
}


def find_headers(database: Database, folder: Path) -> list[Path]:
    """The records at any depth: ZIP files and wget each wrap a release in folders of their own."""
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder; --download fetches the database into it")
    named = [path for path in folder.rglob("*.hea") if re.fullmatch(database.record, path.stem)]
    homes = {
        path.parent
        for path in named
        if any(path.with_suffix(f".{suffix}").exists() for suffix in database.telltales)
    }
    headers: dict[str, Path] = {}
    for path in sorted(named, key=lambda path: (len(path.stem), path.stem, path)):
        if path.parent in homes and headers.setdefault(path.stem, path) != path:
            raise InputError(f"{headers[path.stem]} and {path} are one record: name one's folder")
    if not headers:
        raise InputError(f"{folder} holds no annotated {database.name} record; try --download")
    return list(headers.values())


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """wfdb meets a damaged file with almost any exception, and does not name the file."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"cannot read {path}: {error}") from error
