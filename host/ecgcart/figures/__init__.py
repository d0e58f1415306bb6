"""Works out a stress lab's usual figures from a result. docs/report.md defines them."""

from collections.abc import Callable
from functools import partial
from typing import Any

from ..errors import InputError
from ..schema import ResultInfo
from . import qt, rhythm, st
from .course import Course
from .figure import REASONS, Figure, Lacking, absent

__all__ = ["REASONS", "TITLES", "stress_figures", "tables"]

ANGINA_GRADES = (0, 1, 2)  # none; during the test; the reason for stopping

# name -> title, unit, and when the figure counts as abnormal
TITLES = {
    "rest_hr_bpm": ("Heart rate at rest", "bpm", ""),
    "peak_hr_bpm": ("Heart rate at peak", "bpm", ""),
    "hr_recovery_bpm": ("Heart-rate recovery at 1 min", "bpm", f"≤ {rhythm.RECOVERY_LIMIT_BPM}"),
    "rest_qtc_bazett_ms": ("QTc at rest, Bazett", "ms", ""),
    "rest_qtc_fridericia_ms": ("QTc at rest, Fridericia", "ms", ""),
    "rest_qtc_framingham_ms": ("QTc at rest, Framingham", "ms", ""),
    "recovery_qtc_ms": ("QTc in minute 4 of recovery", "ms", f"≥ {qt.RECOVERY_QTC_LIMIT_MS}"),
    "rest_tpeak_tend_ms": ("T peak to T end at rest", "ms", ""),
    "peak_tpeak_tend_ms": ("T peak to T end at peak", "ms", ""),
    "qt_rr_slope_exercise": ("QT/RR slope in exercise", "", ""),
    "qt_rr_slope_recovery": ("QT/RR slope in recovery", "", ""),
    "qt_rr_hysteresis_ms": ("QT/RR hysteresis", "ms", ""),
    "qt_lag_s": ("Lag of QT behind RR", "s", ""),
    "st_response_uv": ("New flat or falling ST depression", "µV", f"≥ {st.RESPONSE_LIMIT_UV}"),
    "st_hr_index_uv_bpm": ("ST/HR index", "µV/bpm", f"> {st.INDEX_LIMIT_UV_BPM}"),
    "st_hr_hysteresis_uv": ("ST/HR hysteresis", "µV", ""),
    "duke_score": ("Duke treadmill score", "", f"< {st.DUKE_LOW_RISK}"),
}


def stress_figures(data: ResultInfo, angina: int | None = None) -> dict[str, Any]:
    """What a result holds under "figures". `angina` is the grade for the Duke score."""
    if angina is not None and angina not in ANGINA_GRADES:
        raise InputError(f"the angina grade must be 0, 1 or 2, not {angina!r}")
    course = Course(data)
    st_figures = st.StFigures(course)
    recipes = _recipes(course, st_figures, angina)
    values = {name: _attempt(recipes[name]) for name in TITLES}
    return {
        "values": values,
        "duke_risk": st.duke_risk(values["duke_score"]["value"]),
        "ectopics": rhythm.ectopics(data),
        "epochs": [qt.epoch_figures(epoch) for epoch in data["epochs"]],
        "qt_rr": {
            "exercise": course.points(course.rr_ms, course.qt_ms, "exercise"),
            "recovery": course.points(course.rr_ms, course.qt_ms, "recovery"),
        },
        "st_hr": st_figures.loop(),
    }


def tables(data: ResultInfo) -> dict[str, list[dict[str, Any]]]:
    """The rows of the figures' CSV files, by file stem."""
    figures = data["figures"]
    if not figures:
        return {}
    found = {
        "figures": [
            {"figure": name, "unit": TITLES[name][1], **value}
            for name, value in figures["values"].items()
        ],
        "ectopics": [{"phase": phase, **counts} for phase, counts in figures["ectopics"].items()],
        "qtc": [
            {"start_s": e["start_s"], "phase": e["phase"], "hr_bpm": e["hr_bpm"]}
            | {"qt_ms": e["qt_ms"], **row}
            for e, row in zip(data["epochs"], figures["epochs"], strict=True)
        ],
    }
    return {stem: rows for stem, rows in found.items() if rows}


def _recipes(
    course: Course, st_figures: st.StFigures, angina: int | None
) -> dict[str, Callable[[], Figure]]:
    return {
        "rest_hr_bpm": partial(rhythm.rest_rate, course),
        "peak_hr_bpm": partial(rhythm.peak_rate, course),
        "hr_recovery_bpm": partial(rhythm.rate_recovery, course),
        **{f"rest_qtc_{name}_ms": partial(qt.rest_qtc, course, name) for name in qt.FORMULAS},
        "recovery_qtc_ms": partial(qt.recovery_qtc, course),
        "rest_tpeak_tend_ms": lambda: qt.tpeak_tend(course, course.phase("rest")),
        "peak_tpeak_tend_ms": lambda: qt.tpeak_tend(course, course.peak()),
        "qt_rr_slope_exercise": partial(qt.slope, course, "exercise"),
        "qt_rr_slope_recovery": partial(qt.slope, course, "recovery"),
        "qt_rr_hysteresis_ms": partial(qt.hysteresis, course),
        "qt_lag_s": partial(qt.lag, course),
        "st_response_uv": st_figures.response,
        "st_hr_index_uv_bpm": st_figures.index,
        "st_hr_hysteresis_uv": st_figures.hysteresis,
        "duke_score": partial(st_figures.duke, angina),
    }


def _attempt(recipe: Callable[[], Figure]) -> Figure:
    try:
        return recipe()
    except Lacking as lacking:
        return absent(str(lacking))
