"""Dresses the emulator up as a board: its name, and `machine` and `time` wired to the chip's model.

Its serial port, `select`, Ctrl-C and locked heap are MicroPython's own.
"""

import sys
import time
from array import array

import machine


class Module:
    def __init__(self, **members):
        for name, member in members.items():
            setattr(self, name, member)


def rename(name, version=None, mpy=None):
    real = sys.implementation
    it = Module(
        name=real.name, _machine=name, version=version or real.version, _mpy=mpy or real._mpy
    )
    kept = {"stdin": sys.stdin, "stdout": sys.stdout, "modules": sys.modules}
    sys.modules["sys"] = Module(implementation=it, path=sys.path, platform=name, **kept)


def wire(chip_select, reset, data_ready, bus, routes):
    """Lane k of frame n carries 100 k + n % 5 µV."""
    from model.board import SimulatedBoard

    board = SimulatedBoard(None)
    inputs = array("i", [100 * lane + frame for frame in range(5) for lane in range(8)])
    outputs = {chip_select: board.chip_select, reset: board.chip_reset}

    class Pin:
        IN, OUT, PULL_UP, IRQ_FALLING = range(4)

        def __init__(self, name, mode=None, pull=None, value=None):
            self.name, self.mode = name, mode

        def __call__(self, level):
            assert self.mode == Pin.OUT
            outputs[self.name](level)

        def irq(self, handler, trigger=None, hard=False):
            assert (self.name, self.mode) == (data_ready, Pin.IN)
            assert handler is None or (hard and trigger == Pin.IRQ_FALLING)
            board.handler = handler

    def spi(number, baudrate, polarity, phase, **pins):
        assert (number, baudrate, polarity, phase) == (bus, 2_000_000, 0, 1)
        assert {role: pin.name for role, pin in pins.items()} == routes
        return board.chip

    def watchdog(timeout):
        assert timeout <= 8388  # an RP2040's limit
        board.protect(True)
        return Module(feed=board.feed_watchdog)

    def sleep_ms(duration_ms):
        if duration_ms:
            board.play(inputs, 5)
            time.sleep_ms(2)

    def reboot():
        print("rebooting")
        machine.reset()

    causes = {"WDT_RESET": 3, "reset_cause": machine.reset_cause, "reset": reboot}
    sys.modules["machine"] = Module(Pin=Pin, SPI=spi, WDT=watchdog, mem32={}, **causes)
    sys.modules["time"] = Module(
        ticks_us=board.ticks_us, sleep_us=board.sleep_us, sleep_ms=sleep_ms
    )
