"""The kernels that the core runs on: C through cffi, or the Python that boards compile as viper."""

from functools import cache
from importlib.util import find_spec
from types import ModuleType
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ecgcore import kernels as python_kernels
from ecgcore.port import Buffer

from ..errors import InputError

NAMES = ("c", "python")


def default() -> str:
    return "c" if find_spec("ecgcart._kernels") else "python"


@cache
def load(name: str) -> ModuleType:
    """The kernels by name. One that is asked for and missing is an error, never a fallback."""
    if name not in NAMES:
        raise InputError(f"there is no backend {name!r}; choose {' or '.join(NAMES)}")
    if name == "python":
        return python_kernels
    try:
        from ecgcart._kernels import ffi, lib
    except ImportError as error:
        raise InputError(
            f"the C backend is not built ({error}); install a C compiler, then ecgcart again"
        ) from error
    kernels = ModuleType("c")
    vars(kernels).update(
        {kernel: getattr(lib, kernel) for kernel in dir(lib)},
        int32s=lambda count: ffi.new("int32_t[]", count),
        uint16s=lambda count: ffi.new("uint16_t[]", count),
        part=lambda buffer, first, count: buffer[first : first + count],
        ffi=ffi,
    )
    return kernels


def as_buffer(kernels: Any, frames: NDArray[np.int32]) -> Buffer:
    """An array of frames as these kernels take it, without a copy where it is contiguous."""
    flat = np.ascontiguousarray(frames, np.int32).reshape(-1)
    buffer: Any = (
        kernels.ffi.from_buffer("int32_t[]", flat) if hasattr(kernels, "ffi") else flat.data
    )
    return buffer  # type: ignore[no-any-return]


def as_array(buffer: Any) -> NDArray[np.int32]:
    """A copy of any backend's buffer."""
    if type(buffer).__module__ != "_cffi_backend":
        return np.array(buffer, np.int32)
    ffi = load("c").ffi
    kind = np.uint16 if ffi.sizeof(ffi.typeof(buffer).item) == 2 else np.int32
    return np.frombuffer(ffi.buffer(buffer), kind).astype(np.int32)
