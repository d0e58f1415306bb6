"""Prints what the firmware takes on the emulated Cortex-M3, and fails when a target is missed."""

import argparse
import os
import sys
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial

import budget_app
import budget_module
from budget_app import Figure
from ecgcart import InputError, frames, mpy, synth
from ecgcart.analysis import playback
from ecgcore.settings import PROFILE_NAMES, Settings
from footprint import Memory, Timing, time_core, weigh_core

FRAME_INSTRUCTIONS = {"native": 4_000, "viper": 13_000}
STEP_INSTRUCTIONS = 3_000_000
STATE_BYTES = 72 * 1024

# The default plan: 14 minutes, from 70 to 150 bpm. These make every stage do its work.
TEST = {"seed": 1, "ectopics_per_min": 2, "mains_uv": 50, "st_depression_uv": 150}
QUICK = {"rest_s": 10, "exercise_s": 90, "recovery_s": 40}  # the same course in a sixth of the time
FUNCTIONS_SHOWN = 15


@dataclass(frozen=True)
class Run:
    backend: str
    profile: str
    timing: Timing
    memory: Memory


def exercise_steps(quick: bool) -> list[playback.Step]:
    recording = synth.exercise_test(**TEST, **(QUICK if quick else {})).recording
    return list(playback.steps(recording, frames.plan(recording)))


def measure(steps: list[playback.Step], backend: str, profile: str, arch: str) -> Run:
    settings = Settings(PROFILE_NAMES.index(profile))
    timing = time_core(steps, settings, backend, arch)
    return Run(backend, profile, timing, weigh_core(settings, backend, arch))


def figures(run: Run) -> list[Figure]:
    timing, memory = run.timing, run.memory
    per_frame = -(-sum(timing.steps) // timing.frames)
    return [
        ("instructions a frame", per_frame, FRAME_INSTRUCTIONS[run.backend]),
        ("longest step while acquiring", max(timing.steps[: timing.ending]), STEP_INSTRUCTIONS),
        ("longest step after finish", max(timing.steps[timing.ending :]), STEP_INSTRUCTIONS),
        ("state, bytes", memory.state_bytes, STATE_BYTES),
        ("code in the heap, bytes", memory.code_bytes, None),
        ("least heap for both, KB", memory.least_heap_kb, None),
        ("C stack, bytes", timing.stack_bytes, None),
        (".mpy files, bytes", memory.mpy_bytes, None),
    ]


def misses(title: str, rows: Iterable[Figure]) -> list[str]:
    return [
        f"missed: {title}: {label} is {value:,}, over {limit:,}"
        for label, value, limit in rows
        if limit is not None and value > limit
    ]


def print_row(label: str, cells: Iterable[str]) -> None:
    print(f"{label:<40}{''.join(f' {cell:>15}' for cell in cells)}")


def print_breakdown(
    title: str, runs: list[Run], counts: Callable[[Timing], dict[str, int]], most: int | None = None
) -> None:
    columns = [
        {name: count / run.timing.frames for name, count in counts(run.timing).items() if count}
        for run in runs
    ]
    names = sorted({name for column in columns for name in column})
    names.sort(key=lambda name: -max(column.get(name, 0) for column in columns))
    print_row(f"\n{title:<40}", map(title_of, runs))
    for name in names[:most]:
        print_row(f"  {name}", (f"{column.get(name, 0):,.1f}" for column in columns))


def own_costs(timing: Timing, *, of_kernels: bool) -> dict[str, int]:
    return {
        name.removeprefix("kernels."): cost.own
        for name, cost in timing.functions.items()
        if name.startswith("kernels.") == of_kernels
    }


def title_of(run: Run) -> str:
    return f"{run.backend} {run.profile}"


def print_core(runs: list[Run], functions: int) -> None:
    print_breakdown("Instructions a frame, by stage", runs, Timing.by_stage)
    print_breakdown("by kernel", runs, lambda it: own_costs(it, of_kernels=True))
    print_breakdown(
        "by Python function", runs, lambda it: own_costs(it, of_kernels=False), functions
    )
    print_figures("The core", {title_of(run): figures(run) for run in runs})


def print_figures(title: str, columns: dict[str, list[Figure]]) -> None:
    print_row(f"\n{title:<40}", [*columns, "target"])
    for row in zip(*columns.values(), strict=True):
        limits = dict.fromkeys(f"{limit:,}" for _, _, limit in row if limit)
        print_row(f"  {row[0][0]}", [*(f"{value:,}" for _, value, _ in row), " | ".join(limits)])


def check_core(args: argparse.Namespace, pool: ThreadPoolExecutor) -> list[str]:
    steps = exercise_steps(args.quick)
    cases = [(backend, profile) for backend in args.backend for profile in args.profile]
    runs = list(pool.map(lambda case: measure(steps, case[0], case[1], args.arch), cases))
    print(f"{args.arch} on an emulator, {runs[0].timing.frames:,} frames of eight leads")
    print_core(runs, args.functions)
    return [miss for run in runs for miss in misses(title_of(run), figures(run))]


def check_application(backends: list[str], pool: ThreadPoolExecutor) -> list[str]:
    columns = dict(zip(backends, pool.map(budget_app.measure, backends), strict=True))
    print_figures(f"The whole application, {budget_app.ARCH}", columns)
    return [miss for it, rows in columns.items() for miss in misses(f"{it} application", rows)]


def check_module(backends: list[str], pool: ThreadPoolExecutor) -> list[str]:
    missed = []
    for name, case in budget_module.CASES.items():
        measured = pool.map(partial(budget_module.measure, case), backends)
        columns = dict(zip(backends, measured, strict=True))
        print_figures(f"ecgembed, {name}", columns)
        missed += [miss for it, rows in columns.items() for miss in misses(f"{it} {name}", rows)]
    return missed


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    part = parser.add_mutually_exclusive_group()
    part.add_argument("--quick", action="store_true", help="a short test, and the core only")
    part.add_argument("--application", action="store_true", help="the whole application only")
    part.add_argument("--module", action="store_true", help="ecgembed only")
    parser.add_argument(
        "--backend", nargs="+", choices=FRAME_INSTRUCTIONS, default=["native", "viper"]
    )
    parser.add_argument("--profile", nargs="+", choices=PROFILE_NAMES, default=PROFILE_NAMES)
    parser.add_argument("--arch", choices=mpy.NATIVE_ARCHS, default="armv7m")
    parser.add_argument("--functions", type=int, default=FUNCTIONS_SHOWN, help="how many to list")
    return parser.parse_args()


def main() -> int:
    args = parse_arguments()
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        whole = not (args.quick or args.application or args.module)
        missed = check_core(args, pool) if whole or args.quick else []
        missed += check_application(args.backend, pool) if whole or args.application else []
        missed += check_module(args.backend, pool) if whole or args.module else []
    print("", *missed or ["Every target is met."], sep="\n")
    return int(bool(missed))


if __name__ == "__main__":
    try:
        sys.exit(main())
    except InputError as error:
        sys.exit(str(error))
