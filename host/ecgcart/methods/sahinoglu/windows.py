"""Searches a window around every beat at once. A position that is not found is NaN."""

import numpy as np
from numpy.typing import NDArray

from ..signals import Indices, Signal


class Windows:
    """A signal from `before` frames ahead of each centre to `after` frames past it, one row each.

    Positions count frames from the centre.
    """

    def __init__(self, signal: Signal, centres: Indices, before: int, after: int) -> None:
        self.offsets = np.arange(-before, after + 1)
        self.values = signal.take(centres[:, None] + self.offsets, mode="clip")

    def at(self, position: Signal) -> Signal:
        column = np.nan_to_num(position - self.offsets[0]).round().astype(np.intp)
        rows = np.arange(len(column))
        found = self.values[rows, column.clip(0, len(self.offsets) - 1)]
        return np.where(np.isnan(position), np.nan, found)

    def highest(self, sign: Signal | float, start: Signal | float, end: Signal | float) -> Signal:
        """Where sign × signal is largest, from `start` to `end`."""
        inside = self._inside(start, end) & np.isfinite(_column(sign))
        scores = np.where(inside, _column(sign) * self.values, -np.inf)
        return np.where(inside.any(axis=1), self.offsets[scores.argmax(axis=1)], np.nan)

    def falls_to(
        self, sign: Signal, level: Signal | float, start: Signal, end: Signal | float, step: int
    ) -> Signal:
        """Where sign × signal first drops to `level`, going from `start` forwards or backwards.

        The answer lies between frames. The signal must start above the level.
        """
        above = (_column(sign) * self.values - _column(level))[:, ::step]
        inside = (self._inside(start, end) if step > 0 else self._inside(end, start))[:, ::step]
        reached = inside & (above <= 0)
        rows, column = np.arange(len(above)), reached.argmax(axis=1)
        found = reached.any(axis=1) & (column > inside.argmax(axis=1))
        here, before = above[rows, column], above[rows, column - 1]
        overshoot = np.divide(here, here - before, out=np.full(len(here), np.nan), where=found)
        position: Signal = self.offsets[::step][column] - step * overshoot
        return position

    def _inside(self, start: Signal | float, end: Signal | float) -> NDArray[np.bool_]:
        inside = (self.offsets >= _column(start)) & (self.offsets <= _column(end))
        return np.broadcast_to(inside, self.values.shape)


def _column(values: Signal | float) -> Signal:
    return np.reshape(values, (-1, 1))
