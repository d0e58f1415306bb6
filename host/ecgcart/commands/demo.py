"""`ecgcart demo`: analyse a synthetic exercise test and write its report."""

import argparse
import sys
from pathlib import Path

from ecgcore.settings import PROFILE_NAMES

from .. import outputs
from ..analysis import analyze
from ..outputs import text_summary
from ..result import Origin
from ..synth import Plan, synthesise

PLAN = Plan(seed=2, dispersion_ms=80, st_depression_uv=220, ectopics_per_min=2, noise_uv=15)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--out",
        type=Path,
        default=Path("ecgcart-demo"),
        metavar="DIR",
        help="write the report and the results here (default ecgcart-demo)",
    )
    parser.add_argument(
        "--profile", choices=PROFILE_NAMES, default="default", help="the rules for measuring"
    )
    parser.add_argument("--corrections", metavar="FILE", help="as for analyze")


def run(args: argparse.Namespace) -> int:
    recording = synthesise(PLAN).recording
    result = analyze(recording, args.profile, angina=0, corrections=args.corrections)
    result.origin = Origin(held=recording, command=("demo", "--profile", args.profile))
    for warning in result.data["warnings"]:
        print(f"warning: {warning}", file=sys.stderr)
    outputs.write(result, args.out, report=True)
    print(text_summary.as_text(result.data))
    print(
        f"\nThe test was made with {PLAN.dispersion_ms:g} ms of QT dispersion and "
        f"{PLAN.st_depression_uv:g} µV of ST depression in late exercise.\n"
        f"Open {args.out / outputs.REPORT} in a browser."
    )
    return 0
