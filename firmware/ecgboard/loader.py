"""Imports the firmware's modules in an order that fits a Pico's heap and C stack."""

import gc

# An import within an import takes about 900 bytes of a C stack of 8 KB, so the inner ones go first.
_ORDER = (
    "ecgcore.kernels",
    "ecgcore.beats",
    "ecgcore.measurer",
    "ecgcore.end_of_test",
    "ecgcore.core",
    "ecgcore.t_end",
    "ecgcore.thesis",
    "ecgboard.sampler",
    "ecgboard.reporter",
    "ecgboard.app",
)


def load() -> None:
    gc.threshold(8192)  # or the imports' garbage scatters the code all over the heap
    for name in _ORDER:
        __import__(name)
