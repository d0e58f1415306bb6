"""`ecgcart simulate`: a recording through the chip's model, the whole firmware and the link."""

import argparse
import math
import sys
from contextlib import suppress
from pathlib import Path

from ecgboard.protocol import LONGEST_TEST_FRAMES

from .. import frames, outputs
from ..analysis import make_settings, origin
from ..board.faults import BoardError, failed
from ..board.session import Session
from ..errors import InputError
from ..readers import open_recording
from ..recording import Recording
from ..result import Result
from ..simulator import serving, targets
from ..simulator.virtual import Patient, VirtualBoard
from . import live_test
from .input_flags import add_input_arguments, input_options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", type=Path, metavar="FILE", help="a recording")
    add("--target", choices=targets.TARGETS, default="host", help="what runs the firmware")
    add("--backend", help="the kernels or the build, as the target has them; see docs/board.md")
    add(
        "--speed",
        type=float,
        metavar="N",
        help="times real time (default: 1 with --serve or --monitor, else as fast as it goes)",
    )
    add("--serve", action="store_true", help="be a board on a pseudo-terminal, for `record`")
    add("--out", type=Path, metavar="DIR", help="write result.json, the tables and the report here")
    live_test.add_shared_arguments(parser)
    add_input_arguments(parser)


def run(args: argparse.Namespace) -> int:
    _check(args)
    recording = open_recording(args.file, **input_options(args))
    plan = frames.plan(recording)
    bounds_ms = (args.qrs_onset, args.qrs_end)
    settings = make_settings(args.profile, plan.lanes, plan.standard, bounds_ms)
    patient = Patient(recording, plan)
    speed = args.speed or (1.0 if args.serve or args.monitor else None)
    with targets.start(args.target, args.backend) as runner:
        live_test.prepare(args, args.out)
        board = VirtualBoard(runner, patient, speed)
        if args.serve:
            return _serve(board)
        session = Session(board, plan.names, settings)
        try:
            session.greet()
            # A Pico hears of the end over its link, a little late, so it is told beforehand.
            limit = patient.frames() if args.target == "pico" else LONGEST_TEST_FRAMES
            session.start(patient.lead_in_frames, min(limit, LONGEST_TEST_FRAMES), raw=args.monitor)
            live_test.watch(session, args)
        except BoardError as error:
            return failed(error)
    result = result_of(session, recording)
    result.origin = origin.of(args.file, recording, input_options(args), result.data["settings"])
    live_test.deliver(result, args, args.out)
    return 1 if session.failure else 0


def result_of(session: Session, recording: Recording) -> Result:
    """A whole run takes its length from the recording, which need not be at 500 Hz."""
    whole = math.isclose(session.time_s, recording.duration_s, abs_tol=0.01)
    return session.collector.result(
        recording.name,
        recording.fs_hz,
        recording.duration_s if whole else session.time_s,
        markers=session.markers,
        warnings=[*recording.warnings, *session.warnings()],
    )


def _check(args: argparse.Namespace) -> None:
    if args.speed is not None and not 0 < args.speed < math.inf:
        raise InputError("--speed must be a number above 0")
    chosen = (args.out, args.json, args.monitor, args.qrs_onset, args.qrs_end)
    if args.serve and (any(chosen) or args.profile != "default"):
        raise InputError("--serve is only the board: give output and analysis options to `record`")
    if args.backend == "blank" and not args.serve:
        raise InputError("a blank board takes no test: use --serve, and `ecgcart flash`")
    inputs = [Path(it) for it in (args.file, args.rest, args.markers) if it]
    for path in inputs:
        if (
            args.out
            and outputs.is_output(path.name)
            and path.resolve().parent == args.out.resolve()
        ):
            raise InputError(f"{path}: a result would overwrite it; choose another --out")


def _serve(board: VirtualBoard) -> int:
    with serving.terminal() as terminal, suppress(KeyboardInterrupt):
        print(terminal.port, flush=True)
        print(f"serving until Ctrl-C; try: ecgcart record --port {terminal.port}", file=sys.stderr)
        serving.serve(board, terminal)
    return 0
