"""The few names that MicroPython has built in and CPython lacks.

MicroPython's compiler acts on `const(...)`, `@micropython.viper` and the pointer annotations by
their spelling, so on a board the stand-ins below are never consulted.
"""

TYPE_CHECKING = False

if TYPE_CHECKING:
    from typing import Protocol, TypeVar

    from .kernel_types import Kernels as Kernels  # a module with the names of `ecgcore.kernels`

    F = TypeVar("F")

    class Buffer(Protocol):
        def __len__(self) -> int: ...
        def __getitem__(self, __index: int) -> int: ...
        def __setitem__(self, __index: int, __value: int) -> None: ...

    ptr8 = bytes
    ptr16 = Buffer  # unsigned 16-bit elements
    ptr32 = Buffer  # signed 32-bit elements
else:
    Buffer = Kernels = ptr8 = ptr16 = ptr32 = object


def const(value: int) -> int:
    return value


class micropython:
    @staticmethod
    def viper(function: "F") -> "F":
        return function
