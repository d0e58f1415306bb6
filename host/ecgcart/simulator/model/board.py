"""A board for the firmware: the chip's model, a serial port, and a clock that moves when told."""

import gc
import sys
from array import array

from ecgboard.ads1298 import SPI_HZ, SPI_PHASE, SPI_POLARITY
from ecgboard.board import PACKET_BYTES, TICKS_MASK
from ecgcore.layout import LANES
from ecgcore.port import TYPE_CHECKING, Buffer, const, micropython
from ecgcore.port import Buffer as ptr8

from .chip import Chip

if TYPE_CHECKING:
    from collections.abc import Callable

    from ecgboard.sampler import Sampler

_READ_US = const(150)  # the handler's time with a frame
_NOMINAL_US = const(2000)
_WATCHDOG_US = const(5_000_000)
_FIRST_WRAP_US = const(15_000_000)  # of the clock: early, so that short runs meet it too

_HEAP = __import__("micropython") if sys.implementation.name == "micropython" else None


def _later(ticks_us: int, duration_us: int) -> int:
    """The plain sum could pass 2^30, and so allocate."""
    return (ticks_us - TICKS_MASK - 1 + duration_us) & TICKS_MASK


@micropython.viper
def _cut(packet: ptr8, queue: ptr8, first: int) -> None:
    for at in range(int(PACKET_BYTES)):
        packet[at] = queue[first + at]


class SimulatedBoard:
    def __init__(self, write: "Callable[[bytearray], object]") -> None:
        self.spi = self.chip = Chip()
        self.chip.clock_at(SPI_HZ, SPI_POLARITY, SPI_PHASE)
        self.chip_select = self.chip.select_pin
        self.chip_reset = self.chip.reset_pin
        self.reset_by_watchdog = False
        self.tests = 0  # started
        # Faults to inject.
        self.host_reads = True
        self.data_ready_wired = True
        self.held_us = 0  # for how long the next conversion's interrupt is held up
        self.slow_us = 0  # added to the chip's period

        self._write = write
        self._packet = bytearray(PACKET_BYTES)
        self.handler: Callable[[object], None] | None = None
        self._now_us = self._conversion_us = TICKS_MASK - _FIRST_WRAP_US
        self._unfed_us = 0
        self._quiet = array("i", bytes(4 * LANES))
        self._received = bytearray(0)
        self._count = self._taken = 0

    def receive(self, data: bytearray, count: int) -> None:
        self._received = data
        self._count = count
        self._taken = 0

    def play(self, inputs: Buffer, frames: int) -> None:
        """Let that many conversions pass, or the time that they would take."""
        chip = self.chip
        period_us = chip.period_us() + self.slow_us if chip.converting else _NOMINAL_US
        for frame in range(frames):
            self._conversion_us = self._now_us = _later(self._conversion_us, period_us)
            if chip.converting:
                chip.convert(inputs, frame * LANES)
                self._interrupt(period_us)
        self._elapse(frames * period_us)

    def ticks_us(self) -> int:
        return self._now_us

    def on_data_ready(self, sampler: "Sampler") -> None:
        self.handler = sampler.interrupt

    def sleep_us(self, duration_us: int) -> None:
        if self.chip.converting and duration_us >= _NOMINAL_US:
            for _ in range(duration_us // (self.chip.period_us() + self.slow_us)):
                self.play(self._quiet, 1)
        else:
            self._now_us = _later(self._now_us, duration_us)
            if not self.chip.converting:
                self._conversion_us = self._now_us
            self._elapse(duration_us)

    def feed_watchdog(self) -> None:
        self._unfed_us = 0

    def read_byte(self) -> int:
        if self._taken == self._count:
            return -1
        self._taken += 1
        return self._received[self._taken - 1]

    def send(self, queue: bytearray, first: int, size: int) -> int:
        if not self.host_reads:
            return 0
        for packet in range(size // PACKET_BYTES):
            _cut(self._packet, queue, first + packet * PACKET_BYTES)
            self._write(self._packet)
        return size

    def protect(self, testing: bool) -> None:
        self.tests += testing

    def unlock_heap(self) -> None:
        if _HEAP:
            _HEAP.heap_unlock()
            gc.collect()

    def lock_heap(self) -> None:
        if _HEAP:
            _HEAP.heap_lock()

    def free_bytes(self) -> int:
        return 0  # the same on every target

    def _elapse(self, duration_us: int) -> None:
        self.chip.elapse(duration_us)
        self._unfed_us += duration_us if self.tests else 0
        assert self._unfed_us < _WATCHDOG_US, "the watchdog would have reset the board"

    def _interrupt(self, period_us: int) -> None:
        if self.handler is None or not self.data_ready_wired:
            return
        if self.held_us == 0:
            self.handler(None)
        elif self.held_us >= period_us:
            self.held_us -= period_us
        else:
            self._now_us = _later(self._now_us, self.held_us)
            self.held_us = max(self.held_us + _READ_US - period_us, 0)
            if self.held_us:  # the next conversion lands in the middle of this read
                self.chip.tear()
            self.handler(None)
