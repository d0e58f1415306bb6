"""`ecgcart analyze`: measure one recording, or a cohort."""

import argparse
import io
import json
import sys
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ecgcore.settings import PROFILE_NAMES

from .. import figures, methods, outputs
from ..analysis import analyze, backends, make_settings
from ..errors import InputError
from ..escaping import printable
from ..outputs import text_summary
from ..readers.options import checked
from . import batch
from .input_flags import add_input_arguments, input_options

# heading, key in the cohort's table
COLUMNS = (
    ("beats", "beats"),
    ("HR", "rest_median_hr_bpm"),
    ("QRS", "rest_median_qrs_ms"),
    ("QT", "rest_median_qt_ms"),
    ("late QTd", "qtd_late_ms"),
    ("dispersion", "qtd_verdict"),
    ("ST", "st_guideline_verdict"),
)
OF_ONE_RECORDING = ("rest", "markers", "corrections")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files", nargs="+", type=Path, metavar="FILE", help="recordings, or folders"
    )
    add = parser.add_argument_group("output").add_argument
    add("--out", type=Path, metavar="DIR", help="write result.json, the tables and the report here")
    add("--json", action="store_true", help="print the result as JSON, in place of the summary")
    add("--no-report", action="store_true", help="leave out report.html")
    add("--jobs", type=int, default=1, metavar="N", help="recordings at a time (default 1)")
    add_input_arguments(parser)
    add = parser.add_argument_group("analysis").add_argument
    add("--profile", choices=PROFILE_NAMES, default="default", help="the rules for measuring")
    add("--backend", choices=("c", "python"), help="the core's kernels; results are the same")
    add(
        "--with",
        dest="methods",
        action="append",
        default=[],
        metavar="NAME",
        help=f"also run {', '.join(methods.NAMES)} or all; may be repeated",
    )
    add(
        "--angina",
        type=int,
        choices=figures.ANGINA_GRADES,
        help="for the Duke score: 0 none, 1 during the test, 2 the reason for stopping",
    )
    add("--qrs-onset", type=float, metavar="MS", help="for the ST verdict, from a beat's time: -40")
    add("--qrs-end", type=float, metavar="MS", help="likewise: 50")
    add = parser.add_mutually_exclusive_group().add_argument
    add("--corrections", metavar="FILE", help="apply the corrections that a report saved")
    add("--no-corrections", action="store_true", help="ignore NAME.corrections.csv beside FILE")


def run(args: argparse.Namespace) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a legacy console has no − or ≥
    options = _checked_options(args)
    if len(args.files) == 1 and not _is_folder(args.files[0]):
        return _run_one(args.files[0], args, options)
    return _run_many(args, options)


def _checked_options(args: argparse.Namespace) -> dict[str, Any]:
    """What is wrong for every file is said once, before any work."""
    names = [name.strip() for entry in args.methods for name in entry.split(",")]
    methods.check(name for name in names if name != "all")
    bounds_ms = (args.qrs_onset, args.qrs_end)
    make_settings(args.profile, 1, 1, bounds_ms)
    backends.load(args.backend or backends.default())
    checked(args.fs, args.leads, args.units, args.gain)
    if args.jobs < 1:
        raise InputError("--jobs must be 1 or more")
    if args.out and args.out.exists() and not args.out.is_dir():
        raise InputError(f"--out takes a folder, and {args.out} is a file")
    return input_options(args) | {
        "profile": args.profile,
        "backend": args.backend,
        "methods": methods.NAMES if "all" in names else names,
        "angina": args.angina,
        "qrs_bounds_ms": bounds_ms,
        "corrections": False if args.no_corrections else args.corrections,
    }


def _is_folder(path: Path) -> bool:
    return path.is_dir() and not Path(f"{path}.hea").is_file()


def _run_one(path: Path, args: argparse.Namespace, options: dict[str, Any]) -> int:
    if args.out:
        inputs = [path, *(Path(options[key]) for key in OF_ONE_RECORDING if options.get(key))]
        _spare([file for file in inputs if outputs.is_output(file.name)], args.out)
    result = analyze(path, **options)
    for warning in result.data["warnings"]:
        print(f"warning: {warning}", file=sys.stderr)
    if args.out:
        outputs.write(result, args.out, report=not args.no_report)
    if args.json:
        sys.stdout.writelines(outputs.json_pieces(result.data))
    else:
        print(text_summary.as_text(result.data))
    if args.out:
        print(f"results are in {args.out}", file=sys.stderr)
    return 0


def _spare(inputs: list[Path], out: Path) -> None:
    for path in inputs:
        if path.exists() and out.exists() and path.resolve().parent.samefile(out):
            raise InputError(f"{path}: a result would overwrite it; choose another --out")


def _run_many(args: argparse.Namespace, options: dict[str, Any]) -> int:
    from tqdm import tqdm

    tasks = _tasks(args, options)
    rows: list[dict[str, Any]] = []
    printed = 0
    with tqdm(total=len(tasks), unit="file", disable=None, leave=False) as progress:
        for outcome in batch.run(tasks, args.jobs):
            with progress.external_write_mode():
                _tell(outcome)
                if args.json and outcome.status != "skipped":
                    print("," if printed else "[", _as_json(outcome), sep="\n", end="")
                    printed += 1
            rows.append(outcome.row())
            progress.update()
    if args.out:
        outputs.write_csv(args.out / batch.COHORT_TABLE, rows)
    print(("\n]" if printed else "[]") if args.json else _as_table(rows))
    counts = Counter(row["status"] for row in rows)
    where = f"; results are in {args.out}" if args.out else ""
    print(f"{counts['ok']} analysed, {counts['failed']} failed{where}", file=sys.stderr)
    return 2 if counts["failed"] or not counts["ok"] else 0


def _tasks(args: argparse.Namespace, options: dict[str, Any]) -> list[batch.Task]:
    found = batch.gather(args.files, args.raw)
    if len(found) == 1 and (only := next(iter(found))).is_dir():
        raise InputError(f"{only}: there is no recording in this folder")
    for key in OF_ONE_RECORDING:
        if options.get(key):
            raise InputError(f"--{key} belongs to one recording, so give just that one")
    if args.out:
        _spare([path for path in found if path.name.lower() == batch.COHORT_TABLE], args.out)
        args.out.mkdir(parents=True, exist_ok=True)
    folders = [args.out and args.out / name for name in batch.folder_names(list(found))]
    return [
        batch.Task(path, named, folder, not args.no_report, args.json, options)
        for (path, named), folder in zip(found.items(), folders, strict=True)
    ]


def _tell(outcome: batch.Outcome) -> None:
    for warning in outcome.warnings:
        print(f"warning: {printable(str(outcome.task.path))}: {warning}", file=sys.stderr)
    if outcome.error:
        prefix = "skipped" if outcome.status == "skipped" else "ecgcart"
        print(f"{prefix}: {outcome.error}", file=sys.stderr)


def _as_json(outcome: batch.Outcome) -> str:
    failure = {"file": str(outcome.task.path), "error": outcome.error}
    return outcome.json.rstrip() or json.dumps(failure)


def _as_table(rows: Sequence[dict[str, Any]]) -> str:
    lines = [["file", *(heading for heading, _ in COLUMNS)]]
    for row in rows:
        cells = [_cell(row[key]) for _, key in COLUMNS]
        if row["status"] != "skipped":
            lines.append(
                [printable(row["file"]), *(cells if row["status"] == "ok" else ["failed"])]
            )
    widths = [max(len(line[k]) for line in lines if k < len(line)) for k in range(len(lines[0]))]
    text = [
        "  ".join([name.ljust(widths[0]), *map(str.rjust, cells, widths[1:])])
        for name, *cells in lines
    ]
    return "\n".join(
        [*text, "", "HR (bpm), QRS and QT (ms) are medians at rest.", text_summary.NOTICE]
    )


def _cell(value: object) -> str:
    return "-" if value is None else f"{value:.0f}" if isinstance(value, float) else str(value)
