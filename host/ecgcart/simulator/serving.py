"""A virtual board on a pseudo-terminal."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import NoReturn

from ..board.conversation import Line
from ..errors import InputError
from .model import rig
from .steps import Step
from .virtual import VirtualBoard

BACKLOG_BYTES = 1 << 18  # beyond this the port takes no more, as when a host does not read


class Terminal:
    def __init__(self, board_end: int, port: str) -> None:
        self.port = port
        self._board_end = board_end
        self._backlog = bytearray()

    def relay(self, board: Line) -> bool:
        """Pass on what each side has for the other. False while the host is too far behind."""
        with suppress(BlockingIOError):
            board.write(os.read(self._board_end, 4096))
        self._backlog += board.read()
        with suppress(BlockingIOError):
            while self._backlog:
                del self._backlog[: os.write(self._board_end, self._backlog)]
        return len(self._backlog) < BACKLOG_BYTES


@contextmanager
def terminal() -> Iterator[Terminal]:
    """The port's end stays open here too, so that hosts may come and go."""
    if not hasattr(os, "openpty"):
        raise InputError("--serve needs a pseudo-terminal, which this system lacks")
    import tty

    board_end, port_end = os.openpty()
    try:
        tty.setraw(port_end)
        os.set_blocking(board_end, False)
        yield Terminal(board_end, os.ttyname(port_end))
    finally:
        os.close(board_end)
        os.close(port_end)


def serve(board: VirtualBoard, port: Terminal) -> NoReturn:
    keeping_up = True
    while True:
        if port.relay(board) != keeping_up:
            keeping_up = not keeping_up
            board.inject(Step(rig.HOST_STALLED, not keeping_up))
