"""The flags and the handling of a live test that `simulate` and `record` share."""

import argparse
import ctypes
import io
import signal
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from ecgcore.settings import PROFILE_NAMES

from .. import monitor, outputs
from ..board.session import Session
from ..errors import InputError
from ..monitor import windows
from ..outputs import text_summary
from ..result import Result

ENDING_NAMES = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")
ENDING_SIGNALS = [getattr(signal, name) for name in ENDING_NAMES if hasattr(signal, name)]


def add_shared_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--monitor", action="store_true", help="open the cart screen")
    add("--json", action="store_true", help="print the result as JSON, in place of the summary")
    add("--no-report", action="store_true", help="leave out report.html")
    add("--profile", choices=PROFILE_NAMES, default="default", help="the rules for measuring")
    add("--qrs-onset", type=float, metavar="MS", help="as for analyze")
    add("--qrs-end", type=float, metavar="MS", help="as for analyze")


def prepare(args: argparse.Namespace, out: Path | None) -> None:
    """Whatever would fail after the test fails before it."""
    if args.monitor:
        monitor.require_screen()
    if out:
        if out.exists() and not out.is_dir():
            raise InputError(f"--out takes a folder, and {out} is a file")
        out.mkdir(parents=True, exist_ok=True)


def watch(session: Session, args: argparse.Namespace) -> None:
    with _stopping_on_signal(session), ExitStack() as stack:
        if sys.platform == "win32":  # where a console that closes sends no SIGHUP
            stack.enter_context(windows.on_close(session.stop, ctypes.windll.kernel32))
        monitor.watch(session, screen=args.monitor)


def deliver(result: Result, args: argparse.Namespace, out: Path | None) -> None:
    """Files come first, since the terminal may be gone. It is told even if the disk is full."""
    try:
        if out:
            outputs.write(result, out, report=not args.no_report)
    finally:
        _show(result, args)
    if out:
        print(f"results are in {out}", file=sys.stderr)


def _show(result: Result, args: argparse.Namespace) -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")
    sys.stderr.writelines(f"warning: {warning}\n" for warning in result.data["warnings"])
    pieces = (
        outputs.json_pieces(result.data) if args.json else [text_summary.as_text(result.data), "\n"]
    )
    sys.stdout.writelines(pieces)


@contextmanager
def _stopping_on_signal(session: Session) -> Iterator[None]:
    """The first signal ends the test in good order. A second does what it usually does."""
    usual = {number: signal.getsignal(number) for number in ENDING_SIGNALS}

    def restore() -> None:
        for number, handler in usual.items():
            signal.signal(number, handler)

    def stop(number: int, frame: object) -> None:
        restore()
        session.stop()

    for number, handler in usual.items():
        if handler != signal.SIG_IGN:  # as under nohup
            signal.signal(number, stop)
    try:
        yield
    finally:
        restore()
