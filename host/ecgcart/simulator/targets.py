"""Starts the simulated board on a target: CPython, MicroPython, a Cortex-M3 or a Pico."""

import struct
from array import array
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ecgboard.board import PACKET_BYTES
from ecgcore.layout import HOP_FRAMES, LANES

from ..analysis import backends
from .model import rig
from .steps import Progress, Runner, Step

if TYPE_CHECKING:
    from ..mpy import Job

TARGETS = ("host", "micropython", "cortex-m", "pico")
MODEL = Path(__file__).parent / "model"
# The simulated board lives in the firmware's heap. `make budget` weighs the firmware alone.
HEAP_KB = 256
SCRIPT = """
import hostio, micropython
from ecgboard import loader
loader.load()
from model.rig import Rig, serve
from ecgcore import kernels

if hasattr(micropython, "alloc_emergency_exception_buf"):
    micropython.alloc_emergency_exception_buf(256)
serve(Rig(kernels, lambda packet: hostio.write(packet, len(packet))), hostio.readinto, hostio.write)
micropython.heap_unlock()
"""
_BUFFER_BYTES = {rig.FRAMES: 4 * HOP_FRAMES * LANES, rig.BYTES: PACKET_BYTES}
_PROGRESS = struct.Struct("<3i")


@contextmanager
def start(target: str, backend: str | None = None) -> Iterator[Runner]:
    """A board that waits for POWER_ON."""
    if target == "host":
        yield _InProcess(backends.load(backend or backends.default())).run
        return
    if target == "pico":
        from . import pico

        with pico.start(pico.flash_of(backend or pico.BACKENDS[0])) as board:
            yield board
        return
    from .. import mpy

    with mpy.start(
        SCRIPT, target, backend, modules=[MODEL], heap_kb=HEAP_KB, counting=False, packed=True
    ) as job:
        yield lambda step: run_remotely(job, step)


def run_remotely(job: "Job", step: Step) -> Progress:
    padded = step.data.ljust(_BUFFER_BYTES.get(step.kind, 0), b"\0")
    sent = bytearray()
    try:
        job.input.write(struct.pack("<2i", step.kind, step.value) + padded)
        job.input.flush()
        while len(packet := job.output.read(PACKET_BYTES)) == PACKET_BYTES:
            tag, tests, frames = _PROGRESS.unpack_from(packet)
            if tag == rig.PROGRESS_TAG:
                return Progress(bytes(sent), tests, frames)
            sent += packet
    except BrokenPipeError:
        pass
    job.wait()  # raises the traceback, if there is one
    raise OSError(f"{job.target} has ended")


class _InProcess:
    def __init__(self, kernels: Any) -> None:
        self._sent = bytearray()
        self._rig = rig.Rig(kernels, self._sent.extend)

    def run(self, step: Step) -> Progress:
        if step.kind == rig.FRAMES:
            self._rig.inputs = array("i", np.frombuffer(step.data, "<i4").tolist())
        elif step.kind == rig.BYTES:
            self._rig.received = bytearray(step.data)
        self._sent.clear()
        self._rig.obey(step.kind, step.value)
        app = self._rig.app
        return Progress(bytes(self._sent), self._rig.board.tests, app.status.frames if app else 0)
