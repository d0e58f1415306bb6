"""The Python half of the native `ecgcore.kernels`."""

from .buffers import int32s, part, uint16s  # noqa: F401

BACKEND = "native"
