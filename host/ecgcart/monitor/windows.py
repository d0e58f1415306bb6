"""What a Windows console does differently: its special keys, and its closing."""

import ctypes
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from threading import Event
from typing import Any

SPECIAL_KEY = (b"\x00", b"\xe0")  # the first of two codes; the second may be any letter's
CLOSE_EVENTS = (2, 5, 6)  # the console is closed, the user logs off, the system shuts down
LONGEST_GRACE_S = 30  # Windows allows about 5 s

_handlers: list[object] = []  # one that is running must outlive its block


class Keys:
    """What was typed since the last call. `console` is the module `msvcrt`."""

    def __init__(self, console: Any) -> None:
        self._console = console
        self._special = False

    def __call__(self) -> str:
        typed = ""
        while self._console.kbhit():
            code = self._console.getch()
            second, self._special = self._special, not self._special and code in SPECIAL_KEY
            if not (second or self._special):
                typed += code.decode("latin-1")
        return typed


@contextmanager
def on_close(stop: Callable[[], object], kernel32: Any) -> Iterator[None]:
    """Windows calls a handler on a thread of its own, and ends the process when it returns."""
    stopping = Event()

    def handle(event: int) -> bool:
        if event not in CLOSE_EVENTS:
            return False
        stopping.set()
        stop()
        time.sleep(LONGEST_GRACE_S)  # while the main thread saves the results, and exits
        return True

    prototype = getattr(ctypes, "WINFUNCTYPE", ctypes.CFUNCTYPE)
    _handlers.append(handler := prototype(ctypes.c_int, ctypes.c_uint)(handle))
    kernel32.SetConsoleCtrlHandler(handler, True)
    try:
        yield
    finally:
        if not stopping.is_set():  # or it is still needed
            kernel32.SetConsoleCtrlHandler(handler, False)
