"""Watching a test as it runs: the cart screen, or a status line in the terminal."""

import os
import subprocess
import sys
from importlib import import_module
from importlib.util import find_spec

from ..board.live import Live
from ..errors import InputError

__all__ = ["require_screen", "watch"]

PROBE = "import pyqtgraph; pyqtgraph.mkQApp()"
DISPLAY_VARIABLES = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")


def require_screen() -> None:
    """Fail before a test starts. Qt aborts where it has no display, so a child tries it first."""
    if find_spec("pyqtgraph") is None:
        raise InputError('--monitor needs the "monitor" extra: pip install ".[monitor]"')
    if sys.platform == "linux" and not any(map(os.environ.get, DISPLAY_VARIABLES)):
        raise InputError("--monitor cannot open a window: there is no display")
    probe = subprocess.run(
        [sys.executable, "-P", "-c", PROBE], capture_output=True, text=True, errors="replace"
    )
    if probe.returncode:
        said = probe.stderr.strip().splitlines() or ["Qt did not start"]
        cause = said[-1] if said[0].startswith("Traceback") else said[0]
        raise InputError(f"--monitor cannot open a window: {cause}")
    import_module(".screen", __name__)  # takes seconds, which a running test does not have


def watch(live: Live, *, screen: bool = False) -> None:
    """Poll `live` until the test is over."""
    if screen:
        from .screen import run
    else:
        from .terminal import run
    run(live)
