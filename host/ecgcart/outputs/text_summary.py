"""A result in a few lines, for a terminal; and in one row, for a cohort's table."""

from collections import Counter
from collections.abc import Iterable, Iterator
from statistics import median
from typing import Any

from .. import figures
from ..reasons import explain
from ..schema import EpochInfo, ResultInfo, SummaryInfo
from . import corrected, st_words

NOTICE = "For research only: ecgcart is not a medical device."
LABEL_CHARS = 36
BOUNDS = {"exercise_s": "start", "peak_s": "end"}
MEDIANS = {
    "hr_bpm": "Heart rate",
    "qrs_ms": "QRS",
    "qt_ms": "QT",
    "qtd_ms": "QT, longest − shortest",
}
ROW_KEYS = (
    *("name", "duration_s", "leads", "beats", "ectopic_beats", "noisy_beats", "epochs"),
    *("epochs_with_qt", *(f"rest_median_{key}" for key in MEDIANS)),
    *("phases_from", "exercise_s", "peak_s", "qtd_verdict", "qtd_reason", "qtd_late_ms"),
    *("st_verdict", "st_reason", "st_findings", *figures.TITLES),
    *("christov_qt_ms", "sahinoglu_qtd_ms", "cosrt_rest_mean", "warnings"),
    *("corrected_values", "automatic_qtd_verdict", "automatic_st_verdict"),
    *("st_guideline_verdict", "st_guideline_reason", "automatic_st_guideline_verdict", "wide_runs"),
)

Line = tuple[str, str]


def as_text(data: ResultInfo) -> str:
    groups = (_overview(data), _verdicts(data), _at_rest(data), _figures(data), _methods(data))
    blocks = ["\n".join(f"  {label:{LABEL_CHARS}}{text}" for label, text in g) for g in groups]
    return "\n\n".join([heading(data), *filter(None, blocks), NOTICE])


def heading(data: ResultInfo) -> str:
    record = data["record"]
    return (
        f"{record['name'] or 'Recording'}: {_length(record['duration_s'])} at "
        f"{record['fs_hz']:g} Hz, {data['settings']['profile']} profile"
    )


def headlines(data: ResultInfo) -> list[Line]:
    """The text's lines as far as the figures."""
    return [*_overview(data), *_verdicts(data), *_at_rest(data)]


def phases_from(summary: SummaryInfo) -> str:
    if len(summary["estimated"]) == 1:
        return f"its {BOUNDS[summary['estimated'][0]]} estimated from the heart rate"
    return "estimated from the heart rate" if summary["estimated"] else "from markers"


def as_row(data: ResultInfo) -> dict[str, Any]:
    """A value for each of ROW_KEYS."""
    record, summary, methods = data["record"], data["summary"], data["methods"]
    labels = Counter(beat["label"] for beat in data["beats"])
    row = {
        "name": record["name"],
        "duration_s": record["duration_s"],
        "leads": " ".join(record["leads"]),
        "beats": len(data["beats"]),
        "ectopic_beats": labels["ectopic"],
        "noisy_beats": labels["noisy"],
        "epochs": len(data["epochs"]),
        "epochs_with_qt": sum(epoch["qt_ms"] is not None for epoch in data["epochs"]),
        **{f"rest_median_{key}": _median(_resting(data), key) for key in MEDIANS},
        **summary,
        **{f"qtd_{key}": value for key, value in summary["qtd"].items()},
        **{f"st_{key}": value for key, value in summary["st"].items()},
        **{f"st_guideline_{key}": value for key, value in summary["st_guideline"].items()},
        "wide_runs": len(summary["wide_runs"]),
        **{name: figure["value"] for name, figure in data["figures"].get("values", {}).items()},
        "christov_qt_ms": _within(methods, "christov", "qt_ms"),
        "sahinoglu_qtd_ms": _within(methods, "sahinoglu", "dispersion", "qt", "mean_ms"),
        "cosrt_rest_mean": _within(methods, "cosrt", "kors", "rest_mean"),
        "warnings": " | ".join(data["warnings"]),
        **corrected.as_row(data),
    }
    return {key: row.get(key) for key in ROW_KEYS}


def _overview(data: ResultInfo) -> Iterator[Line]:
    row, summary = as_row(data), data["summary"]
    yield "Leads", row["leads"]
    yield "Beats", f"{row['beats']:,} ({row['ectopic_beats']} ectopic, {row['noisy_beats']} noisy)"
    if runs := summary["wide_runs"]:
        longest = st_words.wide_run(max(runs, key=lambda run: run["beats"]))
        yield "Runs of wide beats", f"{len(runs)}; the longest has {longest}"
    yield "Epochs with a QT", f"{row['epochs_with_qt']} of {row['epochs']}"
    if unmeasured := list(_never_measured(data)):
        yield "Leads without a QT", ", ".join(unmeasured)
    if summary["exercise_s"] is not None and summary["peak_s"] is not None:
        span = f"{_length(summary['exercise_s'])} to {_length(summary['peak_s'])}"
        yield "Exercise", f"{span}, {phases_from(summary)}"
    if extent := corrected.extent(data):
        yield "Corrected by a reader", extent


def _never_measured(data: ResultInfo) -> Iterator[str]:
    """Leads, grouped by their commonest reason."""
    by_reason: dict[str, list[str]] = {}
    for name in data["record"]["leads"]:
        reasons = Counter(epoch["leads"][name]["reason"] for epoch in data["epochs"])
        if reasons and None not in reasons:
            by_reason.setdefault(str(reasons.most_common(1)[0][0]), []).append(name)
    return (f"{' '.join(names)} ({explain(reason)})" for reason, names in by_reason.items())


def _verdicts(data: ResultInfo) -> Iterator[Line]:
    qtd, st = data["summary"]["qtd"], data["summary"]["st"]
    grounds = f"{_amount(qtd['late_ms'], 'ms')} late in exercise"
    yield (
        "QT dispersion",
        f"{qtd['verdict']}: {explain(qtd['reason']) if qtd['reason'] else grounds}",
    )
    yield from _uncorrected(data, "qtd")
    guideline = data["summary"]["st_guideline"]
    first, *others = st_words.grounds(guideline)
    yield "ST segment", f"{guideline['verdict']}: {first}"
    yield from (("", clause) for clause in others)
    yield from _uncorrected(data, "st_guideline")
    grounds = f"{st['findings']} abnormal finding{'' if st['findings'] == 1 else 's'}"
    yield (
        "ST by Pryor's rule",
        f"{st['verdict']}: {explain(st['reason']) if st['reason'] else grounds}",
    )
    yield from _uncorrected(data, "st")


def _uncorrected(data: ResultInfo, key: str) -> Iterator[Line]:
    if was := corrected.automatic(data, key):
        yield "  automatic, before corrections", was


def _at_rest(data: ResultInfo) -> Iterator[Line]:
    suffix = "" if data["summary"]["exercise_s"] is None else " at rest"
    for key, title in MEDIANS.items():
        yield f"{title}{suffix}", _amount(_median(_resting(data), key), key.rpartition("_")[2])


def _figures(data: ResultInfo) -> Iterator[Line]:
    """Those that could be worked out; figures.csv says why the others could not."""
    for name, figure in data["figures"].get("values", {}).items():
        title, unit, limit = figures.TITLES[name]
        if figure["value"] is None or name == "rest_hr_bpm":
            continue
        remarks = [
            figure["lead"],
            figure["abnormal"] and f"abnormal: {limit}",
            figure["caveat"] and figure["caveat"].replace("_", " "),
        ]
        said = "; ".join(filter(None, remarks))
        yield title, _amount(figure["value"], unit) + (f" ({said})" if said else "")


def _methods(data: ResultInfo) -> Iterator[Line]:
    row = as_row(data)
    for name, title, key, unit in (
        ("christov", "QT, by Christov", "christov_qt_ms", "ms"),
        ("sahinoglu", "Mean QT dispersion, by Şahinoğlu", "sahinoglu_qtd_ms", "ms"),
        ("cosrt", "cosRT at rest, Kors leads", "cosrt_rest_mean", ""),
    ):
        if name in data["methods"]:
            reason = data["methods"][name]["reason"]
            yield title, _amount(row[key], unit) + (f": {explain(reason)}" if reason else "")


def _resting(data: ResultInfo) -> list[EpochInfo]:
    return [epoch for epoch in data["epochs"] if epoch["phase"] == "rest"]


def _median(epochs: Iterable[Any], key: str) -> float | None:
    values = [epoch[key] for epoch in epochs if epoch[key] is not None]
    return round(median(values), 1) if values else None


def _within(tree: Any, *keys: str) -> Any:
    for key in keys:
        tree = (tree or {}).get(key)
    return tree


def _amount(value: float | None, unit: str) -> str:
    if value is None:
        return "not measured"
    return (
        f"{round(value)} {unit}"
        if unit in ("ms", "bpm", "µV", "s")
        else f"{value:g} {unit}".strip()
    )


def _length(time_s: float) -> str:
    minutes, seconds = divmod(round(time_s), 60)
    return f"{minutes} min {seconds} s".removeprefix("0 min ").removesuffix(" 0 s")
