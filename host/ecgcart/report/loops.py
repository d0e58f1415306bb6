"""Exercise against recovery at equal heart rate: the QT/RR, ST/HR and cosRT/RR loops."""

from collections.abc import Callable

from ..schema import EpochInfo
from .chart import BLUE, ORANGE, WIDTH_PX, Axis, Chart, Style, extent
from .view import View

BRANCHES = {
    "exercise": Style(BLUE, 1, 4, bridged=True),
    "recovery": Style(ORANGE, 1, 4, bridged=True),
}
COSRT_LEADS = {"kors": "Kors", "dower": "Dower", "svd": "SVD"}  # the first that has values is drawn

Reading = Callable[[EpochInfo], float | None]


def qt_rr(view: View) -> Chart:
    return _by_epoch(view, _chart("RR, ms", "QT, ms"), _rr_ms, lambda epoch: epoch["qt_ms"])


def st_hr(view: View) -> Chart:
    lead = view.data["figures"].get("st_hr", {}).get("lead")
    chart = _chart("Heart rate, bpm", f"ST60 in {lead}, µV")
    if lead is None:
        return chart
    chart.panels[0].lead = view.leads.index(lead)
    return _by_epoch(
        view, chart, lambda epoch: epoch["hr_bpm"], lambda epoch: epoch["leads"][lead]["st60_uv"]
    )


def cosine_rr(view: View) -> Chart:
    """The `cosrt` method's bins where it was run; else the core's cosine for each epoch."""
    cosrt = view.data["methods"].get("cosrt", {})
    for key, name in COSRT_LEADS.items():
        bins = (cosrt.get(key) or {}).get("bins") or {}
        if any(bins.values()):
            chart = _chart("RR, ms", f"cosRT, {name} leads")
            for phase, style in BRANCHES.items():
                rr_ms, mean = ([row[k] for row in bins.get(phase, [])] for k in ("rr_ms", "mean"))
                chart.panels[0].add(rr_ms, mean, phase.capitalize(), style, means=True)
            return _of_cosines(chart)
    chart = _chart("RR, ms", "cos QRS–T angle")
    return _of_cosines(_by_epoch(view, chart, _rr_ms, lambda epoch: epoch["qrs_t_cosine"]))


def _chart(x_title: str, y_title: str) -> Chart:
    chart = Chart(200, WIDTH_PX // 3, legend=False)
    chart.panel(Axis(x_title), Axis(y_title))
    return chart


def _by_epoch(view: View, chart: Chart, x: Reading, y: Reading) -> Chart:
    for phase, style in BRANCHES.items():
        ys = [y(epoch) if epoch["phase"] == phase else None for epoch in view.epochs]
        chart.panels[0].add(list(map(x, view.epochs)), ys, phase.capitalize(), style)
    return chart


def _of_cosines(chart: Chart) -> Chart:
    """Keep a cosine that hardly moves from filling the chart with its noise."""
    (panel,) = chart.panels
    low, high = extent((y for series in panel.series for y in series["y"]), pad=0.1)
    panel.y.range = (max(low, -1.02), min(high, 1.02))
    panel.digits = 2
    return chart


def _rr_ms(epoch: EpochInfo) -> float | None:
    return round(60_000 / epoch["hr_bpm"], 1) if epoch["hr_bpm"] else None
