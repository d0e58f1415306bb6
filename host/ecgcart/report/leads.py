"""QT and ST against time, in one small panel for each lead."""

from collections.abc import Iterator

from .chart import (
    BLUE,
    GREY,
    INK,
    ORANGE,
    PURPLE,
    RED,
    Chart,
    Values,
    dots,
    dotted_line,
    extent,
    line,
    titled,
)
from .view import View

ROW_PX = 112
GAP = 0.012  # between columns, as a share of the width
ROW_GAP_PX = 20
ST_GUIDE_UV = -100  # 1 mm of depression


def qt_chart(view: View) -> Chart:
    shown = [lead for name in view.leads for lead in view.lead(name)]
    values = [ms for lead in shown for ms in (lead["qt_ms"], lead.get("automatic_qt_ms"))]
    figure = _chart(view)
    for panel, name in _panels(figure, view, "QT, ms", extent(values, pad=15)):
        for label, style, qt_ms in _qt_series(view, name):
            figure.add(panel, view.times, qt_ms, label, style, meta=view.leads.index(name))
        figure.explain_if_empty(panel)
    return figure


def st_chart(view: View) -> Chart:
    at_60 = {name: [lead["st60_uv"] for lead in view.lead(name)] for name in view.leads}
    at_80 = {name: [lead["st80_uv"] for lead in view.lead(name)] for name in view.leads}
    values = [uv for series in (*at_60.values(), *at_80.values()) for uv in series]
    figure = _chart(view)
    for panel, name in _panels(figure, view, "ST, µV", extent(values, -100, 100, pad=30)):
        figure.level(panel, 0, GREY, "solid")
        figure.level(panel, ST_GUIDE_UV, RED)
        lead = view.leads.index(name)
        figure.add(panel, view.times, at_80[name], "ST80: at J + 80 ms", line(ORANGE, 1), meta=lead)
        figure.add(
            panel, view.times, at_60[name], "ST60: at J + 60 ms", dotted_line(BLUE, 2), meta=lead
        )
        figure.explain_if_empty(panel)
    return figure


def _qt_series(view: View, name: str) -> Iterator[tuple[str, dict[str, object], Values]]:
    trend = view.summary["qtd"]["leads"].get(name)
    rejected = set(trend["rejected"] if trend else ())
    blank: list[float | None] = [None] * len(view.epochs)
    used, unused, thrown, corrected, overruled = (blank.copy() for _ in range(5))
    for slot, (index, lead) in enumerate(zip(view.indices, view.lead(name), strict=True)):
        series = thrown if index in rejected else used if lead["in_dispersion"] else unused
        if lead.get("corrected"):
            overruled[slot] = lead["automatic_qt_ms"]
            series = thrown if index in rejected else corrected
        series[slot] = lead["qt_ms"]
    yield "Measured", dots(BLUE, 3.5), used
    yield "Not trusted", dots(GREY, 4, "circle-open"), unused
    yield "Rejected", dots(RED, 6, "x"), thrown
    yield "Overruled", dots(GREY, 2.5), overruled
    yield "Corrected", dots(PURPLE, 4, "square"), corrected
    if trend:
        gaps = set(trend["filled"])
        filled = [ms if index in gaps else None for index, ms in enumerate(trend["qt_ms"])]
        yield "Filled in", dots(ORANGE, 4, "diamond-open"), view.thin(filled)
        yield "Fitted parabolas", line(INK, 1), view.thin(trend["fit_ms"])


def _chart(view: View) -> Chart:
    rows = len(view.grid())
    figure = Chart(84 + (ROW_PX if rows > 1 else 170) * rows)
    figure.layout["margin"]["t"] = 46
    return figure


def _panels(
    figure: Chart, view: View, title: str, y_range: list[float]
) -> Iterator[tuple[int, str]]:
    """Lay the panels out like the ECG, all to one scale."""
    grid = view.grid()
    gap = ROW_GAP_PX / (ROW_PX * len(grid))
    width, height = (1 + GAP) / len(grid[0]), (1 + gap) / len(grid)
    for row, names in enumerate(grid):
        for column, name in enumerate(names):
            panel = row * len(grid[0]) + column + 1
            lowest = row + 1 == len(grid) or column >= len(grid[row + 1])
            x = titled(view.unit) if row + 1 == len(grid) else {"showticklabels": lowest}
            y = titled(title) if column == 0 else {"showticklabels": False}
            across = [column * width, min(1, (column + 1) * width - GAP)]
            up = [max(0, 1 - (row + 1) * height + gap), 1 - row * height]
            figure.time_panel(
                panel, view, x | {"domain": across}, y | {"domain": up, "range": y_range}
            )
            figure.caption(panel, name, x=0, y=1, yanchor="bottom", font={"weight": 700})
            yield panel, name
