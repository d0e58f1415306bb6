"""A board's raw REPL, through mpremote."""

import io
import struct
import time
from base64 import b64encode
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout, suppress
from typing import Any

from mpremote.transport import TransportError
from mpremote.transport_serial import SerialTransport

from ecgboard import protocol as wire

from ..errors import InputError
from ..escaping import printable
from .faults import BoardError
from .link import Message, encode
from .patience import patience
from .ports import open_port

TRIES = 3
PIECE_BYTES = 3072
GREETING_S = 3  # the firmware may be busy starting its chip
WORK_S = 60
LEAVING_S = 0.2
REBOOT_S = 10
QUIT = encode(Message(wire.QUIT, 0))
CTRL_C = b"\x03"
SOFT_RESET = b"\x04"


class PatientTransport(SerialTransport):  # type: ignore[misc]
    def read_until(
        self,
        least: int,
        ending: bytes,
        timeout: float | None = 10,
        data_consumer: object = None,
        timeout_overall: float | None = None,
    ) -> Any:
        between_s, overall_s = (it and it * patience() for it in (timeout, timeout_overall))
        return super().read_until(least, ending, between_s, data_consumer, overall_s)


class Repl:
    def __init__(self, transport: Any) -> None:
        self._transport = transport

    def run(self, script: str) -> str:
        """What it printed."""
        printed, traceback = self._transport.exec_raw(script, timeout=WORK_S)
        if traceback:
            cause = printable(traceback.decode(errors="replace").strip().splitlines()[-1])
            raise BoardError(f"the board raised {cause}")
        return str(printed.decode(errors="replace"))

    def write(self, path: str, content: bytes) -> None:
        """In Base64, which is less than half as long as the literals that mpremote would send."""
        self.run(f"from binascii import a2b_base64\nfile = open({path!r}, 'wb')")
        for at in range(0, len(content), PIECE_BYTES):
            self.run(f"file.write(a2b_base64({b64encode(content[at : at + PIECE_BYTES])!r}))")
        self.run("file.close()")

    def restart(self, within_s: float = WORK_S) -> None:
        """A soft reset that stays in the raw REPL, so main.py does not run."""
        with redirect_stdout(io.StringIO()):  # where mpremote dumps what it could not make out
            self._transport.enter_raw_repl(soft_reset=True, timeout_overall=within_s)


@contextmanager
def connect(port: str) -> Iterator[Repl]:
    """Stops whatever the board is running. Afterwards it runs its main.py."""
    with open_port(port) as line, suppress(OSError):
        line.write(QUIT + CTRL_C)  # during a test, Ctrl-C is ignored
        time.sleep(LEAVING_S)
    _await_port(port)
    try:
        # Reads do not wait at first: mpremote looks at its deadline only when one comes back empty.
        transport = PatientTransport(port, timeout=0)
        try:
            repl = _entered(Repl(transport))
            transport.serial.timeout = WORK_S * patience()
            yield repl
            transport.exit_raw_repl()
            transport.serial.write(SOFT_RESET)
            transport.serial.flush()
        finally:
            transport.serial.close()
    except (TransportError, OSError, struct.error) as error:
        raise BoardError(printable(f"the talk with the board broke down: {error}")) from error


def _await_port(port: str) -> None:
    """A board that cannot stop its watchdog answers QUIT with a reset, and leaves the USB bus."""
    deadline_s = time.monotonic() + REBOOT_S
    while time.monotonic() < deadline_s:
        with suppress(InputError), open_port(port):
            return
        time.sleep(LEAVING_S)


def _entered(repl: Repl) -> Repl:
    for _ in range(TRIES):
        with suppress(TransportError):
            repl.restart(GREETING_S)
            return repl
    raise BoardError("no MicroPython REPL answers on this port")
