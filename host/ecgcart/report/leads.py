"""QT and ST against time, in one small panel for each lead."""

from collections.abc import Iterator

from .chart import BLUE, GREY, INK, ORANGE, PURPLE, RED, Axis, Chart, Range, Style, Values, extent
from .view import View

ROW_PX = 112
GAP = 0.016  # between columns, as a share of the width
ROW_GAP_PX = 20
ST_GUIDE_UV = -100  # 1 mm of depression


def qt_chart(view: View) -> Chart:
    shown = [lead for name in view.leads for lead in view.lead(name)]
    values = [ms for lead in shown for ms in (lead["qt_ms"], lead.get("automatic_qt_ms"))]
    chart = _by_lead(view, "QT, ms", extent(values, pad=15))
    for panel in chart.panels:
        for label, style, qt_ms in _qt_series(view, panel.title):
            panel.add(view.times, qt_ms, label, style)
    return chart


def st_chart(view: View) -> Chart:
    at_60 = {name: [lead["st60_uv"] for lead in view.lead(name)] for name in view.leads}
    at_80 = {name: [lead["st80_uv"] for lead in view.lead(name)] for name in view.leads}
    values = [uv for series in (*at_60.values(), *at_80.values()) for uv in series]
    chart = _by_lead(view, "ST, µV", extent(values, -100, 100, pad=30))
    for panel in chart.panels:
        panel.level(0, GREY, dashed=False)
        panel.level(ST_GUIDE_UV, RED)
        panel.add(view.times, at_80[panel.title], "ST80: at J + 80 ms", Style(ORANGE, 1))
        panel.add(view.times, at_60[panel.title], "ST60: at J + 60 ms", Style(BLUE, 1.4, 2))
    return chart


def _qt_series(view: View, name: str) -> Iterator[tuple[str, Style, Values]]:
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
    yield "Measured", Style(BLUE, dot_px=3.5), used
    yield "Not trusted", Style(GREY, dot_px=4, symbol="ring"), unused
    yield "Rejected", Style(RED, dot_px=5, symbol="cross"), thrown
    yield "Overruled", Style(GREY, dot_px=2.5), overruled
    yield "Set by a reader", Style(PURPLE, dot_px=4, symbol="square"), corrected
    if trend:
        gaps = set(trend["filled"])
        filled = [ms if index in gaps else None for index, ms in enumerate(trend["qt_ms"])]
        yield "Filled in", Style(ORANGE, dot_px=5, symbol="diamond"), view.thin(filled)
        yield "Fitted parabolas", Style(INK, 1), view.thin(trend["fit_ms"])


def _by_lead(view: View, title: str, y_range: Range) -> Chart:
    """Empty panels, laid out like the ECG and all to one scale."""
    grid = view.grid()
    chart = Chart(56 + (ROW_PX if len(grid) > 1 else 170) * len(grid), top_px=18)
    gap = ROW_GAP_PX / (ROW_PX * len(grid))
    width, height = (1 + GAP) / len(grid[0]), (1 + gap) / len(grid)
    for row, names in enumerate(grid):
        last = row + 1 == len(grid)
        for column, name in enumerate(names):
            across = (column * width, (column + 1) * width - GAP)
            down = (row * height, (row + 1) * height - gap)
            lowest = last or column >= len(grid[row + 1])
            x = Axis(view.unit if last else "", share=across, labelled=lowest)
            y = Axis("" if column else title, y_range, down, labelled=not column)
            chart.time_panel(view, x, y, title=name, lead=view.leads.index(name))
    return chart
