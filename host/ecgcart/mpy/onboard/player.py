"""Feeds the core from hostio, by default with the heap locked.

Each step arrives as a pair of int32 (step, frames), followed for FEED by one padded block.
"""

from array import array

import hostio
import micropython
from micropython import const

from ecgcore.layout import HOP_FRAMES, LANES
from ecgcore.port import TYPE_CHECKING

if TYPE_CHECKING:
    from ecgcore.core import Core

_FEED = const(0)
_LEARN = const(-1)  # as in ecgcart.analysis.playback; any other step is a marker
_REWIND = const(-2)


class Player:
    def __init__(self) -> None:
        self.header = array("i", (0, 0))
        self.block = array("i", range(HOP_FRAMES * LANES))
        if hasattr(micropython, "alloc_emergency_exception_buf"):
            micropython.alloc_emergency_exception_buf(256)  # so that a MemoryError has its line

    def play(self, core: "Core", locked: bool = True) -> None:
        if locked:
            micropython.heap_lock()
        try:
            while hostio.readinto(self.header):
                self.obey(core, self.header[0], self.header[1])
            self.finish(core)
        finally:
            if locked:
                micropython.heap_unlock()

    def obey(self, core: "Core", step: int, frames: int) -> None:
        if step == _FEED:
            hostio.readinto(self.block)
            core.feed(self.block, frames)
        elif step == _LEARN:
            core.learn()
        elif step == _REWIND:
            core.rewind()
        else:
            core.mark(step)

    def finish(self, core: "Core") -> None:
        core.finish()
        while core.step():
            pass
