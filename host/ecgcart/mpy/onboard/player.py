"""Drives the core from hostio with the heap locked, and sends back every record.

In: a pair of int32 (step, frames) for each step, followed for FEED by one padded block.
Out, as int32: for each record its kind and the frames fed so far, then its fields by `Sender.put`.
"""

from array import array

import hostio
import micropython
from micropython import const

from ecgcore.layout import HOP_FRAMES, LANES
from ecgcore.port import TYPE_CHECKING

if TYPE_CHECKING:
    from typing import Any

    from ecgcore.core import Core

_FEED = const(0)
_LEARN = const(-1)  # as in ecgcart.stream; any other step is a marker
_REWIND = const(-2)


class Player:
    def __init__(self) -> None:
        self.header = array("i", (0, 0))
        self.block = array("i", range(HOP_FRAMES * LANES))
        self.frames = 0
        if hasattr(micropython, "alloc_emergency_exception_buf"):
            micropython.alloc_emergency_exception_buf(256)  # so that a MemoryError has its line

    def play(self, core: "Core") -> None:
        micropython.heap_lock()
        try:
            while hostio.readinto(self.header):
                self.obey(core, self.header[0], self.header[1])
            self.finish(core)
        finally:
            micropython.heap_unlock()

    def obey(self, core: "Core", step: int, frames: int) -> None:
        if step == _FEED:
            hostio.readinto(self.block)
            self.frames += frames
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


class Sender:
    """A listener. `fields` has the names in each class of record, and `kinds` numbers them."""

    def __init__(self, player: Player, kinds: "tuple[str, ...]", fields: "dict[str, Any]") -> None:
        self.player = player
        self.kinds = kinds
        self.fields = fields
        self.word = array("i", (0,))

    def send(self, record: object) -> None:
        self.put(self.kinds.index(type(record).__name__))
        self.put(self.player.frames)
        self.put(record)

    on_beat = on_epoch = on_trend = on_stage = on_summary = send

    def put(self, value: "Any") -> None:
        if isinstance(value, int):
            self.word[0] = value
            hostio.write(self.word, 4)
        elif isinstance(value, array):  # of uint16
            self.put(len(value))
            hostio.write(value, 2 * len(value))
        elif isinstance(value, list):
            for item in value:
                self.put(item)
        else:
            for name in self.fields[type(value).__name__]:
                self.put(getattr(value, name))
