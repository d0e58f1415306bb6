"""The result format, as `Result.to_dict()` returns it and result.json holds it."""

from typing import Any, Literal, NotRequired, TypedDict

FORMAT = 1
DISPLAY_ORDER = ("I", "II", "III", "aVR", "aVL", "aVF", "V1", "V2", "V3", "V4", "V5", "V6")

Phase = Literal["rest", "exercise", "recovery"]


class RecordInfo(TypedDict):
    name: str
    fs_hz: float  # of the source
    leads: list[str]  # those reported, derived ones included
    duration_s: float


class BeatInfo(TypedDict):
    time_s: float
    label: str  # "dominant", "ectopic" or "noisy"
    averaged: bool | None  # whether it is in its epoch's average; None from an older board


class LeadInfo(TypedDict):
    qt_ms: float | None
    reason: str | None
    qt_uncertainty_ms: float | None
    in_dispersion: bool
    t_shape: str | None
    t_uv: int | None
    qrs_onset_ms: float | None  # these three count from a beat's `time_s`
    qrs_end_ms: float | None
    t_peak_ms: float | None
    st60_uv: int | None
    st80_uv: int | None
    st_slope_uv_s: int | None
    st_reason: str | None
    st_j_uv: int | None
    st_point_uv: int | None  # at J + 80 ms, or above 130 bpm at J + 60 ms
    st_point_slope_uv_s: int | None
    automatic_qt_ms: NotRequired[float | None]  # these two only in a result with corrections
    corrected: NotRequired[bool]


class EpochInfo(TypedDict):
    start_s: float
    end_s: float
    phase: Phase
    stage: int | None  # 1, 2, ... during exercise
    beats: int  # in the average
    hr_bpm: float | None
    qrs_onset_ms: float | None  # from a beat's `time_s`
    qrs_ms: float | None
    qt_ms: float | None
    reason: str | None
    qtd_ms: float | None
    qt_sd_ms: float | None
    qtd_leads: int
    qrs_t_cosine: float | None
    qt_uncertainty_ms: float | None
    conduction: str | None  # "narrow", "right_block", "left_block", "wide" or "paced"
    qrs_changed: bool | None  # against rest
    leads: dict[str, LeadInfo]
    automatic_qt_ms: NotRequired[float | None]  # as in a lead
    corrected: NotRequired[bool]


class LeadTrend(TypedDict):
    qt_ms: list[float | None]  # by epoch, after rejection and gap filling
    fit_ms: list[float | None]  # the two parabolas
    rejected: list[int]  # epoch indices
    filled: list[int]


class DispersionInfo(TypedDict):
    verdict: str  # "positive", "negative" or "indeterminate"
    reason: str | None
    late_ms: float | None  # mean of the trend over the last third of exercise
    pairs: list[list[str]]
    trend_ms: list[float | None]  # by epoch
    leads: dict[str, LeadTrend]


class StLevel(TypedDict):
    mean_uv: int | None
    slope_uv_s: int | None


class StStageInfo(TypedDict):
    phase: Phase
    stage: int  # 0 at rest; the stage in exercise; the minute in recovery
    epoch: int
    hr_bpm: float | None
    findings: int | None
    leads: dict[str, StLevel]


class StInfo(TypedDict):
    verdict: str
    reason: str | None
    findings: int | None
    qrs_onset_ms: float | None  # the bounds fixed at rest, from a beat's `time_s`
    qrs_end_ms: float | None
    stages: list[StStageInfo]


class StChange(TypedDict):
    kind: str  # "elevation", "depression", "elevation_over_q" or "upsloping_depression"
    leads: list[str]
    lead: str  # where it was largest
    size_uv: int
    onset_s: float
    resolved_s: float | None


class GuidelineInfo(TypedDict):
    verdict: str
    reason: str | None
    changes: list[StChange]  # the gravest first


class WideRun(TypedDict):
    start_s: float
    duration_s: float
    beats: int
    hr_bpm: float


class SummaryInfo(TypedDict):
    phases_from: Literal["markers", "heart_rate"]
    estimated: list[str]  # those of "exercise_s" and "peak_s" that no marker gave
    exercise_s: float | None  # start of exercise
    peak_s: float | None  # its end
    stages_s: list[float]  # start of each stage: from markers, else the Bruce table
    qtd: DispersionInfo
    st_guideline: GuidelineInfo
    st: StInfo  # Pryor's rule
    combined: dict[str, str]  # the two verdicts together: "both" and "either"
    wide_runs: list[WideRun]


class CorrectionInfo(TypedDict):
    start_s: float
    end_s: float
    lead: str  # or "all"
    field: str
    value: float | None


class CorrectionsInfo(TypedDict):
    format: int  # of the corrections file
    rows: list[CorrectionInfo]
    moved: int  # these two count leads in epochs
    excluded: int
    automatic: dict[str, dict[str, Any]]  # the summary's verdicts without the corrections


class ResultInfo(TypedDict):
    format: int
    version: str
    settings: dict[str, Any]
    record: RecordInfo
    beats: list[BeatInfo]
    epochs: list[EpochInfo]
    summary: SummaryInfo
    figures: dict[str, Any]  # the stress lab's usual figures
    methods: dict[str, Any]  # one entry for each extra method asked for
    warnings: list[str]
    corrections: NotRequired[CorrectionsInfo]
