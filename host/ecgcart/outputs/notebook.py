"""A result as pandas frames, matplotlib figures and a few lines of HTML, for `Result`'s methods."""

import html
from typing import TYPE_CHECKING, Any

import numpy as np

from ecgcore.layout import FS_HZ
from ecgcore.params.course import POSITIVE_MS

from ..errors import InputError
from ..figures.rhythm import beat_phases
from ..schema import BeatInfo
from . import formatting, text_summary
from .beat_span import cycle_end_ms

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

    from ..result import Result

OF_THE_EPOCH = ("start_s", "end_s", "phase", "stage", "hr_bpm")  # repeated in each lead's row
UNITS = ("_ms", "_uv", "_uv_s", "_bpm", "_cosine")


def frame(result: "Result", table: str) -> "pd.DataFrame":
    makers = {"leads": _leads_frame, "epochs": _epochs_frame, "beats": _beats_frame}
    if table not in makers:
        raise InputError(f"there is no table {table!r}; choose from {', '.join(makers)}")
    return makers[table](result)


def _epochs_frame(result: "Result") -> "pd.DataFrame":
    trend_ms = result.data["summary"]["qtd"]["trend_ms"]
    return _frame(
        [
            {"epoch": index}
            | {key: value for key, value in epoch.items() if key != "leads"}
            | {"qtd_trend_ms": trend_ms[index]}
            for index, epoch in enumerate(result.data["epochs"])
        ]
    )


def _leads_frame(result: "Result") -> "pd.DataFrame":
    trends = result.data["summary"]["qtd"]["leads"]
    rows = []
    for index, epoch in enumerate(result.data["epochs"]):
        shared = {key: value for key, value in epoch.items() if key in OF_THE_EPOCH}
        for name, lead in epoch["leads"].items():
            trend = trends[name]
            row = {"epoch": index, "lead": name, **shared, **lead}
            row["trend_qt_ms"], row["rejected"] = trend["qt_ms"][index], index in trend["rejected"]
            rows.append(row)
    return _frame(rows)


def _beats_frame(result: "Result") -> "pd.DataFrame":
    data = result.data
    beats = _frame(data["beats"], list(BeatInfo.__annotations__))
    starts_s = [epoch["start_s"] for epoch in data["epochs"]]
    beats["rr_ms"] = (1000 * beats["time_s"].astype(float).diff()).round(1)
    beats["epoch"] = np.searchsorted(starts_s, beats["time_s"], side="right") - 1
    beats["phase"] = beat_phases(data) if starts_s else None
    return beats


def trend_figure(result: "Result") -> "Figure":
    epochs, summary = result.data["epochs"], result.data["summary"]
    minutes = [(epoch["start_s"] + epoch["end_s"]) / 120 for epoch in epochs]
    figure = _figure(8, 6)
    rate, qt, spread = figure.subplots(3, sharex=True, height_ratios=(1, 1, 2))
    rate.plot(minutes, _floats(epoch["hr_bpm"] for epoch in epochs), "k.-")
    qt.plot(minutes, _floats(epoch["qt_ms"] for epoch in epochs), "k.-")
    widest_ms = _floats(epoch["qtd_ms"] for epoch in epochs)
    spread.plot(minutes, widest_ms, ".", color="0.6", label="Longest − shortest QT")
    if result.automatic:
        was_ms = _floats(result.automatic.data["summary"]["qtd"]["trend_ms"])
        spread.plot(minutes, was_ms, "C0:", label="Trend before the corrections")
    trend_ms = _floats(summary["qtd"]["trend_ms"])
    spread.plot(minutes, trend_ms, "C0.-", label="Trend of the widest pairs")
    if summary["exercise_s"] is not None and summary["peak_s"] is not None:
        spread.axhline(POSITIVE_MS, color="C3", linestyle="--", linewidth=1)
        for axes in rate, qt, spread:
            axes.axvspan(summary["exercise_s"] / 60, summary["peak_s"] / 60, color="C0", alpha=0.07)
    rate.set_title(f"QT dispersion {summary['qtd']['verdict']}")
    rate.set_ylabel("HR, bpm")
    qt.set_ylabel("QT, ms")
    spread.set(xlabel="Time, min", ylabel="QT dispersion, ms", ylim=(0, None))
    spread.legend(frameon=False)
    return figure


def beat_figure(result: "Result", index: int, name: str | None) -> "Figure":
    epochs = result.data["epochs"]
    if not -len(epochs) <= index < len(epochs):
        raise InputError(f"there is no epoch {index}; there are {len(epochs)}, counted from 0")
    epoch, average = epochs[index], result.averages.get(index % len(epochs))
    if average is None:
        raise InputError(f"the result holds no average beat for epoch {index}")
    if name is None:
        name = min(average.uv, key=lambda lead: (lead != "V5", lead != "II"))
    if name not in average.uv:
        raise InputError(f"epoch {index} has no beat in {name!r}; it has {', '.join(average.uv)}")
    lead, uv = epoch["leads"][name], average.uv[name]
    times_ms = average.start_ms + np.arange(len(uv)) * 1000 / FS_HZ
    marks_ms = {"Q": lead["qrs_onset_ms"], "J": lead["qrs_end_ms"], "T peak": lead["t_peak_ms"]}
    if lead["qt_ms"] is not None and lead["qrs_onset_ms"] is not None:
        marks_ms["T end"] = lead["qrs_onset_ms"] + lead["qt_ms"]
    if lead.get("corrected") and name in average.constructions:
        marks_ms["Automatic T end"] = average.constructions[name].end[0]

    figure = _figure(7, 4)
    axes = figure.subplots()
    shown = times_ms <= max(cycle_end_ms(epoch, average), marks_ms.get("T end") or 0)
    axes.plot(times_ms[shown], uv[shown], "k", linewidth=1.2)
    axes.axhline(0, color="0.6", linestyle=":", linewidth=1)
    for label, ms in marks_ms.items():
        if ms is not None:
            axes.plot(ms, np.interp(ms, times_ms, uv), "|", markersize=18, mew=2, label=label)
    said = formatting.plain(lead["reason"] or "") or f"QT {formatting.number(lead['qt_ms'])} ms"
    axes.set_title(f"{name}, {formatting.span(epoch)}: {said}", parse_math=False)
    axes.set(xlabel="Time from the beat, ms", ylabel="µV")
    if any(ms is not None for ms in marks_ms.values()):
        axes.legend(frameon=False, markerscale=0.6)
    return figure


def as_html(result: "Result") -> str:
    data = result.data
    lines = [*text_summary.headlines(data), *(("Warning", text) for text in data["warnings"])]
    row = '<tr><th>{}</th><td style="text-align: left">{}</td></tr>'
    rows = "".join(row.format(*map(html.escape, line)) for line in lines)
    title = html.escape(text_summary.heading(data))
    return f"<p><b>{title}</b></p><table>{rows}</table><p><small>{text_summary.NOTICE}</small></p>"


def _frame(rows: list[Any], columns: list[str] | None = None) -> "pd.DataFrame":
    """A measurement is a float, with NaN for none, even in a column that has no value at all."""
    import pandas as pd

    table = pd.DataFrame(rows, columns=columns)
    kinds = {name: "float64" for name in table.columns if name.endswith(UNITS)}
    return table.astype(kinds | ({"stage": "Int64"} if "stage" in table else {}))


def _floats(values: Any) -> Any:
    return np.array(list(values), float)


def _figure(width_in: float, height_in: float) -> "Figure":
    """Made by pyplot, which sets up a notebook to show it, and closed so that it shows once."""
    from matplotlib import pyplot

    figure = pyplot.figure(figsize=(width_in, height_in), layout="constrained")
    pyplot.close(figure)
    return figure
