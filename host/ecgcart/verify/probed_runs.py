"""Runs the core, with the probe on it, on each backend."""

from collections.abc import Sequence
from pathlib import Path
from traceback import walk_tb
from typing import Any

from ecgcore.settings import Settings

from .. import mpy
from ..analysis import backends
from ..analysis.playback import Step, play
from ..errors import InputError
from ..mpy.replaying import PLAYER, encode
from . import probe, taps
from .meter import Meter, stage_in
from .taps import Taps

ON_TARGETS = {
    "viper": ("cortex-m", "viper"),
    "native": ("cortex-m", "native"),
    "micropython": ("micropython", "python"),
}
NAMES = ("python", "c", *ON_TARGETS)
HEAP_KB = 2000  # the probe allocates
FAULTS = (ArithmeticError, LookupError, TypeError, ValueError)

SCRIPT = """
import hostio
from ecgcore import kernels
from ecgcore.core import Core
from ecgcore.settings import Settings
from player import Player
from probe import Probe

probe = Probe(kernels, {taps}, {fields}, bytes, lambda row: hostio.write(row, len(row)))
core = Core(kernels, Settings(**{settings}), probe)
probe.attach(core)
player = Player()
while hostio.readinto(player.header):
    player.obey(core, player.header[0], player.header[1])
player.finish(core)
"""


class CrashError(Exception):
    """The core raised an exception."""

    def __init__(self, stage: str, message: str) -> None:
        super().__init__(message)
        self.stage = stage


def missing(backend: str) -> str | None:
    """Why a backend cannot run here, if it cannot."""
    if backend not in NAMES:
        return f"there is no such backend; choose from {', '.join(NAMES)}"
    if backend in ON_TARGETS:
        return mpy.missing(*ON_TARGETS[backend])
    try:
        backends.load(backend)
    except InputError as error:
        return str(error)
    return None


def run(backend: str, meter: Meter, steps: Sequence[Step], settings: Settings) -> Taps:
    """On the host the metered copy runs: its decisions, and for `python` its kernels too."""
    if backend in ON_TARGETS:
        return Taps.decode(_on_target(backend, steps, settings))
    kernels: Any = meter.kernels if backend == "python" else backends.load(backend)
    raw = (lambda it: kernels.ffi.buffer(it)[:]) if hasattr(kernels, "ffi") else bytes
    data = bytearray()
    listener = probe.Probe(kernels, taps.NAMES, taps.FIELDS, raw, data.extend)
    core = meter.core.Core(kernels, settings, listener)
    listener.attach(core)
    try:
        play(core, kernels, steps)
    except FAULTS as error:
        frames = [frame for frame, _ in walk_tb(error.__traceback__)][::-1]
        message = f"{type(error).__name__} in {frames[0].f_code.co_name}: {error}"
        raise CrashError(stage_in(frames), message) from error
    return Taps.decode(data)


def _on_target(backend: str, steps: Sequence[Step], settings: Settings) -> bytes:
    script = SCRIPT.format(taps=taps.NAMES, fields=taps.FIELDS, settings=vars(settings))
    modules = [PLAYER, Path(probe.__file__)]
    try:
        output = mpy.run(
            script,
            *ON_TARGETS[backend],
            data=encode(steps),
            modules=modules,
            heap_kb=HEAP_KB,
            counting=False,
        )
    except mpy.TargetError as error:
        raise CrashError("", str(error)) from error
    return output.data
