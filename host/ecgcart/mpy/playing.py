"""Encodes frames and markers for onboard/player.py, which feeds them to the core on MicroPython."""

import struct
from collections.abc import Iterable, Iterator

from ecgcore.layout import HOP_FRAMES, LANES

from ..analysis.playback import Step
from .toolchain import ONBOARD

FEED = 0  # as in onboard/player.py
PLAYER = ONBOARD / "player.py"


def encode(steps: Iterable[Step]) -> Iterator[bytes]:
    """The input of onboard/player.py."""
    for step in in_hops(steps):
        if isinstance(step, int):
            yield struct.pack("<2i", step, 0)
        else:
            block = step.astype("<i4").tobytes().ljust(HOP_FRAMES * LANES * 4, b"\0")
            yield struct.pack("<2i", FEED, len(step)) + block


def in_hops(steps: Iterable[Step]) -> Iterator[Step]:
    for step in steps:
        if isinstance(step, int):
            yield step
        elif step.shape[1:] != (LANES,):
            raise ValueError(f"a block has the shape (frames, {LANES}), not {step.shape}")
        else:
            yield from (step[at : at + HOP_FRAMES] for at in range(0, len(step), HOP_FRAMES))
