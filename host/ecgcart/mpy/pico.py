"""An emulated Raspberry Pi Pico, which runs MicroPython's own rp2 port. rp2040/ is the other end.

Its time passes only while `run` is under way, so nothing in it depends on this computer's speed.
"""

import json
import subprocess
from base64 import b64encode
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory
from typing import Any

from ecgboard.pinmaps import PIN_MAPS, PinMap

from . import toolchain
from .toolchain import TargetError

PROGRAM = Path(__file__).parent / "rp2040" / "main.mjs"
ARCH = "armv6m"
CYCLE_NS = 8  # 125 MHz
STACK_TOP = 0x20042000
PIECE_BYTES = 3072
STEP_NS = 20_000_000
RAW_REPL = b"\r\x03\x03\x01"
RAW_PROMPT = b"raw REPL; CTRL-B to exit\r\n>"
END = b"\x04"


class Pico:
    def __init__(self, process: "subprocess.Popen[bytes]", folder: Path) -> None:
        self.now_ns = 0.0
        self.busy_cycles = 0  # those not spent waiting for an interrupt
        self.stack_bytes = 0  # the most so far
        self.resets = 0  # by the watchdog
        self._process = process
        self._folder = folder

    def ask(self, request: str, **details: object) -> dict[str, Any]:
        process = self._process
        assert process.stdin and process.stdout
        with suppress(BrokenPipeError):
            process.stdin.write(json.dumps({"do": request, **details}).encode() + b"\n")
            process.stdin.flush()
        if not (line := process.stdout.readline()):
            errors = (self._folder / "errors").read_text(errors="replace")
            raise TargetError(f"the emulated Pico has ended\n{errors}".rstrip())
        reply: dict[str, Any] = json.loads(line)
        if "fault" in reply:
            raise TargetError(f"a Pico would have crashed on {reply['fault']}")
        return reply

    def run(
        self,
        until_ns: float,
        sent: bytes = b"",
        *,
        until_quiet: bool = False,
        answer: int | None = None,
        forecast: Mapping[str, object] | None = None,
    ) -> tuple[bytes, list[list[Any]]]:
        """What came over USB, and the log of the chip's wires, for which it may end early."""
        details = {"until_quiet": until_quiet, "answer": answer, "forecast": forecast}
        reply = self.ask("run", until_ns=until_ns, sent=sent.hex(), **details)
        self.now_ns, self.busy_cycles = reply["now_ns"], reply["busy_cycles"]
        self.stack_bytes = STACK_TOP - reply["lowest_sp"]
        self.resets += reply["reset"]
        return bytes.fromhex(reply["received"]), reply["log"]

    def dump(self, what: str) -> bytes:
        """The "flash", the "ram", or the "profile" that `ask("set", profile=True)` began."""
        self.ask("save", what=what, path=str(self._folder / what))
        return (self._folder / what).read_bytes()

    def feed_adc(self, channel: int, codes: Sequence[int], fs_hz: float) -> None:
        """Twelve-bit codes, which start with the channel's first reading. The last one is held."""
        self.ask("analog", channel=channel, codes=list(map(int, codes)), period_ns=1e9 / fs_hz)

    def execute(self, script: str, within_s: float = 60) -> str:
        """Runs a script in the raw REPL, with no chip on the wires. Returns what it printed."""
        self._await(RAW_REPL, RAW_PROMPT, within_s)
        said = self._await(script.encode() + END, END + b">", within_s).decode(errors="replace")
        printed, traceback, _ = said.removeprefix("OK").replace("\r\n", "\n").rsplit("\x04", 2)
        if traceback:
            raise TargetError(f"the script failed on the Pico:\n{printed}{traceback}".rstrip())
        return printed

    def copy(self, files: Mapping[str, bytes]) -> None:
        """Writes files, by their paths from the root."""
        folders = sorted({str(it) for path in files for it in PurePosixPath(path).parents[:-1]})
        self.execute(f"import os\nfor it in {folders}:\n try: os.mkdir(it)\n except OSError: pass")
        for path, content in files.items():
            self.execute(f"from binascii import a2b_base64\nfile = open({path!r}, 'wb')")
            for at in range(0, len(content), PIECE_BYTES):
                self.execute(f"file.write(a2b_base64({b64encode(content[at:][:PIECE_BYTES])!r}))")
            self.execute("file.close()")

    def _await(self, sent: bytes, ending: bytes, within_s: float) -> bytes:
        said, answer, end_ns = b"", None, self.now_ns + within_s * 1e9
        while not said.endswith(ending):
            if self.now_ns > end_ns:
                text = said.decode(errors="replace")
                raise TargetError(
                    f"the Pico was not done after {within_s:g} s of its time:\n{text}"
                )
            received, log = self.run(self.now_ns + STEP_NS, sent, answer=answer)
            said, sent = said + received, b""
            answer = 0 if log and log[-1][1] == "byte" else None
        return said


def blank() -> bytes:
    """The flash of a Pico with MicroPython and no files."""
    toolchain.require(toolchain.pico_missing())
    return (toolchain.pico_home() / "micropython.bin").read_bytes()


def with_files(files: Mapping[str, bytes], flash: bytes | None = None) -> bytes:
    """The flash of a Pico after these files were copied to it."""
    with powered(flash) as pico:
        pico.copy(files)
        return pico.dump("flash")


@contextmanager
def powered(flash: bytes | None = None, pins: PinMap = PIN_MAPS["RP2040"]) -> Iterator[Pico]:
    """A Pico at the moment of power-on. By default it is blank."""
    toolchain.require(toolchain.pico_missing())
    with TemporaryDirectory(prefix="ecgcart-") as scratch:
        folder = Path(scratch)
        (folder / "flash").write_bytes(flash or blank())
        with (folder / "errors").open("wb") as errors:
            process = subprocess.Popen(
                ["node", PROGRAM, toolchain.pico_home()],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=errors,
                process_group=0,  # Ctrl-C is for us, and the end of its input ends it
            )
        with suppress(BrokenPipeError), process:
            try:
                pico = Pico(process, folder)
                pico.ask("power_on", flash=str(folder / "flash"), pins=vars(pins))
                yield pico
            finally:
                process.kill()
