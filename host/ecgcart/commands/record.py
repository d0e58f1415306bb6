"""`ecgcart record`: take a test from a board."""

import argparse
import sys
from contextlib import closing, suppress
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from ecgboard import protocol as wire
from ecgcore.layout import FS_HZ, HOP_FRAMES, LEAD_NAMES
from ecgcore.settings import PROFILE_NAMES

from ..analysis import analyze, make_settings, origin
from ..board import ports, rawfile
from ..board.faults import BoardError, failed
from ..board.session import Session
from ..errors import InputError
from ..readers.markers import seconds
from ..result import Result
from . import live_test

ALL_LANES = 0xFF


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--port", help="the board's serial port (default: the only board)")
    add(
        "--out",
        type=Path,
        metavar="DIR",
        help="write the signal and the results here (default: ecgcart-DATE-TIME)",
    )
    add(
        "--duration",
        default="1:00:00",
        metavar="T",
        help="the board ends the test by itself after this, in s or m:ss (default: an hour)",
    )
    add("--lead-in", default="10", metavar="T", help="time to learn before the test (default 10)")
    add("--resume", action="store_true", help="take up the board's latest test, and its verdicts")
    live_test.add_shared_arguments(parser)


def run(args: argparse.Namespace) -> int:
    settings = make_settings(args.profile, ALL_LANES, ALL_LANES, (args.qrs_onset, args.qrs_end))
    limit_frames = _frames("--duration", args.duration, FS_HZ, wire.LONGEST_TEST_FRAMES)
    lead_in_frames = _frames("--lead-in", args.lead_in, 0, wire.LONGEST_LEAD_IN_FRAMES)
    out = args.out or Path(f"ecgcart-{datetime.now():%Y%m%d-%H%M%S}")
    rawfile.check_unused(out)
    try:
        with ports.connect(args.port or ports.find_port()) as line:
            session = Session(line, LEAD_NAMES, settings)
            status = session.greet(fit=not args.resume)
            if args.resume:
                _check_profile(status.profile, settings.profile)
            elif status.phase != wire.IDLE:
                _warn("the board was in a test, which this one replaces")
            live_test.prepare(args, out)
            with closing(rawfile.RawFile(out, _warn)) as raw:
                session.on_frames, session.on_marker = raw.append, raw.mark
                if args.resume:
                    session.resume()
                else:
                    session.start(lead_in_frames // HOP_FRAMES * HOP_FRAMES, limit_frames, raw=True)
                print(f"recording to {raw.header}; Ctrl-C ends the test", file=sys.stderr)
                live_test.watch(session, args)
    except BoardError as error:
        return failed(error)
    if session.failure and session.collector.summary is None:
        _warn("if the board has kept its power, `ecgcart record --resume` gets its verdicts")
    if not (raw.frames or session.collector.epochs or session.collector.summary):
        return failed(f"nothing was recorded: {session.failure or 'ended in the lead-in'}")
    result = _result(session, raw.header, args)
    if raw.frames:  # corrections go to a folder of their own, since the board's result is unique
        saved = origin.of_file(raw.header, {}, result.data["settings"])
        result.origin = replace(saved, subfolder="corrected")
    if raw.fault:
        result.data["warnings"].insert(0, f"the end of the signal was not saved: {raw.fault}")
    live_test.deliver(result, args, out)
    if raw.fault:
        raise raw.fault
    return 1 if session.failure else 0


def _warn(text: str) -> None:
    with suppress(OSError):  # a terminal that has gone away must not end the test
        print(f"warning: {text}", file=sys.stderr)


def _check_profile(used: int, chosen: int) -> None:
    """The first release's firmware does not say which it used."""
    if used != chosen and 0 <= used < len(PROFILE_NAMES):
        raise InputError(
            f"the board's test is of another profile: add --profile {PROFILE_NAMES[used]}"
        )


def _frames(flag: str, time: str, least: int, most: int) -> int:
    frames = round(min(seconds(time) * FS_HZ, most + 1))
    if not least <= frames <= most:
        raise InputError(f"{flag} must be from {least // FS_HZ} to {most // FS_HZ:,} s")
    return frames


def _result(session: Session, header: Path, args: argparse.Namespace) -> Result:
    """The board's, or without its verdicts, that of the same core on the signal that was saved."""
    warnings = session.warnings()
    if session.collector.summary is None:
        try:
            result = analyze(header, args.profile, qrs_bounds_ms=(args.qrs_onset, args.qrs_end))
        except InputError as error:
            warnings.append(f"the saved signal could not be analysed: {error}")
        else:
            source = "the board gave no verdict, so these results are from the saved signal"
            result.data["warnings"][:0] = [*warnings, source]
            return result
    return session.collector.result(
        header.stem, FS_HZ, session.time_s, markers=session.markers, warnings=warnings
    )
