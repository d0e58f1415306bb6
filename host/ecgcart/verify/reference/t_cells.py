"""What the T-end network is shown: each lead in cells, and where the cells lie in the beat."""

import math
from dataclasses import dataclass

import numpy as np

from ecgcore.layout import BEAT_FRAMES
from ecgcore.params import t_network as p

from .numbers import Floats, nearest


def _edges() -> Floats:
    """The grid is part of the method, so its rounding is too."""
    reach_q8 = [p.GRID_FIRST << 8]
    for _ in range(p.CELLS):
        reach_q8.append(reach_q8[-1] + (reach_q8[-1] * p.GRID_GROWTH_Q11 >> 11))
    return np.asarray(p.GRID_ORIGIN + (np.array(reach_q8) >> 4) / 16)


EDGES = _edges()
WIDTHS = np.diff(EDGES)


@dataclass(frozen=True)
class Window:
    """The frames that may hold a T wave. Outside them a lead is held at its nearest value."""

    first: int
    last: int
    run: int  # how many cells the network is run on
    cells: int  # how many count towards a lead's size
    landmarks: Floats  # cells × landmarks


@dataclass(frozen=True)
class Cells:
    """One row for each lead."""

    levels: Floats  # in units of the lead's size
    strength: Floats  # from −1 to 1
    noisiness: Floats  # from 0 to 2
    weight: Floats  # among the leads
    size: Floats  # in µV


def window(onset: float, j: float, cycle: int) -> Window | None:
    last = min(BEAT_FRAMES - 1, nearest(onset) + cycle - p.CLEARANCE)
    counted = min(BEAT_FRAMES, nearest(onset) + cycle - p.CLEARANCE - cycle // p.SIZE_SKIP_DIVISOR)
    cells = int((EDGES[1:] <= counted).sum())
    if cells < p.LEAST_CELLS or counted <= nearest(j):
        return None
    run = min(p.CELLS, int((EDGES[1:] <= last).sum()) + 1 + p.SPARE_CELLS)
    usual = math.isqrt(p.BAZETT_FRAMES * min(cycle, p.BAZETT_CYCLE))
    places = [onset + usual, onset + cycle - p.P_BEFORE, j + p.ST_AFTER, onset + p.FIXED_QT]
    units = [usual // p.USUAL_QT_UNITS, *[p.LANDMARK_UNIT] * 3]
    landmarks = ((EDGES[:-1, None] - places) / units).clip(-p.LANDMARK_LIMIT, p.LANDMARK_LIMIT)
    return Window(nearest(j), last, run, cells, landmarks)


def cell_means(leads: Floats, edges: Floats, first: int, last: int) -> Floats:
    """Each lead's mean between the edges. It is held before `first` and after `last`."""
    whole = np.floor(edges).astype(int)
    held = leads[:, np.arange(whole[0], whole[-1] + 1).clip(first, last)]
    at = whole - whole[0]
    sums = np.cumsum(held, axis=1)[:, at] - held[:, at] * (1 + whole - edges)
    return np.asarray(np.diff(sums, axis=1) / np.diff(edges))


def read(leads: Floats, noises_uv: Floats, within: Window) -> Cells:
    """`leads` are leads × frames, with PQ at zero."""
    levels = cell_means(leads, EDGES, within.first, within.last)
    counted = levels[:, : within.cells]
    size = np.abs(counted - counted.mean(axis=1, keepdims=True)).mean(axis=1) + p.LEAST_SIZE_UV
    cost = p.NOISE_COST * noises_uv
    return Cells(
        (levels / size[:, None]).clip(-p.INPUT_LIMIT, p.INPUT_LIMIT),
        2 * size / (size + p.HALF_SIZE_UV) - 1,
        2 * cost / (cost + size),
        size / (size + p.HALF_SIZE_UV + cost),
        size,
    )
