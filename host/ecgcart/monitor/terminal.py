"""One line on standard error that follows the test, and single keys from standard input."""

import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from ..board.live import Live
from ..escaping import printable
from .controls import ACTIONS, Controls
from .status import status_of

REFRESH_S = 0.1
USUAL_COLUMNS = 80
KEY_HELP = "   ".join(f"{key.upper()}: {job.lower()}" for key, job in ACTIONS.items())

Keys = Callable[[], str]  # what was typed since the last call


def run(live: Live) -> None:
    if not sys.stderr.isatty():
        warned = False
        while live.poll():
            if not warned and (warning := live.collector.swap_warning):
                _write(f"warning: {warning}\n")
                warned = True
        return
    with _keyboard() as keys:
        if keys:
            _write(f"{KEY_HELP}\n")
        try:
            _follow(live, keys)
        finally:
            _show(live)
            _write("\n")


def status_line(live: Live, columns: int) -> str:
    """Faults come before the measurements, which a narrow terminal cuts off."""
    now = status_of(live)
    parts = now.clock, now.phase, now.rate, now.faults, now.measures
    return printable("  ".join(filter(None, parts)))[: columns - 1].ljust(columns - 1)


def _follow(live: Live, keys: Keys | None) -> None:
    controls = Controls(live)
    due_s = 0.0
    while live.poll():
        if time.monotonic() >= due_s:
            due_s = time.monotonic() + REFRESH_S
            for key in keys().lower() if keys else "":
                controls.press(key)
            _show(live)


def _show(live: Live) -> None:
    columns = USUAL_COLUMNS
    with suppress(OSError):
        columns = os.get_terminal_size(sys.stderr.fileno()).columns or columns
    _write(f"\r{status_line(live, columns)}")


def _write(text: str) -> None:
    with suppress(OSError):  # a terminal that has gone away must not end the test
        print(text, end="", file=sys.stderr, flush=True)


if sys.platform == "win32":
    import msvcrt

    from . import windows

    @contextmanager
    def _keyboard() -> Iterator[Keys | None]:
        yield windows.Keys(msvcrt) if sys.stdin.isatty() else None

else:
    import re
    import select
    import termios
    import tty

    ESCAPE_SEQUENCE = re.compile(r"\x1b(\[[^@-~]*|O)?.?")  # F2 and F3 end in Q and R

    @contextmanager
    def _keyboard() -> Iterator[Keys | None]:
        """Keys without Enter or echo; None where there is no keyboard."""
        if not (sys.stdin and sys.stdin.isatty()) or _in_background():
            yield None
            return
        saved = termios.tcgetattr(sys.stdin)
        tty.setcbreak(sys.stdin)
        try:
            yield _typed
        finally:
            with suppress(termios.error):
                termios.tcsetattr(sys.stdin, termios.TCSAFLUSH, saved)

    def _in_background() -> bool:
        """A background job that touches the terminal's settings is stopped."""
        try:
            return os.tcgetpgrp(sys.stdin.fileno()) != os.getpgrp()
        except OSError:
            return False

    def _typed() -> str:
        with suppress(OSError):
            if select.select([sys.stdin], [], [], 0)[0]:
                return ESCAPE_SEQUENCE.sub("", os.read(sys.stdin.fileno(), 256).decode("latin-1"))
        return ""
