"""Runs the core on any backend, and returns what a `Probe` or a `Recorder` captured."""

from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from traceback import walk_tb
from typing import Any

from ecgcore.core import Core
from ecgcore.settings import Settings

from .. import mpy
from ..analysis import backends
from ..analysis.playback import Step, play
from ..errors import InputError
from ..mpy.playing import PLAYER, encode, in_hops
from . import probe, taps, waypoint_probe
from .meter import Copy, stage_in
from .taps import Taps

ON_TARGETS = {
    "viper": ("cortex-m", "viper"),
    "native": ("cortex-m", "native"),
    "micropython": ("micropython", "python"),
}
FAST = "c"
NAMES = (FAST, "python", *ON_TARGETS)
HEAP_KB = 2000  # the probe allocates
FAULTS = (ArithmeticError, LookupError, TypeError, ValueError)

LAYOUT = (taps.NAMES, taps.FIELDS, taps.RECORD_WORDS)  # a listener's first arguments
MODULES = (PLAYER, Path(probe.__file__), Path(waypoint_probe.__file__))

SCRIPT = """
import gc
import hostio

gc.threshold(8192)  # as the firmware does, or the imports' garbage scatters the code over the heap
from ecgcore import kernels
from ecgcore.core import Core
from ecgcore.settings import Settings
from player import Player
from probe import Probe, Recorder
from waypoint_probe import WaypointProbe

arguments = {layout} + (hostio.write,)
listener = Probe(kernels, bytes, *arguments) if {probed} else Recorder(*arguments)
core = Core(kernels, Settings(**{settings}), listener)
listener.attach(core)
if {probed}:
    WaypointProbe(core, listener)
Player().play(core, locked=not {probed})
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


def run(backend: str, copy: Copy, steps: Sequence[Step], settings: Settings) -> Taps:
    """Capture every stage."""
    if backend in ON_TARGETS:
        return Taps.decode(_on_target(backend, steps, settings))
    return on_host(backend, copy, settings, lambda core, kernels: play(core, kernels, steps))


def on_host(backend: str, copy: Copy, settings: Settings, feed: Callable[[Any, Any], None]) -> Taps:
    """Run a copy of the core, and for `python` of its kernels. `feed` is given the two."""
    kernels: Any = copy.kernels if backend == "python" else backends.load(backend)
    capture = _Capture(kernels)
    listener = probe.Probe(kernels, capture.raw, *LAYOUT, capture.write)
    try:
        core = copy.core.Core(kernels, settings, listener)
        listener.attach(core)
        waypoint_probe.WaypointProbe(core, listener)
        feed(core, kernels)
        return Taps.decode(capture.data)
    except FAULTS as error:
        frames = [frame for frame, _ in walk_tb(error.__traceback__)][::-1]
        message = f"{type(error).__name__} in {frames[0].f_code.co_name}: {error}"
        raise CrashError(stage_in(frames), message) from error


def record(
    steps: Iterable[Step],
    settings: Settings,
    target: str = "host",
    backend: str | None = None,
    *,
    arch: str | None = None,
) -> Taps:
    """Capture only the records. On MicroPython the heap is a Pico's, and is locked throughout.

    `target` is one of `mpy`'s, or "host" with one of the backends of `analyze`.
    """
    if target != "host":
        script = SCRIPT.format(layout=LAYOUT, probed=False, settings=vars(settings))
        output = mpy.run(
            script, target, backend, data=encode(steps), modules=MODULES, arch=arch, counting=False
        )
        return Taps.decode(output.data)
    kernels: Any = backends.load(backend or backends.default())
    capture = _Capture(kernels)
    listener: Any = probe.Recorder(*LAYOUT, capture.write)
    core = Core(kernels, settings, listener)
    listener.attach(core)
    play(core, kernels, in_hops(steps))  # as on MicroPython, so that the frame counts agree
    return Taps.decode(capture.data)


class _Capture:
    """Collects a listener's rows on the host, where a buffer may be cffi's."""

    def __init__(self, kernels: Any) -> None:
        self.data = bytearray()
        self._ffi = getattr(kernels, "ffi", None)

    def raw(self, buffer: Any) -> bytes:
        if self._ffi and isinstance(buffer, self._ffi.CData):
            buffer = self._ffi.buffer(buffer)
        return bytes(buffer)

    def write(self, buffer: Any, size: int) -> None:
        self.data += self.raw(buffer)[:size]


def _on_target(backend: str, steps: Sequence[Step], settings: Settings) -> bytes:
    try:
        output = mpy.run(
            SCRIPT.format(layout=LAYOUT, probed=True, settings=vars(settings)),
            *ON_TARGETS[backend],
            data=encode(steps),
            modules=MODULES,
            heap_kb=HEAP_KB,
            counting=False,
        )
    except mpy.TargetError as error:
        raise CrashError("", str(error)) from error
    return output.data
