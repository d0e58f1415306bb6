"""What a format's reader finds: channels and stored numbers, before any choice is made."""

import math
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..recording import Marker, Signal

# (channels of one rate, start, stop) -> a new array of stored numbers, NaN where there is none
Read = Callable[[list[int], int, int], Signal]

CUT_SHORT = "the file is truncated; it is analysed as far as it goes"
SAME_RATE = 1e-3  # two rates that differ by less than this share do not contradict each other


class NotARecordingError(InputError):
    """A sound file of another kind, such as the table of labels beside a set of recordings."""


@dataclass(frozen=True)
class Channel:
    """A stored number stands for (number − zero) × scale, in `unit`."""

    label: str
    samples: int
    fs_hz: float | None = None  # None, and "" for the unit, where the file does not say
    unit: str = ""
    scale: float = 1.0
    zero: float = 0.0
    rails: tuple[float, float] | None = None  # the stored numbers at which the converter clips
    uncalibrated: bool = False  # `scale` is only the format's default
    role: Literal["signal", "empty", "clock"] = "signal"  # a table has columns of all three


@dataclass
class Source:
    channels: list[Channel]
    read: Read
    markers: list[Marker] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def read_table(table: NDArray[Any]) -> Read:
    """For samples x channels."""
    every = list(range(table.shape[1]))

    def read(channels: list[int], start: int, stop: int) -> Signal:
        rows = table[start:stop]
        return (rows if channels == every else rows[:, channels]).astype(np.float64, order="C")

    return read


def read_columns(columns: Sequence[NDArray[Any]]) -> Read:
    """For an array to each channel. One that ends early is NaN from there."""

    def read(channels: list[int], start: int, stop: int) -> Signal:
        table = np.full((stop - start, len(channels)), np.nan)
        for place, channel in enumerate(channels):
            values = columns[channel][start:stop]
            table[: len(values), place] = values
        return table

    return read


def truncated(found: float, stated: float) -> str:
    share = math.floor(1000 * found / stated) / 10
    return f"the file is truncated; the {share:g}% of its samples that are there are analysed"


def is_interleaved(values: NDArray[Any], leads: int) -> bool:
    """Whether the leads take turns sample by sample, or each has long runs to itself.

    A sample is nearest to the one that truly follows it: `leads` places on, or else the next.
    """
    flat = values.astype(np.float64)
    by_frame, by_run = (np.square(flat[lag:] - flat[:-lag]).sum() for lag in (leads, 1))
    return bool(by_frame <= by_run)


@contextmanager
def reading_as(format_name: str) -> Iterator[list[warnings.WarningMessage]]:
    """Catch a library's warnings. It answers a damaged file with any exception at all."""
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            yield caught
    except InputError:
        raise
    except Exception as error:
        cause = " ".join(str(error).split())[:160] or type(error).__name__
        raise InputError(
            f"cannot be read as {format_name}: it is damaged, or of a variant that ecgcart does not"
            f" know; export it again (the decoder said: {cause})"
        ) from error
