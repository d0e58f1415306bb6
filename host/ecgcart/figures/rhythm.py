"""Figures of the rhythm: rates, heart-rate recovery and ectopic beats."""

from bisect import bisect_right
from itertools import groupby
from typing import Any, get_args

import numpy as np

from ..schema import Phase, ResultInfo
from .course import Course, median
from .figure import Figure, Lacking, figure

RECOVERY_AFTER_S = 60
RECOVERY_LIMIT_BPM = 12


def rest_rate(course: Course) -> Figure:
    return figure(median(course.hr_bpm[course.phase("rest")], "no_rate"))


def peak_rate(course: Course) -> Figure:
    return figure(_peak_bpm(course))


def rate_recovery(course: Course) -> Figure:
    peak_bpm, later_s = _peak_bpm(course), course.peak_s() + RECOVERY_AFTER_S
    course.phase("recovery")
    if later_s > course.middle_s[-1]:
        raise Lacking("recovery_too_short")
    drop_bpm = round(peak_bpm - float(np.interp(later_s, course.middle_s, course.hr_bpm)), 1)
    if np.isnan(drop_bpm):
        raise Lacking("no_rate")
    return figure(
        drop_bpm, abnormal=drop_bpm <= RECOVERY_LIMIT_BPM, caveat=course.timing_caveat("peak_s")
    )


def _peak_bpm(course: Course) -> float:
    rates_bpm = course.hr_bpm[course.peak()]
    if np.isnan(rates_bpm).all():
        raise Lacking("no_rate")
    return float(np.nanmax(rates_bpm))


def beat_phases(data: ResultInfo) -> list[Phase]:
    """The phase of each beat, which is that of its epoch."""
    epochs = data["epochs"]
    starts_s = [epoch["start_s"] for epoch in epochs[1:]]
    return [epochs[bisect_right(starts_s, beat["time_s"])]["phase"] for beat in data["beats"]]


def ectopics(data: ResultInfo) -> dict[str, dict[str, Any]]:
    labels: dict[str, list[str]] = {phase: [] for phase in get_args(Phase)}
    if data["epochs"]:
        for phase, beat in zip(beat_phases(data), data["beats"], strict=True):
            labels[phase].append(beat["label"])
    return {phase: _count(data, phase, labels[phase]) for phase in labels}


def _count(data: ResultInfo, phase: str, labels: list[str]) -> dict[str, Any]:
    minutes = sum(e["end_s"] - e["start_s"] for e in data["epochs"] if e["phase"] == phase) / 60
    if not minutes or not labels:
        nothing = dict.fromkeys(("beats", "noisy", "ectopic", "per_min", "longest_run"))
        return {**nothing, "reason": "no_beats" if minutes else f"no_{phase}"}
    runs = [len(list(run)) for label, run in groupby(labels) if label == "ectopic"]
    return {
        "beats": len(labels),
        "noisy": labels.count("noisy"),
        "ectopic": sum(runs),
        "per_min": round(sum(runs) / minutes, 2),
        "longest_run": max(runs, default=0),
        "reason": None,
    }
