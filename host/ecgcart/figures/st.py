"""Figures of ST: its response, its relation to the rate, and the Duke score."""

from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from typing import Any

import numpy as np

from ecgcore.params.verdicts import DEVIATION_UV, HORIZONTAL_UV_S, J_FALL_UV

from .course import Course, Mask, Series, loop_gap, median, series
from .figure import Figure, Lacking, figure

NOT_FOR_DEVIATION = ("aVR",)  # it mirrors the other leads
NOT_FOR_ST_HR = ("aVR", "aVL", "V1")  # as is usual for the rate-adjusted figures
RIGHT_CHEST = ("V1", "V2", "V3")
UNREADABLE = ("left_block", "paced", "wide_qrs")  # reasons of the ST verdict
AFTER_J_S = 0.06
RESPONSE_LIMIT_UV = DEVIATION_UV
INDEX_LIMIT_UV_BPM = 1.6
LEAST_RISE_BPM = 10
HYSTERESIS_WINDOW_S = (0, 180)
UV_PER_MM = 100
BRUCE_STAGE_S = 180
BRUCE_TOLERANCE_S = 20  # markers are pressed by hand and fall on a 10 s grid
DUKE_PER_MM = 5
DUKE_PER_ANGINA_GRADE = 4
DUKE_LOW_RISK = 5
DUKE_HIGH_RISK = -11


class StFigures:
    def __init__(self, course: Course) -> None:
        self.course = course

    @cached_property
    def level_uv(self) -> dict[str, Series]:
        return self._by_lead("st60_uv")

    @cached_property
    def readings(self) -> dict[str, tuple[Series, Series, Series]]:
        """The verdict's: J, the ST point and the slope. A released board sends only J+60's."""
        j_uv, point_uv = self._by_lead("st_j_uv"), self._by_lead("st_point_uv")
        if any(np.isfinite(it).any() for it in point_uv.values()):
            slope_uv_s = self._by_lead("st_point_slope_uv_s")
        else:
            point_uv, slope_uv_s = self.level_uv, self._by_lead("st_slope_uv_s")
            j_uv = {k: point_uv[k] - AFTER_J_S * slope_uv_s[k] for k in point_uv}
        return {k: (j_uv[k], point_uv[k], slope_uv_s[k]) for k in point_uv}

    def response(self) -> Figure:
        value, lead = self._largest(self._new_depression_uv, NOT_FOR_DEVIATION)
        return figure(value, 0, abnormal=value >= RESPONSE_LIMIT_UV, lead=lead if value else None)

    def index(self) -> Figure:
        rest, peak = self.course.phase("rest"), self.course.peak()
        rate_bpm = self.course.hr_bpm
        rise_bpm = median(rate_bpm[peak], "no_rate") - median(rate_bpm[rest], "no_rate")
        if rise_bpm < LEAST_RISE_BPM:
            raise Lacking("rate_range_too_small")
        deepening_uv, lead = self._largest(self._deepening_uv, NOT_FOR_ST_HR)
        value = round(deepening_uv / rise_bpm, 2)
        return figure(value, 2, abnormal=value > INDEX_LIMIT_UV_BPM, lead=lead if value else None)

    def hysteresis(self) -> Figure:
        """ST in exercise less ST in recovery at equal rate: positive when depression lingers."""
        exercise = self.course.phase("exercise")
        recovery = self.course.recovery(*HYSTERESIS_WINDOW_S)

        def gap_uv(lead: str) -> float:
            level_uv = self.level_uv[lead]
            if not np.isfinite(level_uv[exercise | recovery]).any():
                raise Lacking("no_st")
            return loop_gap(self.course.hr_bpm, level_uv, exercise, recovery, LEAST_RISE_BPM)

        value, lead = self._largest(gap_uv, NOT_FOR_ST_HR)
        return figure(value, lead=lead)

    def duke(self, angina: int | None) -> Figure:
        summary, end_s = self.course.summary, self.course.peak_s()
        if angina is None:
            raise Lacking("no_angina_grade")
        if summary["exercise_s"] is None:
            raise Lacking("no_exercise")
        if not _is_bruce(summary["stages_s"], end_s):
            raise Lacking("not_bruce")
        deviation_uv, lead = self._largest(self._deviation_uv, NOT_FOR_DEVIATION)
        minutes = (end_s - summary["exercise_s"]) / 60
        score = minutes - DUKE_PER_MM * deviation_uv / UV_PER_MM - DUKE_PER_ANGINA_GRADE * angina
        return figure(
            score,
            abnormal=duke_risk(round(score, 1)) != "low",
            lead=lead if deviation_uv else None,
            caveat=self.course.timing_caveat("exercise_s", "peak_s"),
        )

    def loop(self) -> dict[str, Any]:
        """ST against rate, in the lead of the index or else the one that is lowest at peak."""
        with suppress(Lacking):
            peak = self.course.peak()
            lowest = self._largest(lambda k: -self._at(k, peak), NOT_FOR_ST_HR)[1]
            lead = lowest
            with suppress(Lacking):
                lead = self.index()["lead"] or lowest
            rate_bpm, level_uv = self.course.hr_bpm, self.level_uv[lead]
            return {
                "lead": lead,
                "exercise": self.course.points(rate_bpm, level_uv, "exercise"),
                "recovery": self.course.points(rate_bpm, level_uv, "recovery"),
            }
        return {"lead": None, "exercise": [], "recovery": []}

    def _by_lead(self, key: str) -> dict[str, Series]:
        """Without the epochs whose QRS is not that of rest."""
        epochs: list[Any] = self.course.epochs
        return {
            lead: series(
                None if e.get("qrs_changed") else e["leads"][lead].get(key) for e in epochs
            )
            for lead in self.course.leads
        }

    def _largest(
        self, measure: Callable[[str], float], without: tuple[str, ...]
    ) -> tuple[float, str]:
        if self.course.summary.get("st_guideline", {}).get("reason") in UNREADABLE:
            raise Lacking("conduction")
        resting = (epoch for epoch in self.course.epochs if epoch["phase"] == "rest")
        if any(epoch.get("conduction") == "right_block" for epoch in resting):
            without += RIGHT_CHEST
        values, failure = {}, Lacking("no_st")
        for lead in self.course.leads:
            if lead not in without:
                try:
                    values[lead] = measure(lead)
                except Lacking as lacking:
                    failure = lacking if failure.args == ("no_st",) else failure
        if not values:
            raise failure
        lead = max(values, key=values.__getitem__)
        return values[lead], lead

    def _at(self, lead: str, mask: Mask) -> float:
        return median(self.level_uv[lead][mask], "no_st")

    def _deepening_uv(self, lead: str) -> float:
        """Only what lies below the isoelectric level is depression, at rest as at peak."""
        rest, peak = self.course.phase("rest"), self.course.peak()
        return min(self._at(lead, rest), 0) - min(self._at(lead, peak), 0)

    def _new_depression_uv(self, lead: str) -> float:
        self.course.phase("exercise")
        rest = self.course.phase("rest")
        j_uv, point_uv, slope_uv_s = self.readings[lead]
        fall_uv = min(median(point_uv[rest], "no_st"), 0) - point_uv
        j_fall_uv = min(median(j_uv[rest], "no_st"), 0) - j_uv
        counts = (slope_uv_s < HORIZONTAL_UV_S) & (j_fall_uv >= np.minimum(fall_uv / 2, J_FALL_UV))
        return self._sustained(fall_uv * np.where(np.isnan(slope_uv_s), np.nan, counts))

    def _deviation_uv(self, lead: str) -> float:
        """Elevation must reach back to J: at speed a normal T wave already lifts J+60."""
        rest = self.course.phase("rest")
        rises_uv = [
            level_uv - max(median(level_uv[rest], "no_st"), 0)
            for level_uv in self.readings[lead][:2]
        ]
        return max(self._new_depression_uv(lead), self._sustained(np.minimum(*rises_uv)))

    def _sustained(self, change_uv: Series) -> float:
        """The largest median of three successive measured epochs after rest, or else zero.

        A lead that was not measured at peak cannot show that there was no change.
        """
        median(change_uv[self.course.peak()], "no_st")
        known = change_uv[(self.course.phases != "rest") & np.isfinite(change_uv)]
        if len(known) < 3:
            raise Lacking("no_st")
        middles = np.sort([known[:-2], known[1:-1], known[2:]], axis=0)[1]
        return max(float(middles.max()), 0.0)


def duke_risk(score: float | None) -> str | None:
    if score is None:
        return None
    return "low" if score >= DUKE_LOW_RISK else "high" if score <= DUKE_HIGH_RISK else "moderate"


def _is_bruce(stages_s: list[float], end_s: float) -> bool:
    """The last stage may be cut short, but like the others it may not be long."""
    over_s = np.diff([*stages_s, end_s]) - BRUCE_STAGE_S
    return bool((over_s <= BRUCE_TOLERANCE_S).all() and (over_s[:-1] >= -BRUCE_TOLERANCE_S).all())
