"""The main chart: heart rate above, QT dispersion below."""

from itertools import pairwise

from ecgcore.params.course import POSITIVE_MS

from .chart import BLUE, GREY, INK, RED, Chart, dots, dotted_line, extent, line, titled
from .view import View

RATE, DISPERSION = 1, 2
NARROWEST_NAMED = 0.075  # of the chart's width: a stage narrower than this gets its number alone


def chart(view: View) -> Chart:
    rate = [epoch["hr_bpm"] for epoch in view.epochs]
    classical = [epoch["qtd_ms"] for epoch in view.epochs]
    trend = view.thin(view.summary["qtd"]["trend_ms"])
    automatic = view.thin(view.automatic["summary"]["qtd"]["trend_ms"])
    dispersed = any(ms is not None for ms in classical + trend + automatic)
    time_axis = titled(f"Time from the start of the recording, {view.unit}")

    figure = Chart(330 if dispersed else 190, hovermode="x")
    figure.layout["margin"]["t"] = 44
    figure.time_panel(
        RATE,
        view,
        {"showticklabels": False} if dispersed else time_axis,
        titled("HR, bpm", domain=[0.7 if dispersed else 0, 1], range=extent(rate, pad=12)),
    )
    figure.add(RATE, view.times, rate, "Heart rate", dotted_line(INK, 2), showlegend=False)
    _name_phases(figure, view)
    if dispersed:
        top_ms = extent(classical + trend + automatic, POSITIVE_MS, pad=12)[1]
        axis = titled("QT dispersion, ms", domain=[0, 0.66], range=[0, top_ms])
        figure.time_panel(DISPERSION, view, time_axis, axis)
        figure.add(DISPERSION, view.times, classical, "Longest − shortest QT", dots(GREY))
        if automatic != trend:
            figure.add(DISPERSION, view.times, automatic, "Automatic", line(BLUE, 1, "dot"))
        figure.add(DISPERSION, view.times, trend, "Trend of the widest pairs", dotted_line(BLUE))
        _draw_criterion(figure, view)
    return figure


def _draw_criterion(figure: Chart, view: View) -> None:
    start_s, peak_s = view.summary["exercise_s"], view.summary["peak_s"]
    if start_s is None or peak_s is None:
        return
    figure.level(DISPERSION, POSITIVE_MS, RED)
    place = {"xref": "x2 domain", "x": 0, "yref": "y2", "y": POSITIVE_MS, "yanchor": "bottom"}
    figure.note(f"{POSITIVE_MS} ms", font={"color": RED}, **place)
    late = [view.time(peak_s - (peak_s - start_s) / 3), view.time(peak_s)]
    late_ms = [view.summary["qtd"]["late_ms"]] * 2
    name = "Mean of the last third"
    figure.add(DISPERSION, late, late_ms, name, line(INK, 2), hoverinfo="skip", hovertemplate="")


def _name_phases(figure: Chart, view: View) -> None:
    stages_s, peak_s = view.summary["stages_s"], view.summary["peak_s"]
    if peak_s is None or not stages_s:
        return
    names = [("Rest", ""), *((f"Stage {n}", str(n)) for n in range(1, len(stages_s) + 1))]
    spans = pairwise([0, *stages_s, peak_s, view.duration_s])
    for (name, brief), (start_s, end_s) in zip([*names, ("Recovery", "")], spans, strict=True):
        share = (end_s - start_s) / view.duration_s
        if share > 0.012:
            text = name if share > NARROWEST_NAMED * len(name) / 8 else brief
            middle = view.time((start_s + end_s) / 2)
            figure.note(text, xref="x", x=middle, yref="y domain", y=1, yanchor="bottom")
