"""Finds a board's serial port, and reads and writes it."""

import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from queue import Empty, SimpleQueue
from threading import Event, Thread

import serial
from serial.tools import list_ports

from ..errors import InputError
from ..escaping import printable
from .patience import patience

BAUD = 115_200  # USB takes no notice of it
WAIT_S = 0.02
WRITE_S = 1.0
MICROPYTHON_VENDORS = (0x2E8A, 0xF055)  # USB: Raspberry Pi, and MicroPython's own boards


def find_port() -> str:
    """The one MicroPython board that is plugged in. No port is opened to find out."""
    found = sorted(it.device for it in list_ports.comports() if it.vid in MICROPYTHON_VENDORS)
    if not found:
        raise InputError("no MicroPython board is plugged in; or name its port with --port")
    if len(found) > 1:
        raise InputError(f"several boards are plugged in; choose with --port: {', '.join(found)}")
    return found[0]


def open_port(name: str) -> serial.Serial:
    try:
        return serial.Serial(name, BAUD, timeout=WAIT_S, write_timeout=WRITE_S, exclusive=True)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(printable(f"cannot open {name} as a serial port: {cause}")) from error


class SerialLine:
    """A thread keeps the port drained, so that a busy screen or disk costs no signal."""

    def __init__(self, port: serial.Serial) -> None:
        self._port = port
        self._patience = patience()
        self._arrived: SimpleQueue[bytes | OSError] = SimpleQueue()

    def drain_until(self, closing: Event) -> None:
        try:
            while not closing.is_set():
                if data := self._port.read(max(self._port.in_waiting, 4096)):
                    self._arrived.put(data)
        except OSError as error:
            self._arrived.put(error)

    def read(self) -> bytes:
        data = bytearray()
        with suppress(Empty):
            while isinstance(item := self._arrived.get(not data, WAIT_S), bytes):
                data += item
            self._arrived.put(item)  # it is raised once all that came before it has been read
            if not data:
                raise item
        return bytes(data)

    def write(self, data: bytes) -> None:
        with suppress(OSError):  # commands are sent again, and `read` tells of a lost port
            self._port.write(data)

    def clock_s(self) -> float:
        return time.monotonic() / self._patience


@contextmanager
def connect(name: str) -> Iterator[SerialLine]:
    with open_port(name) as port:
        line, closing = SerialLine(port), Event()
        reader = Thread(target=line.drain_until, args=(closing,), daemon=True)
        reader.start()
        try:
            yield line
        finally:
            closing.set()
            reader.join()
