"""What a simulated board is told to do, and what it answers."""

from collections.abc import Callable
from typing import NamedTuple


class Step(NamedTuple):
    kind: int  # see model/rig.py
    value: int = 0
    data: bytes = b""


class Progress(NamedTuple):
    sent: bytes  # by the firmware, during the step
    tests: int  # how many it has started
    frames: int  # as in its STATUS, when a test has just started


Runner = Callable[[Step], Progress]
