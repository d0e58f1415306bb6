"""`ecgcart validate`: score the methods against a public database's reference marks."""

import argparse
import json
import sys
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from ecgcore.settings import PROFILE_NAMES

from .. import __version__
from ..errors import InputError
from ..outputs import write_csv
from ..validation import beats, download, intervals, ludb, ptb, qtdb, tables
from ..validation.cases import Case
from ..validation.databases import DATABASES, Database, find_headers

FORMAT = 1
BEAT_DATABASES = ("mitdb", "stdb")
TITLES = {
    "agreement": "Error against the reference, in ms. Only the 95% columns leave out any error.",
    "uncertainty": "The default profile's reported uncertainty u, and the real error, in ms.",
    "detection": "Beats found within 150 ms of the reference.",
}

Tables = dict[str, list[tables.Row]]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("database", choices=DATABASES, help="mitdb and stdb score beats, and the rest QT")
    add("folder", type=Path, metavar="DIR", help="holds the records, at any depth")
    add("--download", action="store_true", help="first fetch what is missing into DIR")
    add("--mirror", metavar="URL", help="download from this copy of the release, not PhysioNet")
    add("--marks", type=Path, metavar="FILE", help="PTB's reference marks, if not in DIR")
    add(
        "--method",
        action="append",
        choices=intervals.METHODS,
        help="score only this profile or method; may be repeated",
    )
    add("--backend", choices=("c", "python"), help="the core's kernels")
    add("--out", type=Path, metavar="DIR", help="write the tables and Bland-Altman plots here")
    add("--json", action="store_true", help="print the tables as JSON")


def run(args: argparse.Namespace) -> int:
    database = DATABASES[args.database]
    names = _chosen_methods(args)
    if args.out:
        args.out.mkdir(parents=True, exist_ok=True)
    if args.download:
        _download(database, args)
    headers = find_headers(database, args.folder)
    score = _score_beats if database.name in BEAT_DATABASES else _score_intervals
    records, found = score(headers, names, args)
    summary = {
        "format": FORMAT,
        "version": __version__,
        "database": database.name,
        "credit": database.credit,
        "records": records,
        **found,
    }
    if args.out:
        (args.out / "scores.json").write_text(json.dumps(summary, indent=1), encoding="utf-8")
        _write_tables(found, args.out)
    print(json.dumps(summary, indent=1) if args.json else _as_text(database, records, found))
    return 0


def _chosen_methods(args: argparse.Namespace) -> list[str]:
    if args.mirror and not args.download:
        raise InputError("--mirror needs --download")
    if args.marks and args.database != "ptb":
        raise InputError("--marks is for ptb; the other databases carry their own")
    offered: Sequence[str]
    offered = beats.METHODS if args.database in BEAT_DATABASES else intervals.METHODS
    fault = "has no detector of its own"
    if args.database == "qtdb":
        offered, fault = PROFILE_NAMES, "gives no QT by the epoch, which qtdb needs"
    for name in args.method or ():
        if name not in offered:
            raise InputError(f"{name} {fault}; choose {' or '.join(offered)}")
    return [name for name in offered if name in (args.method or offered)]


def _download(database: Database, args: argparse.Namespace) -> None:
    if database.name == "ptb" and not (args.marks or ptb.find_marks(args.folder)):
        download.download_ptb_marks(args.folder, args.mirror)
    download.download(database, args.folder, args.mirror, lambda *n: _progress("file", *n))


def _score_beats(
    headers: list[Path], names: list[str], args: argparse.Namespace
) -> tuple[int, Tables]:
    scores = {path.stem: beats.compare(path, names, args.backend) for path in _counted(headers)}
    return len(scores), {"detection": tables.detection_rows(scores)}


def _score_intervals(
    headers: list[Path], names: list[str], args: argparse.Namespace
) -> tuple[int, Tables]:
    if args.database == "qtdb":
        by_case = _qtdb_pairs(headers, names, args)
    else:
        cases = _ptb_cases(headers, args) if args.database == "ptb" else _ludb_cases(headers)
        by_case = [intervals.compare(case, names, args.backend) for case in cases]
    pairs = [pair for case in by_case for pair in case]
    if args.out:
        from ..validation.plots import write_plots  # matplotlib takes a second to import

        write_plots(pairs, args.database.upper(), args.out)
        _write_tables({"pairs": [tables.tidy(asdict(pair)) for pair in pairs]}, args.out)
    return len(by_case), {
        "agreement": tables.agreement_rows(pairs),
        "uncertainty": tables.uncertainty_rows(pairs),
    }


def _qtdb_pairs(
    headers: list[Path], names: list[str], args: argparse.Namespace
) -> list[list[intervals.Pair]]:
    pairs = {path.stem: qtdb.compare(path, names, args.backend) for path in _counted(headers)}
    if not any(pairs.values()):
        raise InputError(f"no record in {args.folder} has three marked QT intervals in one epoch")
    _warn_of([name for name, found in pairs.items() if not found])
    return [found for found in pairs.values() if found]


def _ludb_cases(headers: list[Path]) -> Iterator[Case]:
    return map(ludb.read_case, _counted(headers))


def _ptb_cases(headers: list[Path], args: argparse.Namespace) -> Iterator[Case]:
    path = args.marks or ptb.find_marks(args.folder)
    if path is None:
        raise InputError(
            f"PTB's marks come separately: add --download, or put {ptb.MARKS_URL} in {args.folder}"
        )
    marks = ptb.read_marks(path)
    marked = [header for header in headers if ptb.record_key(header.stem) in marks]
    if not marked:
        raise InputError(f"{path} marks none of the records in {args.folder}")
    _warn_of([header.stem for header in headers if header not in marked])
    return (ptb.read_case(header, marks) for header in _counted(marked))


def _warn_of(unmarked: list[str]) -> None:
    if unmarked:
        print(f"warning: left out for want of marks: {', '.join(unmarked)}", file=sys.stderr)


def _counted(headers: Sequence[Path]) -> Iterator[Path]:
    for done, header in enumerate(headers, 1):
        yield header
        _progress("record", done, len(headers))


def _progress(noun: str, done: int, total: int) -> None:
    if sys.stderr.isatty():
        print(f"\r{noun} {done} of {total}", end="\n" if done == total else "", file=sys.stderr)


def _write_tables(found: Tables, folder: Path) -> None:
    for stem, rows in found.items():
        if rows:
            write_csv(folder / f"{stem}.csv", rows)


def _as_text(database: Database, records: int, found: dict[str, Any]) -> str:
    parts = [f"{TITLES[name]}\n{tables.as_text(rows)}" for name, rows in found.items() if rows]
    return "\n\n".join([f"{database.credit}: {records} records", *parts])
