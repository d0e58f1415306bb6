"""What the core takes on the emulated Cortex-M3: instructions and memory."""

import inspect
import json
import pkgutil
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from types import ModuleType

import numpy as np

import ecgcore
from ecgcart import mpy
from ecgcart.analysis.playback import Step
from ecgcart.mpy.building import CORE, library
from ecgcart.mpy.playing import PLAYER, encode, in_hops
from ecgcore import kernels
from ecgcore.settings import Settings

PROFILER = Path(__file__).parent / "onboard" / "profiler.py"
AMPLE_HEAP_KB = 1024
GROSS_HEAP_PCT = 102  # the collector's tables take a little more than the difference
# Modules that serve several stages. What they take is counted under the stage that called them.
SHARED_MODULES = ("kernels", "numbers", "parabola", "records", "traces")

PROFILE = """
from ecgcore.settings import Settings
import profiler
profiler.profile(Settings(**{settings}), {names}[:{metered}])
"""
LOAD = """
import gc
gc.threshold(8192)  # or the imports' garbage scatters the code all over the heap

def used():
    gc.collect()
    return gc.mem_alloc()

def load(cores):
    sizes = [used()]
    from ecgcore import kernels
    from ecgcore.core import Core
    from ecgcore.records import Listener
    from ecgcore.settings import Settings
    gc.collect()
    for k in range(len(cores)):
        cores[k] = Core(kernels, Settings(**{settings}), Listener())
        sizes.append(used())
    print(*sizes)

load([None] * {cores})
"""


@dataclass(frozen=True)
class Cost:
    calls: int
    own: int  # instructions, outside the other functions of the core
    borrowed: int  # in the shared modules, on its behalf


@dataclass(frozen=True)
class Timing:
    frames: int
    steps: list[int]  # instructions in each call of the core
    ending: int  # the index of `finish` among them
    functions: dict[str, Cost]  # by "module.function" or "module.Class.method"
    stack_bytes: int

    def by_stage(self) -> dict[str, int]:
        stages: dict[str, int] = {}
        for name, cost in self.functions.items():
            module = name.partition(".")[0]
            if module not in SHARED_MODULES:
                stages[module] = stages.get(module, 0) + cost.own + cost.borrowed
        return stages


@dataclass(frozen=True)
class Memory:
    code_bytes: int  # of heap, with one profile
    state_bytes: int  # of heap, for one Core
    least_heap_kb: int  # in which both load
    mpy_bytes: int


def time_core(
    steps: Sequence[Step], settings: Settings, backend: str, arch: str, *, metered: bool = True
) -> Timing:
    """Plays the steps a hop at a time, with the heap locked and a listener that does nothing."""
    names = list(_functions())  # in the script either way: new names reorder MicroPython's caches
    script = PROFILE.format(settings=vars(settings), names=names, metered=len(names) * metered)
    output = mpy.run(
        script,
        "cortex-m",
        backend,
        data=encode(steps),
        modules=[PLAYER, PROFILER],
        heap_kb=AMPLE_HEAP_KB,
        arch=arch,
    )
    report = json.loads(output.console)
    return Timing(
        frames=sum(len(step) for step in steps if not isinstance(step, int)),
        steps=np.frombuffer(output.data, "<i4").tolist(),
        ending=sum(1 for _ in in_hops(steps)),
        functions={name: Cost(*cost) for name, cost in report["functions"].items()},
        stack_bytes=report["stack_bytes"],
    )


def weigh_core(settings: Settings, backend: str, arch: str) -> Memory:
    once, twice = (LOAD.format(settings=vars(settings), cores=cores) for cores in (1, 2))
    # The first Core imports its profile's code, so it takes a second to tell state from code.
    sizes = mpy.run(twice, "cortex-m", backend, heap_kb=AMPLE_HEAP_KB, arch=arch).console
    bare, one, two = map(int, sizes.split())
    state = two - one
    files = sum(len(code) for path, code in library(backend, arch).items() if path.startswith(CORE))
    return Memory(one - bare - state, state, least_heap_kb(once, backend, one, arch), files)


def least_heap_kb(
    script: str,
    backend: str,
    used_bytes: int,
    arch: str | None = None,
    *,
    embedded: bool = False,
    packed: bool = False,
) -> int:
    """The smallest heap in which a script runs, given what it ends up using in a larger one."""
    for heap_kb in range(used_bytes * GROSS_HEAP_PCT // 100 // 1024, AMPLE_HEAP_KB):
        try:
            mpy.run(
                script,
                "cortex-m",
                backend,
                heap_kb=heap_kb,
                arch=arch,
                counting=False,
                embedded=embedded,
                packed=packed,
            )
        except mpy.TargetError as error:
            if "MemoryError" not in str(error):
                raise
        else:
            return heap_kb
    raise mpy.TargetError(f"the script does not fit in {AMPLE_HEAP_KB} KB")


def _functions() -> Iterator[tuple[str, str, bool]]:
    """Every function of the core, as the profiler's `install_meters` takes them."""
    for name, kernel in inspect.getmembers(kernels, inspect.isfunction):
        if kernel.__module__.startswith(kernels.__name__):
            yield "kernels", name, True
    for found in pkgutil.iter_modules(ecgcore.__path__):
        if found.name not in ("kernels", "port"):
            for name in _defined_in(import_module(f"ecgcore.{found.name}")):
                yield found.name, name, found.name in SHARED_MODULES


def _defined_in(module: ModuleType) -> Iterator[str]:
    for name, value in vars(module).items():
        if getattr(value, "__module__", None) != module.__name__:
            continue
        if inspect.isfunction(value):
            yield name
        elif inspect.isclass(value):
            methods = (it for it, member in vars(value).items() if inspect.isfunction(member))
            yield from (f"{name}.{method}" for method in methods if not method.startswith("__"))
