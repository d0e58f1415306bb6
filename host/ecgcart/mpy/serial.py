"""Puts the emulator behind a pseudo-terminal, so that it looks like a board on a serial port."""

import os
import subprocess
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from . import emulator, toolchain


@contextmanager
def serial_board(
    files: Mapping[str, bytes] | None = None, heap_kb: int = emulator.PICO_HEAP_KB
) -> Iterator[str]:
    """Yields the path of a pseudo-terminal with a REPL behind it. Its flash starts with `files`."""
    toolchain.require(toolchain.missing("cortex-m"))
    with ExitStack() as stack:
        folder = Path(stack.enter_context(TemporaryDirectory(prefix="ecgcart-")))
        command = emulator.prepare(folder, files or {}, heap_kb, toolchain.ARCHS["cortex-m"])
        board_end, port = _terminal(stack)
        process = subprocess.Popen(
            [*command, "-chardev", "stdio,id=port,signal=off", "-serial", "chardev:port"],
            cwd=folder,
            stdin=board_end,
            stdout=board_end,
            stderr=subprocess.DEVNULL,
        )
        stack.callback(process.wait)
        stack.callback(process.kill)
        yield port


def _terminal(stack: ExitStack) -> tuple[int, str]:
    """The port's end stays open here too, so the board survives its clients' coming and going."""
    import tty  # not on Windows

    board_end, port_end = os.openpty()
    stack.callback(os.close, board_end)
    stack.callback(os.close, port_end)
    tty.setraw(port_end)
    return board_end, os.ttyname(port_end)
