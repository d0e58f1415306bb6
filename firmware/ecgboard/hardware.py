"""A real board. Only this module and `pico` touch `machine`, the clock or the serial port."""

import gc
import select
import sys
import time

import machine
import micropython

from ecgcore import kernels
from ecgcore.port import TYPE_CHECKING, const

from .ads1298 import SPI_HZ, SPI_PHASE, SPI_POLARITY
from .app import App
from .board import PACKET_BYTES
from .pinmaps import PinMap

_RP2 = sys.platform == "rp2"
if _RP2:
    from . import pico

if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from .sampler import Sampler

_WATCHDOG_MS = const(5000)
_BUS_NAPS = const(2)  # of up to 1 ms each, in which a bus that is awake shows it
_CTRL_C = const(3)
# By processor, the atomic-clear alias of the watchdog's CTRL register, whose bit 30 is ENABLE.
_WATCHDOG_CLEAR = {"RP2040": 0x4005B000, "RP2350": 0x400DB000}


class Hardware:
    def __init__(self, pins: PinMap) -> None:
        pin = machine.Pin
        self.chip_select = pin(pins.chip_select, pin.OUT, value=1)
        self.chip_reset = pin(pins.reset, pin.OUT, value=1)
        self.spi = _bus(pins)
        self.ticks_us: Callable[[], Any] = time.ticks_us  # an int, whatever the stubs say
        self.reset_by_watchdog = machine.reset_cause() == machine.WDT_RESET
        self._data_ready = pin(pins.data_ready, pin.IN, pin.PULL_UP)
        self._watchdog: machine.WDT | None = None
        self._bus = pins.spi
        self._reader: pico.DmaReader | None = None
        self._bus_watch: Any = pico.new_bus_watch() if _RP2 else True
        self._bus_awake: Callable[[Any], bool] = pico.bus_awake if _RP2 else bool
        self._byte = bytearray(1)
        self._input = _poller(sys.stdin, select.POLLIN)
        self._poll_output = _poller(sys.stdout, select.POLLOUT).ipoll
        self._read = sys.stdin.buffer.readinto
        self._write: Callable[[Any, int, int], object] = sys.stdout.buffer.write

    def on_data_ready(self, sampler: "Sampler") -> None:
        if _RP2 and pico.RP2040:
            self._reader = pico.DmaReader(self._bus, sampler)
        handler = (self._reader or sampler).interrupt
        self._data_ready.irq(handler, machine.Pin.IRQ_FALLING, hard=True)

    def sleep_us(self, duration_us: int) -> None:
        time.sleep_us(duration_us)

    def rest(self, duration_ms: int) -> None:
        if self._reader is not None and duration_ms > 1:
            self._reader.rest(duration_ms)
        elif duration_ms:
            time.sleep_ms(duration_ms)

    def feed_watchdog(self) -> None:
        if self._watchdog is not None:
            self._watchdog.feed()

    def read_byte(self) -> int:
        for _ in self._input.ipoll(0):
            self._read(self._byte)
            return self._byte[0]
        return -1

    @micropython.viper
    def send(self, queue: object, first: int, size: int) -> int:
        """While the bus is suspended, TinyUSB's poll says yes and its write never returns."""
        poll, write = self._poll_output, self._write
        awake, watch = self._bus_awake, self._bus_watch
        sent = naps = 0
        while sent < size:
            room = 0
            for _ in poll(0):
                room = 1
            if not awake(watch):  # after the poll: a bus that is awake now was awake then
                if naps == _BUS_NAPS:
                    break
                naps += 1
                time.sleep_ms(1)
            elif room:
                write(queue, first + sent, PACKET_BYTES)
                sent += int(PACKET_BYTES)
            else:
                break
        return sent

    def protect(self, testing: bool) -> None:
        micropython.kbd_intr(-1 if testing else _CTRL_C)
        if testing and self._watchdog is None:
            self._watchdog = machine.WDT(timeout=_WATCHDOG_MS)

    def unlock_heap(self) -> None:
        micropython.heap_unlock()
        gc.collect()

    def lock_heap(self) -> None:
        micropython.heap_lock()

    def free_bytes(self) -> int:
        gc.collect()
        return gc.mem_free()

    def release(self) -> bool:
        """Leave the board fit for the REPL. False if a watchdog that cannot be stopped runs on."""
        self._data_ready.irq(None)
        if self._reader is not None:
            self._reader.close()
        micropython.kbd_intr(_CTRL_C)
        if self._watchdog is None:
            return True
        for processor, address in _WATCHDOG_CLEAR.items():
            if sys.implementation._machine.endswith(processor):
                machine.mem32[address] = 1 << 30
                return True
        return False


def _bus(pins: PinMap) -> machine.SPI:
    routed = {"sck": pins.clock, "mosi": pins.mosi, "miso": pins.miso}
    routes: dict[str, Any] = {
        name: machine.Pin(pin) for name, pin in routed.items() if pin is not None
    }
    bus: machine.SPI = machine.SPI(
        pins.spi, SPI_HZ, polarity=SPI_POLARITY, phase=SPI_PHASE, **routes
    )
    return bus


def _poller(stream: object, event: int) -> select.poll:
    poller = select.poll()
    poller.register(stream, event)
    poller.ipoll(0)  # its first call allocates
    return poller


def run(board: Hardware) -> None:
    """Until the host sends QUIT, or Ctrl-C between tests."""
    micropython.alloc_emergency_exception_buf(256)
    try:
        app = App(board, kernels)
        board.lock_heap()
        while app.running:
            board.rest(app.turn())
        app.close()
    except KeyboardInterrupt:
        pass
    finally:
        micropython.heap_lock()  # locks nest, and unlocking once too often would lock for good
        while micropython.heap_unlock() > 0:
            pass
        released = board.release()
    if not released:
        machine.reset()  # now, and not in the middle of what the REPL was wanted for
