"""Builds `result["summary"]` from the records that the core reports at the end of a test."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from ecgcore import codes
from ecgcore.layout import LEADS, MISSING
from ecgcore.records import StStage, Summary, TrendPoint

from ..reasons import NOT_RECEIVED
from ..recording import Marker
from ..schema import (
    DispersionInfo,
    EpochInfo,
    GuidelineInfo,
    LeadTrend,
    StChange,
    StInfo,
    StLevel,
    StStageInfo,
    SummaryInfo,
    WideRun,
)
from .epoch_info import EPOCH_S, position_ms, span_ms, whole


@dataclass
class Ending:
    names: Sequence[str | None]
    leads: Mapping[str, int]
    received: Summary | None
    points: Mapping[int, TrendPoint]
    stages: Sequence[StStage]

    def describe(
        self,
        epochs: list[EpochInfo],
        fixed_st: Mapping[int, dict[str, StLevel]],
        markers: Sequence[Marker],
        wide_runs: list[WideRun],
    ) -> SummaryInfo:
        """Also gives each epoch its phase and stage."""
        summary = self.received or Summary()
        starts = [stage.start for stage in self.stages if stage.stage > 0]
        exercise_s = peak_s = None
        if summary.exercise != MISSING:
            _label(epochs, summary, starts)
            exercise_s = _time_s(summary.exercise, markers, "stage")
            peak_s = _time_s(summary.recovery, markers, "recovery")
            peak_s = min(peak_s, epochs[-1]["end_s"]) if epochs else peak_s
        qtd = self._dispersion(summary, len(epochs))
        st = self._st(summary, epochs, fixed_st)
        guideline = self._guideline(summary)
        main_st = st if guideline["reason"] == NOT_RECEIVED else guideline
        verdicts = {qtd["verdict"], main_st["verdict"]}
        estimated = _estimated(summary, markers)
        return {
            "phases_from": "markers" if summary.marked and not estimated else "heart_rate",
            "estimated": estimated,
            "exercise_s": exercise_s,
            "peak_s": peak_s,
            "stages_s": [_time_s(start, markers, "stage") for start in starts],
            "qtd": qtd,
            "st_guideline": guideline,
            "st": st,
            "combined": {
                "both": _first_among(verdicts, ("negative", "indeterminate", "positive")),
                "either": _first_among(verdicts, ("positive", "indeterminate", "negative")),
            },
            "wide_runs": wide_runs,
        }

    def _reason(self, code: int) -> str | None:
        return codes.REASONS[code] if self.received else NOT_RECEIVED

    def _dispersion(self, summary: Summary, count: int) -> DispersionInfo:
        blank = TrendPoint()
        points = [self.points.get(index, blank) for index in range(count)]
        pairs = [divmod(pair, LEADS) for pair in summary.pairs if pair != MISSING]
        return {
            "verdict": codes.VERDICTS[summary.qtd_verdict],
            "reason": self._reason(summary.qtd_reason),
            "late_ms": span_ms(summary.qtd_late_q4),
            "pairs": [[str(self.names[lead]) for lead in pair] for pair in pairs],
            "trend_ms": [span_ms(point.qtd_q4) for point in points],
            "leads": {name: _lead_trend(points, lead) for name, lead in self.leads.items()},
        }

    def _guideline(self, summary: Summary) -> GuidelineInfo:
        """A board of the first release sends neither a verdict nor a reason."""
        changes: list[StChange] = [
            {
                "kind": kind,
                "leads": [name for name, lead in self.leads.items() if leads >> lead & 1],
                "lead": str(self.names[largest]),
                "size_uv": size_uv,
                "onset_s": onset * EPOCH_S,
                "resolved_s": None if resolved == MISSING else resolved * EPOCH_S,
            }
            for kind, leads, largest, size_uv, onset, resolved in zip(
                codes.ST_CHANGES,
                summary.change_leads,
                summary.change_lead,
                summary.change_uv,
                summary.change_onset,
                summary.change_resolved,
                strict=False,
            )
            if leads
        ]
        sent = summary.guideline_verdict or summary.guideline_reason
        return {
            "verdict": codes.VERDICTS[summary.guideline_verdict],
            "reason": codes.REASONS[summary.guideline_reason] if sent else NOT_RECEIVED,
            "changes": changes,
        }

    def _st(
        self, summary: Summary, epochs: list[EpochInfo], levels: Mapping[int, dict[str, StLevel]]
    ) -> StInfo:
        stages: list[StStageInfo] = [
            {
                "phase": "exercise" if stage.stage > 0 else "recovery" if stage.stage else "rest",
                "stage": abs(stage.stage),
                "epoch": stage.index,
                "hr_bpm": epochs[stage.index]["hr_bpm"],
                "findings": whole(stage.findings),
                "leads": levels.get(stage.index, {}),
            }
            for stage in self.stages
            if stage.index < len(epochs)
        ]
        return {
            "verdict": codes.VERDICTS[summary.st_verdict],
            "reason": self._reason(summary.st_reason),
            "findings": whole(summary.st_findings),
            "qrs_onset_ms": position_ms(summary.fixed_onset_q4),
            "qrs_end_ms": position_ms(summary.fixed_j_q4),
            "stages": stages,
        }


def _estimated(summary: Summary, markers: Sequence[Marker]) -> list[str]:
    """A board of the first release does not say, so there the markers that came back must."""
    if summary.exercise == MISSING:
        return []
    estimated = summary.estimated
    if estimated == MISSING:
        kinds = {marker.kind for marker in markers}
        ended = summary.recovery < summary.epochs
        start = not summary.marked or kinds == {"recovery"}
        peak = not summary.marked or (kinds == {"stage"} and ended)
        estimated = start * codes.START_ESTIMATED | peak * codes.PEAK_ESTIMATED
    bounds = {"exercise_s": codes.START_ESTIMATED, "peak_s": codes.PEAK_ESTIMATED}
    return [key for key, bit in bounds.items() if estimated & bit]


def _label(epochs: list[EpochInfo], summary: Summary, starts: list[int]) -> None:
    for index, epoch in enumerate(epochs):
        if index >= summary.recovery:
            epoch["phase"] = "recovery"
        elif index >= summary.exercise:
            epoch["phase"] = "exercise"
            epoch["stage"] = sum(start <= index for start in starts) or None


def _time_s(index: int, markers: Sequence[Marker], kind: str) -> float:
    """The time of the marker that fell on this epoch boundary, or else of the boundary."""
    boundary_s = index * EPOCH_S
    near = (
        m.time_s for m in markers if m.kind == kind and abs(m.time_s - boundary_s) <= EPOCH_S / 2
    )
    return next(near, boundary_s)


def _lead_trend(points: list[TrendPoint], lead: int) -> LeadTrend:
    return {
        "qt_ms": [span_ms(point.qt_q4[lead]) for point in points],
        "fit_ms": [span_ms(point.fit_q4[lead]) for point in points],
        "rejected": [point.index for point in points if point.rejected >> lead & 1],
        "filled": [point.index for point in points if point.filled >> lead & 1],
    }


def _first_among(verdicts: set[str], order: Iterable[str]) -> str:
    return next(verdict for verdict in order if verdict in verdicts)
