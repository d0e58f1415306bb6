"""A chart as plain data, laid out in pixels, for chart.js to draw.

Plotly would do this too, but it adds 5 MB to the page, and three seconds to opening it.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from ..outputs import formatting
from .view import View

WIDTH_PX = 716  # the printable width of A4, so that screen and paper show the same drawing
LEFT_PX, RIGHT_PX, BOTTOM_PX = 52, 8, 38
X_TICK_PX, Y_TICK_PX = 40, 20  # the least room for a tick's label

INK = "#1c2530"
GREY = "#8793a0"
BLUE = "#1565b0"
ORANGE = "#d9770a"
PURPLE = "#8a2fb0"
RED = "#c22b2b"

Values = Sequence[float | None]
Range = tuple[float, float]


@dataclass(frozen=True)
class Style:
    colour: str
    line_px: float = 0
    dot_px: float = 0
    symbol: str = "circle"  # or "ring", "cross", "square" or "diamond"
    dashed: bool = False
    bridged: bool = False  # the line passes over missing values


@dataclass
class Axis:
    title: str = ""
    range: Range | None = None  # else that of the panel's values
    share: Range = (0, 1)  # of the chart: from the left, or from the top
    labelled: bool = True
    names: Sequence[str] = ()  # at 0, 1, ..., in place of numbers


@dataclass
class Panel:
    """Point k of a series belongs to slot k, so that a click can choose its epoch."""

    x: Axis
    y: Axis
    title: str = ""
    lead: int | None = None  # which a click chooses too
    timed: bool = False  # x is the recording's time
    digits: int = 0  # of a value under the pointer
    series: list[dict[str, Any]] = field(default_factory=list)
    exercise: list[float] = field(default_factory=list)  # x at each stage's start, and at the peak
    levels: list[dict[str, Any]] = field(default_factory=list)
    captions: list[tuple[float, str]] = field(default_factory=list)  # above it, at these x
    cells: dict[str, Any] | None = None  # of a map

    def add(self, x: Values, y: Values, name: str, style: Style, *, means: bool = False) -> None:
        """A series, unless it is empty. With `means`, its points are not those of single epochs."""
        if any(a is not None and b is not None for a, b in zip(x, y, strict=True)):
            self.series.append({"x": x, "y": y, "name": name, "means": means, **vars(style)})

    def level(self, y: float, colour: str, label: str = "", *, dashed: bool = True) -> None:
        self.levels.append({"y": y, "colour": colour, "label": label, "dashed": dashed})


@dataclass
class Chart:
    height_px: int
    width_px: int = WIDTH_PX
    left_px: int = LEFT_PX
    top_px: int = 6
    legend: bool = True
    panels: list[Panel] = field(default_factory=list)

    def panel(self, x: Axis, y: Axis, **traits: Any) -> Panel:
        self.panels.append(Panel(x, y, **traits))
        return self.panels[-1]

    def time_panel(self, view: View, x: Axis, y: Axis, **traits: Any) -> Panel:
        """A panel over the whole recording, with exercise tinted and its stages ruled."""
        x.range = (0, view.time(view.duration_s))
        start_s, peak_s = view.summary["exercise_s"], view.summary["peak_s"]
        edges_s = []
        if start_s is not None and peak_s is not None:
            edges_s = sorted({start_s, *view.summary["stages_s"], peak_s})
        return self.panel(x, y, timed=True, exercise=list(map(view.time, edges_s)), **traits)

    def is_empty(self) -> bool:
        return not any(panel.series or panel.cells for panel in self.panels)

    def to_dict(self) -> dict[str, Any]:
        width_px = self.width_px - self.left_px - RIGHT_PX
        height_px = self.height_px - self.top_px - BOTTOM_PX
        panels = [
            vars(panel)
            | {"x": _laid_out(panel, "x", self.left_px, width_px, X_TICK_PX)}
            | {"y": _laid_out(panel, "y", self.top_px, height_px, Y_TICK_PX)}
            for panel in self.panels
        ]
        size = {"width": self.width_px, "height": self.height_px}
        return {**size, "legend": self.legend, "panels": panels}


def extent(values: Iterable[float | None], *held: float, pad: float) -> Range:
    """An axis range over the known values and those that it must hold."""
    known = [value for value in (*values, *held) if value is not None] or [0]
    return min(known) - pad, max(known) + pad


def ticks(low: float, high: float, most: float) -> list[tuple[float, str]]:
    """The multiples of the smallest step of 1, 2 or 5 times a power of ten that gives `most`."""
    least = (high - low) / max(most, 2)
    power = math.floor(math.log10(least))
    step = next(size * 10.0**power for size in (1, 2, 5, 10) if size * 10.0**power >= least)
    digits = max(0, -math.floor(math.log10(step) + 1e-9))
    counts = range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
    return [(round(k * step, digits), formatting.number(k * step, digits)) for k in counts]


def _laid_out(panel: Panel, name: str, start_px: int, room_px: int, tick_px: int) -> dict[str, Any]:
    axis: Axis = getattr(panel, name)
    values = [value for series in panel.series for value in series[name]]
    low, high = extent(values, pad=0)
    low, high = axis.range or extent(values, pad=(high - low) / 16 or 1)
    from_px, to_px = (round(start_px + share * room_px, 1) for share in axis.share)
    return {
        "title": axis.title,
        "labelled": axis.labelled,
        "range": (low, high),
        "px": (from_px, to_px) if name == "x" else (to_px, from_px),
        "ticks": list(enumerate(axis.names)) or ticks(low, high, (to_px - from_px) / tick_px),
    }
