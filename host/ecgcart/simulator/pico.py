"""The firmware's own main.py on the emulated Pico, with the chip's model on its pins.

It takes the same steps as model/rig.py. The emulator logs what happens on the wires, and the model
goes through that log, so every rule of the datasheet is the model's alone.
"""

import copy
from array import array
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import numpy as np

from ecgboard import protocol as wire
from ecgcore.layout import EPOCH_FRAMES, FS_HZ, LANES

from ..board.link import Decoder, Message, encode, section
from ..errors import InputError
from ..mpy import building, pico, uf2
from .model import rig
from .model.chip import Chip
from .steps import Progress, Step

BACKENDS = ("viper", "native", "uf2", "blank")
PERIOD_NS = 10**9 // FS_HZ
SETTLING_PERIODS = 4.5  # from START to the first conversion
ANSWER_NS = 100_000_000  # the longest that the host's bytes keep the Pico running, between tests

# Faults that only this target has.
BUS_SUSPENDED = 30  # 1 or 0, as when the laptop sleeps or the cable is pulled
REPLUGGED = 31
HUNG = 32  # the processor stops, until its watchdog resets it


@cache
def flash_of(backend: str) -> bytes:
    if backend not in BACKENDS:
        raise InputError(f"pico has no backend {backend!r}: choose from {', '.join(BACKENDS)}")
    if backend == "blank":
        return pico.blank()
    if backend == "uf2":
        return uf2.unpack(uf2.build())
    files = {f"lib/{name}": code for name, code in building.library(backend, pico.ARCH).items()}
    return pico.with_files(files | {"main.py": building.main_script().read_bytes()})


@contextmanager
def start(flash: bytes) -> Iterator["WiredPico"]:
    with pico.powered(flash) as board:
        yield WiredPico(board)


class WiredPico:
    """A `Runner`. The firmware restarts the chip for each test, which shows when one begins."""

    def __init__(self, board: pico.Pico) -> None:
        self.pico = board
        self.chip = Chip()
        self._inputs = array("i", bytes(4 * LANES))  # frames to convert; the last one is held
        self._left = 0  # of them
        self._chip_us = 0
        self._due_ns = 0.0  # the next conversion
        self._slow_us = 0
        self._wired = True
        self._answer: int | None = None
        self._unsent = b""
        self._commands, self._reports = Decoder(), Decoder()
        self._attended = False  # by the operator: from a test's start until anything ends it
        self._operator_sequence = 0
        self._start: Message | None = None  # the host's latest
        self._starting = self._testing = False
        self._tests = self._lead_in_frames = 0

    def __call__(self, step: Step) -> Progress:
        sent = b""
        if step.kind == rig.FRAMES:
            self._inputs = array("i", np.frombuffer(step.data, "<i4").tolist())
            self._left = step.value
            sent = self._run(step.value)
        elif step.kind == rig.BYTES:
            self._overhear(step.data)
            self._unsent += step.data
            if not (self._testing or self._starting):  # a REPL is quick to answer
                sent = self._run(ANSWER_NS // PERIOD_NS, until_quiet=True)
        elif step.kind in (rig.MARK, rig.STOP):
            self._press(wire.MARK if step.kind == rig.MARK else wire.STOP, step.value)
        elif step.kind != rig.POWER_ON:
            self._inject(step)
        return Progress(sent, self._tests, -self._lead_in_frames)

    def _press(self, kind: int, value: int) -> None:
        """A Pico has no buttons, so the operator's commands share the cable with the host's.

        A recording may outlast its test, and then they must reach neither a REPL nor the next test.
        """
        if self._attended:
            self._operator_sequence += 1
            self._unsent += encode(Message(kind, self._operator_sequence, (section([value]),)))

    def _inject(self, fault: Step) -> None:
        setting = {
            rig.HOST_STALLED: {"reads": not fault.value},
            BUS_SUSPENDED: {"awake": not fault.value},
            REPLUGGED: {"replug": True},
            HUNG: {"hung": True},
        }.get(fault.kind)
        if setting:
            self.pico.ask("set", **setting)
        elif fault.kind == rig.SLOW_CLOCK:
            self._slow_us = fault.value
        elif fault.kind == rig.DATA_READY_CUT:
            self._wired = not fault.value
        else:
            rig.afflict(self.chip, fault.kind, fault.value)

    def _overhear(self, data: bytes) -> None:
        for command in self._commands.feed(data):
            if command.kind == wire.START and command != self._start:
                self._start, self._starting = command, True
                self._attended = False
            elif command.kind == wire.STOP:
                self._attended = False
            elif command.kind == wire.QUIT:
                self._starting = self._testing = self._attended = False

    def _run(self, frames: int, *, until_quiet: bool = False) -> bytes:
        """Lets that many conversions pass, or their time. It ends early if a test begins."""
        board, tests, sent = self.pico, self._tests, bytearray()
        end_ns = board.now_ns + frames * PERIOD_NS
        while True:
            if self.chip.converting and not until_quiet:
                end_ns = self._due_ns + (self._left - 0.5) * self._period_ns
            resets, unsent, answer = board.resets, self._unsent, self._answer
            self._unsent, self._answer = b"", None
            received, log = board.run(
                end_ns,
                unsent,
                until_quiet=until_quiet,
                answer=answer,
                forecast=self._foresee(end_ns),
            )
            sent += received
            if any(report.kind == wire.SUMMARY for report in self._reports.feed(received)):
                self._attended = False
            for time_ns, *event in log:
                self._replay(time_ns, *event)
            if board.resets != resets:
                self._testing = self._attended = False
                self.chip.release()
            elif self._tests != tests or not (log and log[-1][1] not in ("conversion", "read")):
                return bytes(sent)

    @property
    def _period_ns(self) -> int:
        return 1000 * (self.chip.period_us() + self._slow_us)

    def _foresee(self, end_ns: float) -> dict[str, object]:
        """The conversions until then, if the Pico only reads."""
        frames = []
        if self.chip.converting:
            chip = copy.deepcopy(self.chip)
            for ahead in range(int((end_ns - self._due_ns) // self._period_ns) + 1):
                chip.convert(self._inputs, self._first_input(self._left - ahead))
                frames.append(chip.latest_frame().hex())
                chip.slipped_frames = max(chip.slipped_frames - 1, 0)
        timing = {"first_ns": self._due_ns, "period_ns": self._period_ns}
        return {
            "frames": frames,
            "wired": self._wired,
            "streaming": self.chip.streaming(),
            **timing,
        }

    def _first_input(self, left: int) -> int:
        return len(self._inputs) - max(left, 1) * LANES

    def _replay(self, time_ns: float, what: str, value: int = 0, bus: Any = None) -> None:
        chip = self.chip
        chip.elapse(int(time_ns) // 1000 - self._chip_us)
        self._chip_us = int(time_ns) // 1000
        if bus:
            chip.clock_at(*bus)
        if what == "conversion":
            chip.convert(self._inputs, self._first_input(self._left))
            self._left = max(self._left - 1, 0)
            self._due_ns += self._period_ns
        elif what == "read":
            chip.readinto(bytearray(value))
        elif what == "chip_select":
            chip.select_pin(value)
        elif what == "reset":
            chip.reset_pin(value)
        else:
            converting = chip.converting
            self._answer = chip.transfer(value)
            if chip.converting and not converting:
                self._due_ns = time_ns + SETTLING_PERIODS * self._period_ns
                self._note_start()

    def _note_start(self) -> None:
        if self._starting and self._start:
            words = self._start.words() if self._start.sections else ()
            self._lead_in_frames = words[1] if len(words) > 1 else EPOCH_FRAMES
            self._starting = False
            self._testing = self._attended = True
            self._tests += 1
