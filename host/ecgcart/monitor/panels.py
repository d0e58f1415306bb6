"""The cart screen's drawings: scrolling leads, average beats and trends."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pyqtgraph as pg

from ecgcore.layout import FS_HZ
from ecgcore.params.course import POSITIVE_MS

from ..analysis.collector import Collector
from ..board.live import Live
from ..outputs import formatting
from ..outputs.beat_span import cycle_end_ms
from .status import current_epoch, lowest_st
from .strip import SPAN_S, Strip

TRACE = "#5be38a"
TEXT = "#dfe6ee"
FAINT = "#7d8b9a"
GRID = "#222d38"
ALARM = "#ff6b5e"
ACCENT = "#63b3ff"

ROW_MV = 2.5
SQUARE_S, SQUARE_MV = 0.2, 0.5
BEAT_S = (-0.2, 0.55)
BEAT_CELL_S = 0.8
AFTER_QRS_S = 0.04
CALIBRATION = ([-0.38, -0.3, -0.3, -0.1, -0.1, -0.02], [0, 0, 1, 1, 0, 0])  # 0.2 s by 1 mV


class Sheet:
    """ECG paper in seconds and mV with a cell for each lead, filled column by column."""

    def __init__(
        self, plot: Any, names: Iterable[str], rows: int, cell_s: float, label_s: float
    ) -> None:
        self._plot = plot
        self.origins = {
            name: (k // rows * cell_s, -(k % rows) * ROW_MV) for k, name in enumerate(names)
        }
        right_s = max(x for x, _ in self.origins.values()) + cell_s
        bottom_mv = min(y for _, y in self.origins.values()) - 1.5
        self._rule((-2 * SQUARE_S, right_s), (bottom_mv, 1.5))
        plot.plot(*CALIBRATION, pen=FAINT)
        self.labels = {name: pg.TextItem(name, TEXT, anchor=(0, 0)) for name in self.origins}
        for name, (x, y) in self.origins.items():
            self.labels[name].setPos(x + label_s, y + 1.5)
            self.labels[name].setZValue(1)
            plot.addItem(self.labels[name])

    def curves(self, colour: str) -> dict[str, Any]:
        made = {name: pg.PlotCurveItem(pen=colour, connect="finite") for name in self.origins}
        for name, curve in made.items():
            curve.setPos(*self.origins[name])
            self._plot.addItem(curve)
        return made

    def _rule(self, across_s: tuple[float, float], up_mv: tuple[float, float]) -> None:
        plot = _still(self._plot)
        plot.hideAxis("left")
        plot.hideAxis("bottom")
        plot.setRange(xRange=across_s, yRange=up_mv, padding=0)
        xs, ys = np.arange(*across_s, SQUARE_S), np.arange(*up_mv, SQUARE_MV)
        plot.plot(xs.repeat(2), np.tile(up_mv, len(xs)), pen=GRID, connect="pairs")
        plot.plot(np.tile(across_s, len(ys)), ys.repeat(2), pen=GRID, connect="pairs")


class Leads:
    def __init__(self, plot: Any, strip: Strip) -> None:
        plot.setTitle("Filtered for display. A box is 0.2 s by 0.5 mV", color=FAINT)
        self._strip = strip
        self._time_s = np.arange(SPAN_S * FS_HZ) / FS_HZ
        self.sheet = Sheet(plot, strip.leads, 6, SPAN_S + SQUARE_S, 0)
        self.curves = self.sheet.curves(TRACE)
        self._lost = dict.fromkeys(strip.leads, False)

    def refresh(self, live: Live) -> None:
        frames = live.take_frames()
        if not len(frames):
            return
        self._strip.extend(frames)
        for name, uv in self._strip.traces_uv().items():
            self.curves[name].setData(self._time_s, uv / 1000)
            lost = math.isnan(uv[-1])
            if lost != self._lost[name]:
                self._lost[name] = lost
                label = f"{name}  no signal" if lost else name
                self.sheet.labels[name].setText(label, ALARM if lost else TEXT)


class Averages:
    """The current average beats, over the last ones of the rest phase."""

    def __init__(self, plot: Any, names: Sequence[str]) -> None:
        self._plot = plot
        self.sheet = Sheet(plot, names, 3, BEAT_CELL_S, AFTER_QRS_S - BEAT_S[0])
        self.resting = self.sheet.curves(FAINT)
        self.current = self.sheet.curves(TRACE)

    def refresh(self, live: Live) -> None:
        epochs, averages = live.collector.epochs, live.collector.averages
        index = current_epoch(live)
        rest_end_s = live.markers[0].time_s if live.markers else 0
        rest = max((k for k in averages if epochs[k]["end_s"] <= rest_end_s), default=None)
        _draw_beats(self.resting, live.collector, rest)
        _draw_beats(self.current, live.collector, index)
        span = "" if index is None else f" of {formatting.span(epochs[index])}"
        key = "" if rest is None else "; rest in grey"
        self._plot.setTitle(f"Average beats{span}, with QT in ms{key}", color=FAINT)
        for name, label in self.sheet.labels.items():
            qt_ms = None if index is None else epochs[index]["leads"][name]["qt_ms"]
            label.setText(f"{name}  {formatting.number(qt_ms)}")


class Trends:
    def __init__(self, layout: Any) -> None:
        self._plots = [_still(layout.addPlot(row=row, col=0)) for row in range(3)]
        titles = "HR, bpm", "QTd, ms", "Min ST, µV"
        for plot, title, least in zip(self._plots, titles, (40, 60, 200), strict=True):
            plot.setLabel("left", title)
            plot.getAxis("left").setWidth(56)
            plot.getAxis("left").enableAutoSIPrefix(False)
            plot.getAxis("bottom").enableAutoSIPrefix(False)
            plot.getAxis("bottom").setStyle(showValues=plot is self._plots[-1])
            plot.setLimits(minYRange=least)
        self._plots[-1].setLabel("bottom", "Minutes")
        self._plots[1].setLimits(yMin=0)
        self._plots[1].addLine(y=POSITIVE_MS, pen=pg.mkPen(ALARM, dash=[4, 4]))
        self._plots[2].addLine(y=0, pen=GRID)
        style = {"symbol": "o", "symbolSize": 3, "symbolPen": None, "symbolBrush": ACCENT}
        self.curves = [plot.plot(pen=ACCENT, connect="finite", **style) for plot in self._plots]
        self._markers = 0

    def refresh(self, live: Live) -> None:
        epochs = list(live.collector.epochs.values())
        minutes = [(epoch["start_s"] + epoch["end_s"]) / 120 for epoch in epochs]
        rows = [(e["hr_bpm"], e["qtd_ms"], (lowest_st(e) or [None])[0]) for e in epochs]
        columns = np.array(rows, dtype=float).reshape(-1, len(self.curves)).T
        for plot, curve, values in zip(self._plots, self.curves, columns, strict=True):
            curve.setData(*((minutes, values) if np.isfinite(values).any() else ([], [])))
            plot.setXRange(0, 3 * (live.time_s // 180 + 1), padding=0)
            for marker in live.markers[self._markers :]:
                plot.addLine(x=marker.time_s / 60, pen=FAINT if marker.kind == "stage" else TEXT)
        self._markers = len(live.markers)


def _draw_beats(curves: dict[str, Any], collector: Collector, index: int | None) -> None:
    average = None if index is None else collector.averages.get(index)
    for name, curve in curves.items():
        if index is None or average is None or name not in average.uv:
            curve.setData([], [])
            continue
        time_s = average.start_ms / 1000 + np.arange(len(average.uv[name])) / FS_HZ
        end_s = min(BEAT_S[1], cycle_end_ms(collector.epochs[index], average) / 1000)
        shown = (time_s >= BEAT_S[0]) & (time_s <= end_s)
        curve.setData(time_s[shown] - BEAT_S[0], average.uv[name][shown] / 1000)


def _still(plot: Any) -> Any:
    """A stray drag or wheel must not move a drawing out of sight."""
    plot.setMouseEnabled(False, False)
    plot.setMenuEnabled(False)
    plot.hideButtons()
    return plot
