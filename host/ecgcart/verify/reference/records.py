"""What the reference finds. Times are frames, levels are µV, and NaN is not measured."""

from dataclasses import dataclass, field, fields
from types import SimpleNamespace

import numpy as np

from ecgcore.codes import NO_QRS_BOUNDS
from ecgcore.layout import BEAT_FRAMES, EPOCH_FRAMES, LANES, LEADS

from .numbers import NAN, Flags, Floats


@dataclass(frozen=True)
class Beat:
    frame: int  # since the start of the test
    label: int
    rr_frames: float = NAN
    averaged: int = 0
    discarded: int = 0
    wide: bool = False

    @property
    def epoch(self) -> int:
        return self.frame // EPOCH_FRAMES

    @property
    def frame_in_epoch(self) -> int:
        return self.frame % EPOCH_FRAMES


@dataclass
class Average:
    """The average beat of an epoch. The vectors have one value a lane."""

    wave: Floats = field(default_factory=lambda: np.zeros((BEAT_FRAMES, LANES)))
    counts: Floats = field(default_factory=lambda: np.zeros(LANES))
    noise_uv: Floats = field(default_factory=lambda: np.zeros(LANES))
    saturated: Flags = field(default_factory=lambda: np.zeros(LANES, bool))
    number: int = 0  # of the epoch, and its length
    frames: int = EPOCH_FRAMES
    beats: int = 0
    cycle: int = 0  # to the next beat
    rr: float = NAN
    new_shape: bool = False
    no_ecg: bool = False
    swaying: Flags = field(default_factory=lambda: np.zeros(LANES, bool))
    overrun: bool = False  # by a run of fast wide beats
    missed: Flags = field(default_factory=lambda: np.zeros(LANES, bool))  # absent for some beat
    late: Flags = field(default_factory=lambda: np.zeros(LANES, bool))  # and showed a later one

    def attend(self, live: Flags, showing: Flags) -> None:
        self.late = self.late | (showing & self.missed)
        self.missed = self.missed | ~live


@dataclass(frozen=True)
class Bounds:
    level: float  # where the PQ segment ends
    onset: float
    j: float


@dataclass(frozen=True)
class Qrs:
    """What is known of an average beat before its ST segment and T wave are read."""

    reasons: list[int]  # by lead: why it cannot be measured, or 0
    bounds: Bounds | None  # of all leads together
    own: dict[int, Bounds] = field(default_factory=dict)  # by lead, if the profile has its own

    @property
    def sound(self) -> Flags:
        return np.logical_not(self.reasons[:LANES])

    @property
    def why_no_bounds(self) -> int:
        return NO_QRS_BOUNDS if self.sound.any() else max(self.reasons)


@dataclass
class Lead:
    reason: int = 0
    st_reason: int = 0
    shape: int = 0
    trusted: bool = False
    qt: float = NAN
    error: float = NAN
    onset: float = NAN
    j: float = NAN
    t_peak: float = NAN
    t_uv: float = NAN
    level_uv: float = NAN
    st60_uv: float = NAN
    st80_uv: float = NAN
    st_slope_uv_s: float = NAN
    st_j_uv: float = NAN
    st_point_uv: float = NAN
    st_point_slope_uv_s: float = NAN
    fixed_st_uv: float = NAN
    fixed_slope_uv_s: float = NAN
    vertex: float = NAN
    vertex_uv: float = NAN
    touch: float = NAN
    touch_uv: float = NAN
    zero_uv: float = NAN

    def withhold_st(self, reason: int) -> None:
        self.st_reason = reason
        self.st60_uv = self.st80_uv = self.st_slope_uv_s = NAN
        self.st_j_uv = self.st_point_uv = self.st_point_slope_uv_s = NAN
        self.fixed_st_uv = self.fixed_slope_uv_s = NAN

    def refuse(self, reason: int) -> None:
        self.reason = reason
        self.trusted = False
        self.qt = self.error = NAN
        self.vertex = self.vertex_uv = self.touch = self.touch_uv = self.zero_uv = NAN


@dataclass
class Epoch:
    leads: list[Lead]
    rr: float = NAN
    reason: int = 0
    conduction: int = 0
    qrs_changed: float = NAN
    q_waves: Flags = field(default_factory=lambda: np.zeros(LEADS, bool))
    onset: float = NAN
    j: float = NAN
    qt: float = NAN
    error: float = NAN
    qtd: float = NAN
    qt_sd: float = NAN
    qtd_leads: int = 0
    cosine: float = NAN
    # As in its average.
    number: int = 0
    frames: int = EPOCH_FRAMES
    beats: int = 0
    saturated: Flags = field(default_factory=lambda: np.zeros(LANES, bool))


@dataclass
class Trend:
    """The tables are epochs × leads."""

    qt: Floats  # after rejection and gap filling
    fit: Floats
    rejected: Flags
    filled: Flags
    qtd: Floats
    pairs: list[tuple[int, int]] = field(default_factory=list)

    @classmethod
    def untouched(cls, qt: Floats) -> "Trend":
        blank = np.full((len(qt), LEADS), NAN)
        rejected, filled = np.zeros((2, *blank.shape), bool)
        return cls(qt.copy(), blank, rejected, filled, np.full(len(qt), NAN))

    @property
    def index(self) -> range:
        return range(len(self.qt))

    @property
    def pair_codes(self) -> list[int]:
        return [one * LEADS + other for one, other in self.pairs]


@dataclass(frozen=True)
class Verdict:
    verdict: int
    reason: int
    figure: float  # the late dispersion, or the number of ST findings


@dataclass(frozen=True)
class StStage:
    stage: int  # 0 at rest; in recovery, minus the minute
    start: int
    index: int  # the epoch that was read
    findings: float


@dataclass(frozen=True)
class StChange:
    leads: int = 0  # a mask
    lead: float = NAN  # where it was largest
    uv: float = NAN
    onset: float = NAN
    resolved: float = NAN


@dataclass(frozen=True)
class Review:
    exercise: range  # of epochs
    trend: Trend
    qtd: Verdict
    st: Verdict
    stages: list[StStage] = field(default_factory=list)
    guideline: Verdict = Verdict(0, 0, NAN)
    changes: list[StChange] = field(default_factory=list)  # one of each kind
    estimated: int = 0
    overflowed: bool = False
    marked: bool = False
    fixed_onset: float = NAN  # the QRS bounds that the ST verdict used
    fixed_j: float = NAN

    @property
    def epochs(self) -> int:
        return len(self.trend.qt)

    @property
    def change(self) -> SimpleNamespace:
        """Each field of the changes, as a list."""
        names = [it.name for it in fields(StChange)]
        return SimpleNamespace(**{k: [getattr(it, k) for it in self.changes] for k in names})

    @property
    def exercise_start(self) -> float:
        return self.exercise.start if self.exercise else NAN

    @property
    def recovery(self) -> float:
        return self.exercise.stop if self.exercise else NAN


@dataclass(frozen=True)
class Findings:
    beats: list[Beat]
    epochs: list[Epoch]
    review: Review
