"""Runs a main.py on CPython, as on a Pico with nothing wired to it.

    python bare_board.py MAIN_PY < commands > messages

The last line of standard error is JSON: the pins and the bus that the firmware asked for.
Stand-ins for whatever more of MicroPython the firmware comes to use belong here.
"""

import gc
import json
import runpy
import sys
import time
from types import SimpleNamespace

used = {"outputs": []}
now_us = 0


class Pin:
    IN, OUT, PULL_UP, IRQ_FALLING = range(4)

    def __init__(self, name, mode=None, pull=None, value=None):
        self.name = name
        if mode == Pin.OUT:
            used["outputs"].append(name)

    def __call__(self, level):
        pass

    def irq(self, handler, trigger=None, hard=False):
        used["interrupt"] = self.name


def spi(bus, baudrate, polarity, phase, **pins):
    used.update(bus=bus, **{role: pin.name for role, pin in pins.items()})
    return SimpleNamespace(readinto=nothing, write=nothing, write_readinto=nothing)


def nothing(*_):
    return 0


def sleep_us(duration_us):
    global now_us
    now_us += duration_us
    assert now_us < 60_000_000, "the firmware did not obey QUIT"


class Poll:
    def register(self, stream, event):
        self._stream = stream

    def ipoll(self, timeout):
        ready = self._stream is sys.stdout or sys.stdin.buffer.peek(1)
        return [self._stream] if ready else []


if __name__ == "__main__":
    sys.implementation._machine = "Raspberry Pi Pico with RP2040"
    gc.threshold = nothing
    time.ticks_us = lambda: now_us
    time.sleep_us = sleep_us
    time.sleep_ms = lambda duration_ms: sleep_us(1000 * duration_ms)
    sys.modules["select"] = SimpleNamespace(poll=Poll, POLLIN=1, POLLOUT=4)
    sys.modules["machine"] = SimpleNamespace(Pin=Pin, SPI=spi, reset_cause=nothing, WDT_RESET=3)
    calls = ("alloc_emergency_exception_buf", "heap_lock", "heap_unlock", "kbd_intr")
    sys.modules["micropython"] = SimpleNamespace(
        **dict.fromkeys(calls, nothing), viper=lambda it: it
    )
    port = sys.stdout.buffer
    sys.stdout = SimpleNamespace(
        buffer=SimpleNamespace(write=lambda data, first, size: port.write(data[first:][:size])),
        flush=port.flush,
    )
    runpy.run_path(sys.argv[1], run_name="__main__")
    print(json.dumps(used), file=sys.stderr)
