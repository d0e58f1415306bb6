"""`ecgcart verify`: check fixed point against float, and backend against backend."""

import argparse
import io
import json
import os
import sys
from collections.abc import Iterator
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import Any

from tqdm import tqdm

from ecgcore.settings import PROFILE_NAMES

from ..errors import InputError
from ..outputs.files import staged
from ..readers import open_recording
from ..readers.source import NotARecordingError
from ..verify import baseline, builtin, checks, meter, probed_runs, render
from ..verify.evidence import SLOW_PCT, Evidence, Plan
from ..verify.trial import LEAST_SLOW_S, RecordingTrial
from . import batch
from .input_flags import add_input_arguments, input_options
from .workers import in_parallel

Source = Path | int  # a file, or the number of a built-in trial
Task = tuple[Source, str | None]  # with a slow backend to run, or None for all else


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("files", nargs="*", type=Path, metavar="FILE", help="or folders (default: a synthetic set)")
    add(
        "--backends",
        metavar="A,B",
        help=f"some of {', '.join(probed_runs.NAMES)} (default: all that are installed)",
    )
    add("--profile", choices=PROFILE_NAMES, help="only this one (default: both)")
    add("--baseline", type=Path, metavar="FILE", help="fail on, and list, what has moved since")
    add("--save-baseline", type=Path, metavar="FILE", help="store this build's results")
    add("--json", action="store_true", help="print the report as JSON, in place of the tables")
    add("--verbose", action="store_true", help="also list what passed, and each near tie")
    add("--junit", type=Path, metavar="FILE", help="also write it as JUnit XML")
    add("--jobs", type=int, metavar="N", help="processes to use (default: one for each core)")
    add(
        "--share",
        type=float,
        default=SLOW_PCT,
        metavar="PCT",
        help=f"of each recording, and {LEAST_SLOW_S} s at least, that the slow backends play "
        f"(default {SLOW_PCT})",
    )
    add_input_arguments(parser)


def run(args: argparse.Namespace) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a legacy console has no µ
    sources = _sources(args)
    _check_outputs(args)
    stored = baseline.load(args.baseline) if args.baseline else None
    profiles = [args.profile] if args.profile else PROFILE_NAMES
    snapshots = bool(args.baseline or args.save_baseline)
    plan = Plan(_backends(args.backends), profiles, snapshots, args.share, not args.files)

    evidence = Evidence()
    for found in _examine_all(sources, input_options(args), plan, args.jobs or _cores()):
        evidence.merge(found)
    report = checks.judge(plan, evidence, stored)

    if args.save_baseline:
        baseline.save(args.save_baseline, evidence.snapshots)
    if args.junit:
        with staged(args.junit.parent) as folder:
            (folder / args.junit.name).write_bytes(render.as_junit(report))
    text = render.as_text(report, args.verbose)
    if args.json:
        text = json.dumps(render.as_dict(report), indent=1)
    try:
        print(text, flush=True)
    except BrokenPipeError:  # a reader that leaves early must not turn a failure into status 0
        if report.passed:
            raise
        sys.stdout = io.StringIO()
    return 0 if report.passed else 1


def _backends(asked: str | None) -> list[str]:
    names = probed_runs.NAMES if asked is None else [name.strip() for name in asked.split(",")]
    reasons = {name: probed_runs.missing(name) for name in names}
    for name, reason in reasons.items():
        if reason and asked is not None:
            raise InputError(f"backend {name!r}: {reason}")
        if reason:
            print(f"warning: backend {name} is left out: {reason}", file=sys.stderr)
    return [name for name, reason in reasons.items() if not reason]


def _sources(args: argparse.Namespace) -> list[Source]:
    if args.jobs is not None and args.jobs < 1:
        raise InputError("--jobs must be 1 or more")
    if not 0 <= args.share <= 100:
        raise InputError("--share must be from 0 to 100")
    options = input_options(args)
    if not args.files:
        if options:
            raise InputError(f"--{next(iter(options))} describes a file, and none is given")
        return list(range(len(builtin.TRIALS)))
    found = batch.gather(args.files, args.raw)
    if paths := [path for path, named in found.items() if _opens(path, named, options)]:
        return list(paths)
    raise InputError("there is no recording among these files")


def _opens(path: Path, named: bool, options: dict[str, Any]) -> bool:
    """Before the work, so that a bad file does not end a long run half way."""
    try:
        open_recording(path, **options)
    except NotARecordingError as error:
        if named:
            raise
        print(f"skipped: {error}", file=sys.stderr)
        return False
    return True


def _check_outputs(args: argparse.Namespace) -> None:
    """Before the work, and so that no recording or other file is written over by mistake."""
    for path, start in ((args.save_baseline, baseline.START), (args.junit, render.JUNIT_START)):
        if path and path.exists():
            with path.open("rb") as file:
                head = file.read(len(start))
            if head and head != start:
                raise InputError(f"{path}: exists, and `verify` did not write it")
    if args.junit and args.save_baseline and args.junit.resolve() == args.save_baseline.resolve():
        raise InputError("--junit and --save-baseline name the same file")


def _cores() -> int:
    """Those that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _examine_all(
    sources: list[Source], options: dict[str, Any], plan: Plan, jobs: int
) -> Iterator[Evidence]:
    shared = sources[: len(builtin.RECORDINGS)] if plan.built_in else sources
    tasks: list[Task] = [(source, backend) for source in shared for backend in plan.slow]
    tasks += [(source, None) for source in sources]
    examine = partial(_examine, options=options, plan=plan)
    parallel = min(jobs, len(tasks)) > 1
    results = in_parallel(examine, tasks, jobs) if parallel else map(examine, tasks)
    yield from tqdm(results, total=len(tasks), unit="run", disable=None, leave=False)


@cache
def _meter() -> meter.Meter:
    return meter.Meter(meter.sources())


def _examine(task: Task, options: dict[str, Any], plan: Plan) -> Evidence:
    source, slow = task
    if isinstance(source, Path):
        trial = RecordingTrial(open_recording(source, **options), str(source))
    elif slow:
        trial = builtin.RECORDINGS[source]()
        if source == 0 and plan.slow_pct < builtin.TREND_PCT:
            plan = replace(plan, slow_pct=builtin.TREND_PCT, profiles=plan.profiles[:1])
    else:
        return builtin.TRIALS[source]().run(plan, _meter())
    return trial.run_slow(plan, _meter(), slow) if slow else trial.run(plan, _meter())
