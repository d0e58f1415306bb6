"""The twelve leads of an average beat, and the simplest readings of one."""

from functools import cache
from typing import NamedTuple

import numpy as np

from ecgcore.layout import FS_HZ, LANES
from ecgcore.params.beats import LEVEL_FRAMES

from .numbers import Floats, mean_from

# Leads × lanes: Einthoven's III, and Goldberger's aVR, aVL and aVF.
LEAD_WEIGHTS = np.vstack(
    [np.eye(LANES), np.pad([[-1, 1], [-0.5, -0.5], [1, -0.5], [-0.5, 1]], ((0, 0), (0, LANES - 2)))]
)


def traces(wave: Floats) -> Floats:
    """Leads × frames."""
    return np.asarray(LEAD_WEIGHTS @ wave.T)


def noises(lanes_uv: Floats) -> Floats:
    """By lead, with the lanes taken as independent."""
    return np.asarray(np.sqrt(LEAD_WEIGHTS**2 @ lanes_uv**2))


def pq_level(trace: Floats, pq_end: float) -> float:
    return mean_from(trace, pq_end - LEVEL_FRAMES, LEVEL_FRAMES)


def above_pq(trace: Floats, pq_end: float) -> Floats:
    return trace - pq_level(trace, pq_end)


class Parabola(NamedTuple):
    """a·x² + b·x + c, where x is the frame."""

    a: float
    b: float
    c: float

    def at(self, x: float) -> float:
        return (self.a * x + self.b) * x + self.c

    def slope(self, x: float) -> float:
        return 2 * self.a * x + self.b

    def vertex(self) -> float:
        return -self.b / (2 * self.a)


def fit(trace: Floats, first: int, count: int) -> Parabola:
    """The least-squares parabola of a stretch."""
    a, b, c = (_solver(count) @ trace[first : first + count]).tolist()
    return Parabola(a, b - 2 * a * first, (a * first - b) * first + c)


@cache
def _solver(count: int) -> Floats:
    return np.polyfit(np.arange(count), np.eye(count), 2)


def slope_uv_s(trace: Floats, first: int, count: int) -> float:
    """The least-squares slope: Σxy / Σx² about the middle."""
    x = np.arange(count) - (count - 1) / 2
    return float(x @ trace[first : first + count] / (x @ x)) * FS_HZ
