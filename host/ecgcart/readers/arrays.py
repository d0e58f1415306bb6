"""Reads an array in memory, of samples x leads."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from . import limits
from .source import Channel, Source, read_table


def from_array(array: object) -> Source:
    table = as_table(array)
    labels = getattr(array, "columns", [""] * table.shape[1])  # a data frame has its own
    return Source([Channel(str(label), len(table)) for label in labels], read_table(table))


def as_table(array: object) -> NDArray[Any]:
    try:
        table = np.asanyarray(array)
        if table.dtype.kind == "O":
            table = table.astype(np.float64)
    except (TypeError, ValueError) as error:
        raise InputError("is neither a path nor an array of numbers") from error
    check_layout(table.dtype, table.shape)
    if isinstance(table, np.ma.MaskedArray):
        table = np.ma.filled(table.astype(np.float64), np.nan)
    return np.asarray(table[:, None] if table.ndim == 1 else table)


def check_layout(dtype: np.dtype[Any], shape: tuple[int, ...]) -> None:
    if dtype.kind not in "iuf":
        raise InputError(f"holds {dtype.name} values, not real numbers")
    if len(shape) not in (1, 2):
        raise InputError(f"has {len(shape)} dimensions; it must be samples x leads")
    if 0 in shape:
        raise InputError("holds no samples")
    if len(shape) == 2 and shape[1] > max(shape[0], limits.CHANNELS):
        raise InputError(f"is {shape[0]} x {shape[1]}; it must be samples x leads, so transpose it")
    limits.check_channels(shape[1] if len(shape) == 2 else 1)
