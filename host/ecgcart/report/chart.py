"""A Plotly figure as plain data, and the parts that the report's charts share."""

import html
from collections.abc import Iterable, Sequence
from typing import Any

from .view import View

WIDTH_PX = 716  # the printable width of A4, so that screen and paper show the same drawing

INK = "#1c2530"
GREY = "#8793a0"
RULE = "#e3e7ec"
BLUE = "#1565b0"
ORANGE = "#d9770a"
PURPLE = "#8a2fb0"
RED = "#c22b2b"
EXERCISE_TINT = "rgba(21,101,176,0.06)"

Values = Sequence[float | None]
Spec = dict[str, Any]


class Chart:
    """Panels count from 1. Each point carries its slot, so that a click can choose its epoch."""

    def __init__(self, height_px: int, width_px: int = WIDTH_PX, **layout: Any) -> None:
        self.traces: list[Spec] = []
        self.time_panels: list[int] = []
        self.layout: Spec = {
            "width": width_px,
            "height": height_px,
            "margin": {"l": 52, "r": 8, "t": 24, "b": 38, "autoexpand": False},
            "font": {"family": "system-ui, sans-serif", "size": 11, "color": INK},
            "legend": {"orientation": "h", "x": 0, "xref": "container", "y": 1, "yref": "container"}
            | {"yanchor": "top", "itemclick": False, "itemdoubleclick": False},
            "showlegend": True,
            "hovermode": "closest",
            "hoverdistance": -1,
            "dragmode": False,
            "shapes": [],
            "annotations": [],
            **layout,
        }

    def panel(self, panel: int, x: Spec, y: Spec) -> None:
        common = {"fixedrange": True, "zeroline": False, "gridcolor": RULE, "linecolor": GREY}
        self.layout[_axis("xaxis", panel)] = common | {"anchor": _axis("y", panel)} | x
        self.layout[_axis("yaxis", panel)] = common | {"anchor": _axis("x", panel)} | y

    def time_panel(self, panel: int, view: View, x: Spec, y: Spec) -> None:
        """A panel over the whole recording, with exercise tinted and its stages ruled."""
        self.panel(panel, {"range": [0, view.time(view.duration_s)], "showgrid": False} | x, y)
        self.time_panels.append(panel)
        start_s, peak_s = view.summary["exercise_s"], view.summary["peak_s"]
        if start_s is not None and peak_s is not None:
            self.band(panel, view.time(start_s), view.time(peak_s), EXERCISE_TINT)
            for edge in map(view.time, [*view.summary["stages_s"], peak_s]):
                self.band(panel, edge, edge, RULE, line={"color": "#c4ccd5", "width": 1})

    def add(self, panel: int, x: Values, y: Values, name: str, style: Spec, **extra: Any) -> None:
        """A series, unless it is empty. A name enters the legend once."""
        if any(a is not None and b is not None for a, b in zip(x, y, strict=True)):
            named = any(trace["name"] == name for trace in self.traces)
            place = {"xaxis": _axis("x", panel), "yaxis": _axis("y", panel)}
            self.traces.append(
                {"x": x, "y": y, "name": name, "showlegend": not named, **place}
                | {"customdata": list(range(len(x))), "hovertemplate": "%{y:.0f}"}
                | style
                | extra
            )

    def band(self, panel: int, x0: float, x1: float, colour: str, **extra: Any) -> None:
        place = {"xref": _axis("x", panel), "yref": f"{_axis('y', panel)} domain"}
        self.layout["shapes"].append(
            {"type": "rect", "x0": x0, "x1": x1, "y0": 0, "y1": 1, **place, "layer": "below"}
            | {"fillcolor": colour, "line": {"width": 0}, **extra}
        )

    def level(self, panel: int, y: float, colour: str, dash: str = "dash") -> None:
        place = {"xref": f"{_axis('x', panel)} domain", "yref": _axis("y", panel)}
        self.layout["shapes"].append(
            {"type": "line", "x0": 0, "x1": 1, "y0": y, "y1": y, **place, "layer": "below"}
            | {"line": {"color": colour, "width": 1, "dash": dash}}
        )

    def note(self, text: str, **place: Any) -> None:
        self.layout["annotations"].append({"text": literal(text), "showarrow": False, **place})

    def caption(self, panel: int, text: str, **place: Any) -> None:
        """Placed in shares of the panel."""
        refs = {"xref": f"{_axis('x', panel)} domain", "yref": f"{_axis('y', panel)} domain"}
        self.note(text, **refs, **place)

    def explain_if_empty(self, panel: int) -> None:
        if all(trace["yaxis"] != _axis("y", panel) for trace in self.traces):
            self.caption(panel, "not measured", x=0.5, y=0.5, font={"color": GREY})

    def to_dict(self) -> Spec:
        cursors = [self._box_px(panel) for panel in self.time_panels]
        return {"data": self.traces, "layout": self.layout, "cursors": cursors}

    def _box_px(self, panel: int) -> list[float]:
        """Left, top, width and height."""
        layout, margin = self.layout, self.layout["margin"]
        width = layout["width"] - margin["l"] - margin["r"]
        height = layout["height"] - margin["t"] - margin["b"]
        left, right = layout[_axis("xaxis", panel)].get("domain", (0, 1))
        low, high = layout[_axis("yaxis", panel)].get("domain", (0, 1))
        corner = [margin["l"] + left * width, margin["t"] + (1 - high) * height]
        return [round(px, 1) for px in (*corner, (right - left) * width, (high - low) * height)]


def literal(text: str) -> str:
    """Plotly reads tags, links and %{templates} in its labels; this keeps them text."""
    return html.escape(text, quote=False).replace("%", "&#37;")


def titled(text: str, **axis: Any) -> Spec:
    return {"title": {"text": text, "standoff": 6, "font": {"size": 11}}, **axis}


def line(colour: str, width: float = 1.6, dash: str = "solid") -> Spec:
    return {"mode": "lines", "line": {"color": colour, "width": width, "dash": dash}}


def dots(colour: str, size: float = 4, symbol: str = "circle") -> Spec:
    return {"mode": "markers", "marker": {"color": colour, "size": size, "symbol": symbol}}


def dotted_line(colour: str, size: float = 3, width: float = 1.4) -> Spec:
    """Unlike a plain line, this shows a value that has a gap on both sides."""
    return line(colour, width) | dots(colour, size) | {"mode": "lines+markers"}


def extent(values: Iterable[float | None], *held: float, pad: float) -> list[float]:
    """An axis range over the known values and those that it must hold."""
    known = [value for value in (*values, *held) if value is not None] or [0]
    return [min(known) - pad, max(known) + pad]


def _axis(name: str, panel: int) -> str:
    return name if panel == 1 else f"{name}{panel}"
