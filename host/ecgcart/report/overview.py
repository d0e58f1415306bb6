"""The first screen's words: verdicts, key figures and signal quality."""

from collections import Counter
from dataclasses import dataclass

from ecgcore.params.course import POSITIVE_FINDINGS, POSITIVE_MS

from ..outputs import formatting, st_words, text_summary
from . import tables
from .tables import Row
from .view import View

POOR_SHARE = 0.5  # a lead with a trusted QT in fewer of its epochs is named
EXERCISE_FIGURES = {
    "rest_hr_bpm": "HR at rest",
    "peak_hr_bpm": "HR at peak",
    "hr_recovery_bpm": "HR fall at 1 min",
    "rest_qtc_fridericia_ms": "QTcF at rest",
    "st_response_uv": "New ST depression",
}
RESTING_MEDIANS = (
    ("rest_median_hr_bpm", "Heart rate", "bpm"),
    ("rest_median_qrs_ms", "QRS", "ms"),
    ("rest_median_qtd_ms", "QT dispersion", "ms"),
    ("rest_median_qt_ms", "QT", "ms"),
)
RESTING_FIGURES = {
    "rest_qtc_fridericia_ms": "QTc, Fridericia",
    "rest_qtc_bazett_ms": "QTc, Bazett",
}


@dataclass(frozen=True)
class Verdict:
    test: str
    verdict: str
    why: str
    key: str  # in the summary


def verdicts(view: View) -> list[Verdict]:
    qtd, st = view.summary["qtd"], view.summary["st"]
    guideline = view.summary["st_guideline"]
    grounds = " ".join(map(formatting.sentence, st_words.grounds(guideline)))
    return [
        Verdict("QT dispersion", qtd["verdict"], _dispersion_grounds(view), "qtd"),
        Verdict("ST segment", guideline["verdict"], grounds, "st_guideline"),
        Verdict("ST by Pryor's rule", st["verdict"], _st_grounds(view), "st"),
    ]


def key_figures(view: View) -> list[Row]:
    titles = EXERCISE_FIGURES if view.has_exercise else RESTING_FIGURES
    known = view.data["figures"].get("values", {})
    rows = [
        tables.figure(name, known[name], title) for name, title in titles.items() if name in known
    ]
    start_s, peak_s = view.summary["exercise_s"], view.summary["peak_s"]
    if start_s is not None and peak_s is not None:
        title = "Exercise time" if view.summary["phases_from"] == "markers" else "Exercise, about"
        return [Row(title, formatting.clock(peak_s - start_s), "min"), *rows]
    totals = text_summary.as_row(view.data)
    medians = [
        Row(title, formatting.number(totals[key]), unit) for key, title, unit in RESTING_MEDIANS
    ]
    return [*medians, *rows]


def quality(view: View) -> list[str]:
    """Sentences about the whole recording, whichever epochs are shown."""
    labels = Counter(beat["label"] for beat in view.data["beats"])
    beats = formatting.counted(labels.total(), "beat")
    sentences = [f"{beats}: {labels['ectopic']:,} ectopic, {labels['noisy']:,} noisy."]
    if view.epochs:
        sentences.append(_qt_yield(view))
    if len(view.summary["estimated"]) == 1:
        sentences.append(f"Exercise had {text_summary.phases_from(view.summary)}.")
    elif view.summary["estimated"]:
        sentences.append("No markers: phases come from the heart rate; Bruce stages are assumed.")
    return sentences


def _qt_yield(view: View) -> str:
    epochs = view.data["epochs"]
    cells = [(name, lead) for epoch in epochs for name, lead in epoch["leads"].items()]
    measured = sum(lead["qt_ms"] is not None for _, lead in cells)
    trusted = Counter(name for name, lead in cells if lead["in_dispersion"])
    if len(epochs) == 1:
        return (
            f"QT was measured in {measured} of {len(cells)} leads, "
            f"and trusted for the dispersion in {trusted.total()}."
        )
    poor = [name for name in view.leads if trusted[name] < POOR_SHARE * len(epochs)]
    return (
        f"QT was measured in {formatting.share(measured, len(cells))} of all leads and epochs, "
        f"and trusted for the dispersion in {formatting.share(trusted.total(), len(cells))}"
        + (f"; less than half the time in {', '.join(poor)}." if poor else ".")
    )


def _dispersion_grounds(view: View) -> str:
    qtd = view.summary["qtd"]
    if qtd["reason"]:
        return formatting.why(qtd["reason"])
    pairs = ", ".join("\u2060–\u2060".join(pair) for pair in qtd["pairs"])  # joined, to not wrap
    return (
        f"{formatting.number(qtd['late_ms'], 1)} ms over the last third of exercise; "
        f"above {POSITIVE_MS} ms is positive. Widest pairs: {pairs}."
    )


def _st_grounds(view: View) -> str:
    st = view.summary["st"]
    if st["reason"] or st["findings"] is None:
        return formatting.why(st["reason"] or "")
    return (
        f"{formatting.counted(st['findings'], 'finding')} of ST depression at the ends of the "
        f"stages and in recovery; {POSITIVE_FINDINGS} or more is positive."
    )
