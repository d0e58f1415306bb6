"""Each lead's P wave: learnt while it is apart from the T wave, and subtracted once they meet."""

import math

import numpy as np

from ecgcore.layout import BEAT_FRAMES, LEADS
from ecgcore.params import t_end as p

from .numbers import Floats, clip
from .rounding import Q4
from .t_cells import Window, cell_means
from .waypoints import waypoint

FRAMES = np.arange(BEAT_FRAMES)
PACE_STEP = p.PACE_STEP_Q10 / 1024
PLACE_ROUNDING = np.array([Q4 + 1 / 4096, 1 / 2048])


class PWave:
    def __init__(self) -> None:
        self._points = np.zeros((LEADS, p.P_POINTS))
        self.known: set[int] = set()
        self._pace = 1.0

    def learn(self, index: int, trace: Floats, pq_end: float) -> None:
        edges = pq_end + p.P_STEP * np.arange(-p.P_POINTS, 1, dtype=float)
        means = cell_means(trace[None], edges, 0, math.floor(pq_end))[0]
        means -= means[: p.P_START_POINTS].mean() * (1 - np.arange(p.P_POINTS) / p.P_POINTS)
        means[[0, -1]] = 0
        memory = p.P_MEMORY if index in self.known else 1
        points = self._points[index] + (means - self._points[index]) / memory
        self._points[index] = waypoint("P wave", index, points, 2.5 * Q4)  # five roundings
        self.known.add(index)
        self._pace = 1

    def remove(self, leads: Floats, lanes: list[int], window: Window, next_pq: float) -> Floats:
        """Adjust the pace by what the `lanes` show, and return every lead less its P wave."""
        start = max(window.first, math.floor(next_pq) - p.P_FIT_CELLS * p.P_FIT_STEP)
        if start < window.last:
            edges = next_pq + p.P_FIT_STEP * np.arange(-p.P_FIT_CELLS, 1, dtype=float)
            places = (_place(next_pq, self._pace + k * PACE_STEP) for k in (-1, 0, 1))
            faster, same, slower = (
                np.abs(np.diff(cell_means(it[lanes], edges, start, window.last), 2)).sum()
                for it in (leads - self._waves(*place) for place in places)
            )
            slopes = abs(faster - same) + abs(slower - same) + p.PACE_CALM / 16
            pace = self._pace + PACE_STEP * (faster - slower) / slopes
            pace = clip(pace, p.FASTEST_PACE_Q10 / 1024, p.SLOWEST_PACE_Q10 / 1024)
            self._pace = waypoint("pace", LEADS, pace, PACE_STEP / 8)
        place = _place(next_pq, self._pace)
        return leads - self._waves(*waypoint("P wave's place", LEADS, place, PLACE_ROUNDING))

    def rounding_uv(self) -> Floats:
        """What the core's rounding can leave of each lead's wave, which it reads at Q8 points."""
        return np.asarray(Q4 / 2 + np.abs(np.diff(self._points)).max(axis=1) / 512)

    def _waves(self, last: float, step: float) -> Floats:
        places = last + step * np.arange(1 - p.P_POINTS, 1)
        return np.array([np.interp(FRAMES, places, points) for points in self._points])


def _place(next_pq: float, pace: float) -> Floats:
    """The frame of the last point, and the frames between points.

    A point stands for the middle of its cell, and a frame for the middle of its 2 ms.
    """
    narrowing = (1 + pace) / 2
    last = next_pq - 0.5 - p.P_MIDDLE * pace + (p.P_MIDDLE - p.P_STEP / 2) * narrowing
    return np.array([last, p.P_STEP * narrowing])
