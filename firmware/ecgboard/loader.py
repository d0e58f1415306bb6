"""Imports the firmware's modules in an order that fits a Pico's heap and C stack."""

import gc
import sys

# An import within an import takes about 900 bytes of a C stack of 8 KB, so the inner ones go first.
_ORDER = (
    "ecgcore.kernels",
    "ecgcore.beats",
    "ecgcore.angle",
    "ecgcore.measurer",
    "ecgcore.history",
    "ecgcore.end_of_test",
    "ecgcore.core",
    "ecgboard.sampler",
    "ecgboard.reporter",
    "ecgboard.app",
)
_PROFILES = (
    (
        "ecgcore.t_cells",
        "ecgcore.t_network",
        "ecgcore.p_wave",
        "ecgcore.leaps",
        "ecgcore.shape",
        "ecgcore.t_end",
    ),
    ("ecgcore.thesis",),
)
_resident: list[str] = []  # the modules that every profile needs; empty unless `load` was used
_profile = -1  # the one whose code is in the heap


def load() -> None:
    gc.threshold(2048)  # or the imports' garbage scatters the code all over the heap
    for name in _ORDER:
        __import__(name)
    if not _resident:
        _resident.extend([name for name in sys.modules if name.startswith("ecgcore")])
    use_profile(0)


def use_profile(profile: int) -> None:
    """Swap one profile's code for another's. No core may be alive, and the heap must be open."""
    global _profile
    if profile == _profile or not _resident:
        return
    _profile = -1
    for name in sorted(sys.modules, reverse=True):  # each module before its package
        if name.startswith("ecgcore") and name not in _resident:
            package, _, module = name.rpartition(".")
            delattr(sys.modules[package], module)
            del sys.modules[name]
    gc.collect()
    for name in _PROFILES[profile]:
        __import__(name)
    gc.collect()
    _profile = profile
