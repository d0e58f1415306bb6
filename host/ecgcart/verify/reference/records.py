"""What the reference finds. Times are frames, levels are µV, and NaN is not measured."""

from dataclasses import dataclass, field

import numpy as np

from ecgcore.layout import BEAT_FRAMES, LANES, LEADS

from .numbers import NAN, Flags, Floats


@dataclass(frozen=True)
class Beat:
    frame: int
    label: int


@dataclass
class Average:
    """The average beat of an epoch. The vectors have one value a lane."""

    wave: Floats = field(default_factory=lambda: np.zeros((BEAT_FRAMES, LANES)))
    counts: Floats = field(default_factory=lambda: np.zeros(LANES))
    noise_uv: Floats = field(default_factory=lambda: np.zeros(LANES))
    beats: int = 0
    cycle: int = 0  # to the next beat
    rr: float = NAN
    new_shape: bool = False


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


@dataclass
class Lead:
    reason: int = 0
    st_reason: int = 0
    shape: int = 0
    trusted: bool = False
    qt: float = NAN
    error: float = NAN
    t_peak: float = NAN
    t_uv: float = NAN
    st60_uv: float = NAN
    st80_uv: float = NAN
    st_slope_uv_s: float = NAN
    fixed_st_uv: float = NAN
    fixed_slope_uv_s: float = NAN

    def refuse(self, reason: int) -> None:
        self.reason = reason
        self.trusted = False
        self.qt = self.error = NAN


@dataclass
class Epoch:
    leads: list[Lead]
    rr: float = NAN
    reason: int = 0
    conduction: int = 0
    qrs_changed: bool = False
    qt: float = NAN
    error: float = NAN
    qtd: float = NAN
    qt_sd: float = NAN
    cosine: float = NAN


@dataclass
class Trend:
    """The tables are epochs × leads."""

    qt: Floats  # after rejection and gap filling
    fit: Floats
    rejected: Flags
    qtd: Floats
    pairs: list[tuple[int, int]] = field(default_factory=list)
    joined: set[int] = field(default_factory=set)  # the leads whose two parabolas nearly meet

    @classmethod
    def untouched(cls, qt: Floats) -> "Trend":
        blank = np.full((len(qt), LEADS), NAN)
        return cls(qt.copy(), blank, np.zeros(blank.shape, bool), np.full(len(qt), NAN))


@dataclass(frozen=True)
class Verdict:
    verdict: int
    reason: int
    figure: float  # the late dispersion, or the number of ST findings


@dataclass(frozen=True)
class Review:
    exercise: range  # of epochs
    trend: Trend
    qtd: Verdict
    st: Verdict


@dataclass(frozen=True)
class Findings:
    beats: list[Beat]
    epochs: list[Epoch]
    review: Review
