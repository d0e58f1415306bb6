"""What only a Pico's processor has: a DMA to read frames, and a count of the USB bus's frames.

Registers are named as in the RP2040's datasheet.
"""

# The assembler's names are not Python's.
# ruff: noqa: F821
# mypy: disable-error-code="name-defined"

import sys
from time import ticks_add, ticks_us

import machine
import rp2
from uctypes import addressof

from ecgcore.buffers import int32s
from ecgcore.port import TYPE_CHECKING, Buffer, const, micropython

from .ads1298 import FRAME_BYTES
from .board import TICKS_MASK
from .cadence import conversions
from .ring import MODE, STREAMING, claim

if TYPE_CHECKING:
    from typing import Any

    from .sampler import Sampler

    ptr32 = Any  # in viper, both a type and a cast

RP2040 = sys.implementation._machine.endswith("RP2040")  # or else an RP2350

# Viper is slow to convert an address beyond 2^30, so these are kept in arrays.
_TIMERAWL = 0x40054028 if RP2040 else 0x400B0028  # the µs that `ticks_us` reads
_SOF_RD = 0x50110048
_SSPDR = (0x4003C008, 0x40040008)  # by bus
_DREQ_SPI0_TX = const(16)  # then SPI0_RX, SPI1_TX and SPI1_RX
# The words of a DMA channel.
_AL1_CTRL = const(4)
_AL1_TRANS_COUNT_TRIG = const(7)
_AL2_WRITE_ADDR_TRIG = const(11)
_BUSY = const(1 << 24)
_ALARM_MS = const(100)
_DOZE_INTERRUPTS = const(6)

# The addresses that the interrupt needs.
_RECEIVER = const(0)
_SENDER = const(1)
_SLOTS = const(2)
_STATE = const(3)
_CADENCE = const(4)
_TIMER = const(5)

# The state of `bus_awake`.
_FRAME = const(0)
_LOOKED_US = const(1)
_IDLE_US = const(2)  # the longest that the bus can have been idle
_CLOCK = const(3)  # addresses
_COUNTER = const(4)
_MOST_IDLE_US = const(2500)  # a device takes the bus for suspended after 3 ms


class DmaReader:
    """Has the DMA clock each frame into the ring. To wait for the bus would take 5% of the time."""

    def __init__(self, bus: int, sampler: "Sampler") -> None:
        self._otherwise = sampler.interrupt
        self._zero = bytearray(1)
        self._channels = receiver, sender = rp2.DMA(), rp2.DMA()
        request = _DREQ_SPI0_TX + 2 * bus
        receiving = receiver.pack_ctrl(size=0, inc_read=False, treq_sel=request + 1)
        sending = sender.pack_ctrl(size=0, inc_read=False, inc_write=False, treq_sel=request)
        receiver.config(read=_SSPDR[bus], count=FRAME_BYTES, ctrl=receiving)
        sender.config(read=self._zero, write=_SSPDR[bus], ctrl=sending)
        registers = receiver.registers, sender.registers  # type: ignore[attr-defined]
        self._addresses = int32s(6)
        self._addresses[_TIMER] = _TIMERAWL
        for index, it in enumerate(registers + (sampler.slots, sampler.state, sampler.cadence)):
            self._addresses[index] = addressof(it)
        # It ends a rest if DRDY does not.
        self._alarm = machine.Timer(-1, period=_ALARM_MS, callback=lambda _: None)

    @micropython.viper
    def interrupt(self, pin: object) -> None:
        addresses = ptr32(self._addresses)
        receiver = ptr32(addresses[_RECEIVER])
        while receiver[_AL1_CTRL] & _BUSY:  # only when a conversion has torn the read before
            pass
        if ptr32(addresses[_STATE])[MODE] != STREAMING:
            self._otherwise(pin)
            return
        count = conversions(addresses[_CADENCE], ptr32(addresses[_TIMER])[0] & TICKS_MASK)
        at = int(claim(addresses[_SLOTS], addresses[_STATE], count))
        receiver[_AL2_WRITE_ADDR_TRIG] = addresses[_SLOTS] + at
        ptr32(addresses[_SENDER])[_AL1_TRANS_COUNT_TRIG] = FRAME_BYTES

    def rest(self, duration_ms: int) -> None:
        """Until the first interrupt after that. `sleep_ms` would set a timer anew at each one."""
        until_us: Any = ticks_add(ticks_us(), 1000 * duration_ms)
        while _doze(until_us, self._addresses):  # in bytecode, where the USB stack gets its turn
            pass

    def close(self) -> None:
        self._alarm.deinit()
        for channel in self._channels:
            while channel.active():
                pass
            channel.close()


# Sleeps through a few interrupts. It returns 0 once the ticks in r0 have come; r1 is the addresses.
@micropython.asm_thumb  # type: ignore[attr-defined]
def _doze(r0, r1):  # type: ignore[no-untyped-def]
    ldr(r1, [r1, 4 * _TIMER])
    mov(r2, _DOZE_INTERRUPTS)
    label(SLEEP)
    wfi()
    ldr(r3, [r1, 0])
    sub(r3, r0, r3)
    add(r3, r3, r3)  # ticks have 30 bits
    add(r3, r3, r3)
    cmp(r3, 0)
    ble(DUE)
    sub(r2, 1)
    bne(SLEEP)
    mov(r0, 1)
    b(END)
    label(DUE)
    mov(r0, 0)
    label(END)


def new_bus_watch() -> Buffer:
    watch = int32s(5)
    watch[_CLOCK], watch[_COUNTER] = _TIMERAWL, _SOF_RD
    return watch


@micropython.viper
def bus_awake(watch: ptr32) -> bool:
    """True if the USB bus cannot have been suspended yet, as its frames' numbers show.

    It is False when called after a long pause, and True again a millisecond later.
    """
    now_us = ptr32(watch[_CLOCK])[0]
    frame = ptr32(watch[_COUNTER])[0]
    idle_us = (now_us - watch[_LOOKED_US]) & TICKS_MASK
    if frame == watch[_FRAME]:
        idle_us += watch[_IDLE_US]
    watch[_FRAME] = frame
    watch[_LOOKED_US] = now_us
    watch[_IDLE_US] = idle_us if idle_us < _MOST_IDLE_US else _MOST_IDLE_US
    return bool(idle_us < _MOST_IDLE_US)
