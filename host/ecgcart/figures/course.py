"""The course of a test as arrays by epoch, with NaN for what was not measured."""

import statistics
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from ..schema import Phase, ResultInfo
from .figure import Lacking

Series = NDArray[np.float64]
Mask = NDArray[np.bool_]

PEAK_EPOCHS = 3  # "at peak" is the median of the last 30 s of exercise
LOOP_POINTS = 3  # fewest epochs on a branch of a loop
LOOP_STEPS = 50


class Course:
    def __init__(self, data: ResultInfo) -> None:
        self.epochs = data["epochs"]
        self.summary = data["summary"]
        self.leads = data["record"]["leads"]
        self.middle_s = series((e["start_s"] + e["end_s"]) / 2 for e in self.epochs)
        self.hr_bpm = series(e["hr_bpm"] for e in self.epochs)
        self.rr_ms = 60_000 / self.hr_bpm
        self.qt_ms = series(e["qt_ms"] for e in self.epochs)
        self.phases = np.array([e["phase"] for e in self.epochs], dtype=str)
        self._masks: dict[str, Mask] = {
            name: self.phases == name for name in set(self.phases.tolist())
        }

    def timing_caveat(self, *bounds: str) -> str | None:
        """For a figure that rests on these bounds of exercise, by their keys in the summary."""
        if self.summary["phases_from"] == "markers":
            return None
        estimated = self.summary.get("estimated", bounds)
        return "phases_estimated" if set(bounds) & set(estimated) else None

    def phase(self, name: Phase) -> Mask:
        if name not in self._masks:
            raise Lacking(f"no_{name}")
        return self._masks[name]

    def peak(self) -> Mask:
        exercise = self.phase("exercise")
        last: Mask = np.cumsum(exercise) > exercise.sum() - PEAK_EPOCHS
        return exercise & last

    def peak_s(self) -> float:
        self.phase("exercise")
        if self.summary["peak_s"] is None:
            raise Lacking("no_exercise")
        return self.summary["peak_s"]

    def recovery(self, start_s: float, end_s: float) -> Mask:
        """The epochs between two times after the end of exercise."""
        after_s = self.middle_s - self.peak_s()
        return self.phase("recovery") & (after_s >= start_s) & (after_s < end_s)

    def points(self, x: Series, y: Series, phase: Phase) -> list[list[float]]:
        """One branch of a loop, in time order."""
        kept = (self.phases == phase) & np.isfinite(x + y)
        points: list[list[float]] = np.column_stack([x, y])[kept].round(1).tolist()
        return points


def series(values: Iterable[float | None]) -> Series:
    return np.array(list(values), dtype=np.float64)


def median(values: Series, reason: str) -> float:
    known = values[np.isfinite(values)]
    if not known.size:
        raise Lacking(reason)
    return float(statistics.median(known.tolist()))  # a tenth of NumPy's time, for so few


def loop_gap(x: Series, y: Series, upper: Mask, lower: Mask, least_span: float) -> float:
    """Mean height of one branch of a loop above the other, over the x that both reach."""
    (x_up, y_up), (x_low, y_low) = _branch(x, y, upper), _branch(x, y, lower)
    start, end = max(x_up[0], x_low[0]), min(x_up[-1], x_low[-1])
    if end - start < least_span:
        raise Lacking("no_shared_rates")
    grid = start + (end - start) * (np.arange(LOOP_STEPS) + 0.5) / LOOP_STEPS
    return float(np.mean(np.interp(grid, x_up, y_up) - np.interp(grid, x_low, y_low)))


def _branch(x: Series, y: Series, mask: Mask) -> tuple[Series, Series]:
    """The branch as a function of rising x: epochs with the same x are averaged."""
    kept = mask & np.isfinite(x + y)
    if kept.sum() < LOOP_POINTS:
        raise Lacking("no_shared_rates")
    xs, index, counts = np.unique(x[kept], return_inverse=True, return_counts=True)
    return xs, np.bincount(index, y[kept]) / counts
