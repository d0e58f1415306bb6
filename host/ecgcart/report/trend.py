"""The main chart: heart rate above, QT dispersion below."""

from itertools import pairwise

from ecgcore.params.course import POSITIVE_MS

from .chart import BLUE, GREY, INK, RED, Axis, Chart, Panel, Style, extent
from .view import View

NARROWEST_NAMED = 0.075  # of the chart's width: a stage narrower than this gets its number alone


def chart(view: View) -> Chart:
    rate = [epoch["hr_bpm"] for epoch in view.epochs]
    classical = [epoch["qtd_ms"] for epoch in view.epochs]
    trend = view.thin(view.summary["qtd"]["trend_ms"])
    automatic = view.thin(view.automatic["summary"]["qtd"]["trend_ms"])
    dispersed = any(ms is not None for ms in classical + trend + automatic)
    time_axis = Axis(f"Time from the start of the recording, {view.unit}")

    figure = Chart(304 if dispersed else 164, top_px=18)
    rate_axis = Axis("HR, bpm", extent(rate, pad=12), (0, 0.3 if dispersed else 1))
    above = figure.time_panel(view, Axis(labelled=False) if dispersed else time_axis, rate_axis)
    above.add(view.times, rate, "Heart rate", Style(INK, 1.4, 2))
    _name_phases(above, view)
    if dispersed:
        top_ms = extent(classical + trend + automatic, POSITIVE_MS, pad=12)[1]
        below = figure.time_panel(
            view, time_axis, Axis("QT dispersion, ms", (0, top_ms), (0.34, 1))
        )
        below.add(view.times, classical, "Longest − shortest QT", Style(GREY, dot_px=4))
        if automatic != trend:
            below.add(view.times, automatic, "Automatic trend", Style(BLUE, 1, dashed=True))
        below.add(view.times, trend, "Trend of the widest pairs", Style(BLUE, 1.4, 3))
        _draw_criterion(below, view)
    return figure


def _draw_criterion(panel: Panel, view: View) -> None:
    start_s, peak_s = view.summary["exercise_s"], view.summary["peak_s"]
    if start_s is None or peak_s is None:
        return
    panel.level(POSITIVE_MS, RED, f"{POSITIVE_MS} ms")
    late = [view.time(peak_s - (peak_s - start_s) / 3), view.time(peak_s)]
    late_ms = [view.summary["qtd"]["late_ms"]] * 2
    panel.add(late, late_ms, "Mean of the last third", Style(INK, 2), means=True)


def _name_phases(panel: Panel, view: View) -> None:
    stages_s, peak_s = view.summary["stages_s"], view.summary["peak_s"]
    if peak_s is None or not stages_s:
        return
    names = [("Rest", ""), *((f"Stage {n}", str(n)) for n in range(1, len(stages_s) + 1))]
    spans = pairwise([0, *stages_s, peak_s, view.duration_s])
    for (name, brief), (start_s, end_s) in zip([*names, ("Recovery", "")], spans, strict=True):
        share = (end_s - start_s) / view.duration_s
        if share > 0.012:
            text = name if share > NARROWEST_NAMED * len(name) / 8 else brief
            panel.captions.append((view.time((start_s + end_s) / 2), text))
