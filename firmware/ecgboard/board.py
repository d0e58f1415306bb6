"""The interface to a board's bus, pins, clock and serial port.

`hardware` implements it for a real board, and the simulator for a model.
"""

from ecgcore.port import TYPE_CHECKING, const

TICKS_MASK = const((1 << 30) - 1)  # `ticks_us` wraps here on every MicroPython port
PACKET_BYTES = const(64)  # one USB packet: a port that has room at all has room for this

if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Protocol

    from .sampler import Sampler

    class Spi(Protocol):
        def readinto(self, __buffer: bytearray) -> object: ...
        def write(self, __buffer: bytearray) -> object: ...
        def write_readinto(self, __sent: bytearray, __received: bytearray) -> object: ...

    class Port(Protocol):
        def send(self, queue: bytearray, first: int, size: int) -> int:
            """Write as many of these whole packets as go without waiting. Return their size."""

    class Board(Port, Protocol):
        @property
        def spi(self) -> Spi: ...
        @property
        def chip_select(self) -> Callable[[int], object]: ...
        @property
        def chip_reset(self) -> Callable[[int], object]: ...
        @property
        def ticks_us(self) -> Callable[[], int]: ...
        @property
        def reset_by_watchdog(self) -> bool: ...

        def on_data_ready(self, sampler: "Sampler") -> None:
            """From now on, each fall of DRDY has the effect of `sampler.interrupt`."""

        def sleep_us(self, duration_us: int) -> None: ...
        def feed_watchdog(self) -> None: ...

        def read_byte(self) -> int:
            """The host's next byte, or -1. It never waits."""

        def protect(self, testing: bool) -> None:
            """During a test Ctrl-C is ignored. The first test starts the watchdog."""

        def unlock_heap(self) -> None:
            """Allow allocation, and collect the garbage."""

        def lock_heap(self) -> None: ...
        def free_bytes(self) -> int: ...
