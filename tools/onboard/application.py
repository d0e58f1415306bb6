"""Meters the whole firmware on the emulator, for tools/budget_app.py."""

import hostio
from model.rig import Rig, serve

from ecgcore.port import TYPE_CHECKING

if TYPE_CHECKING:
    from typing import Any

    from ecgboard.app import App
    from ecgcore.port import Kernels

_MASK = (1 << 30) - 1


class MeteredRig(Rig):
    """Counts the instructions of a test. Those of the chip's model are left out."""

    def __init__(self, kernels: "Kernels") -> None:
        super().__init__(kernels, lambda packet: hostio.write(packet, len(packet)))
        self.thousands = self.longest_turn = self.longest_interrupt = 0
        self.loop_stack = self.interrupt_stack = 0
        self._rest = 0
        self._sampler: Any = None
        self._handler: Any = None
        self._metered = self._interrupt  # bound while the heap is open

    def run(self, app: "App") -> None:
        if self._sampler is None:
            self._sampler, self._handler = app._sampler, self.board.handler
            self._sampler._read = len  # a built-in, as SPI.readinto is; `_interrupt` reads
            self.board.handler = self._metered
        rest_ms = 0
        while rest_ms == 0:
            testing = app.status.phase
            began = hostio.instructions()
            rest_ms = app.turn()
            ended = hostio.instructions()
            if testing:
                self.longest_turn = max(self.longest_turn, self._add(ended - began))

    def _interrupt(self, pin: object) -> None:
        handler, instructions = self._handler, hostio.instructions
        self.board.chip.readinto(self._sampler._frame)
        if not self.interrupt_stack:
            self.loop_stack = hostio.stack_peak()  # so far, which takes in the imports
            before = hostio.stack_peak()
            handler(pin)
            self.interrupt_stack = hostio.stack_peak() - before
            return
        began = instructions()
        handler(pin)
        ended = instructions()
        if self.app and self.app.status.phase:
            self.longest_interrupt = max(self.longest_interrupt, self._add(ended - began))

    def _add(self, count: int) -> int:
        self._rest += count & _MASK
        self.thousands += self._rest // 1000
        self._rest %= 1000
        return count & _MASK


def meter(kernels: "Kernels") -> None:
    rig = MeteredRig(kernels)
    serve(rig, hostio.readinto, hostio.write)
    rig.board.unlock_heap()
    stack = max(rig.loop_stack, hostio.stack_peak()) + rig.interrupt_stack
    print(rig.thousands, rig.longest_turn, rig.longest_interrupt, stack)
