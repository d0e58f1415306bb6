"""The parameters of a synthetic test, and the course of effort and ischaemia through it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..recording import Marker
from ..schema import DISPLAY_ORDER

Floats = NDArray[np.float64]

DAY_S = 86_400
STAGE_S = 180  # Bruce
NEVER_BPM = 300
EFFORT_DECAY_S = 100  # in recovery
ISCHAEMIA_DECAY_S = 120
ISCHAEMIA_RISE = (0.25, 0.7)  # shares of the exercise time


def option(default: float, low: float, high: float, meaning: str) -> Any:
    return field(default=default, metadata={"range": (low, high), "meaning": meaning})


@dataclass(frozen=True, kw_only=True)
class Plan:
    seed: int = option(0, 0, 2**32 - 1, "the same seed gives the same samples")
    rest_s: float = option(60, 0, 2 * DAY_S, "length of the rest phase")
    exercise_s: float = option(540, 0, DAY_S, "length of exercise")
    recovery_s: float = option(240, 0, DAY_S, "length of recovery")
    rest_hr_bpm: float = option(70, 30, 200, "heart rate at rest")
    peak_hr_bpm: float = option(150, 30, 200, "heart rate at peak exercise")
    qtc_ms: float = option(405, 360, 560, "QT of the limb leads at 60 bpm")
    rest_dispersion_ms: float = option(16, 0, 100, "longest minus shortest QT at rest")
    dispersion_ms: float = option(20, 0, 100, "longest minus shortest QT in late exercise")
    st_depression_uv: float = option(0, 0, 600, "depression of V5's J point in late exercise")
    st_elevation_uv: float = option(0, 0, 600, "elevation of V3's J point in late exercise")
    left_block_bpm: float = option(
        NEVER_BPM, 0, NEVER_BPM, "left bundle-branch block from this rate"
    )
    right_block_bpm: float = option(NEVER_BPM, 0, NEVER_BPM, "right block from this rate")
    ectopics_per_min: float = option(0, 0, 20, "mean rate of ventricular ectopic beats")
    noise_uv: float = option(8, 0, 500, "RMS muscle noise at rest; three times this at peak")
    wander_uv: float = option(40, 0, 2000, "RMS baseline wander at rest; three times this at peak")
    mains_uv: float = option(0, 0, 2000, "amplitude of mains hum")
    mains_hz: float = option(50, 45, 65, "its frequency")
    fs_hz: float = option(500, 200, 8000, "sampling rate")
    leads: Sequence[str] = DISPLAY_ORDER
    marked: bool = True  # whether the recording carries stage and recovery markers

    def __post_init__(self) -> None:
        for spec in fields(self):
            if "range" in spec.metadata:
                low, high = spec.metadata["range"]
                if not low <= getattr(self, spec.name) <= high:
                    raise InputError(f"{spec.name} must be between {low} and {high}")
        if self.duration_s < 1:
            raise InputError("a synthetic test must last a second at least")
        known = set(self.leads) & set(DISPLAY_ORDER)
        if not known or len(known) != len(self.leads):
            raise InputError(f"leads must be some of {', '.join(DISPLAY_ORDER)}, each once")

    @property
    def peak_s(self) -> float:
        return self.rest_s + self.exercise_s

    @property
    def duration_s(self) -> float:
        return self.peak_s + self.recovery_s

    @property
    def samples(self) -> int:
        return round(self.duration_s * self.fs_hz)

    def markers(self) -> list[Marker]:
        if not (self.marked and self.exercise_s):
            return []
        stages = range(math.ceil(self.exercise_s / STAGE_S))
        found = [Marker(self.rest_s + stage * STAGE_S, "stage") for stage in stages]
        return [*found, Marker(self.peak_s, "recovery")] if self.recovery_s else found

    def effort(self, time_s: Floats) -> Floats:
        """0 at rest and 1 at peak: a ramp that is steeper at the start of each stage."""
        if not self.exercise_s:
            return np.zeros_like(time_s)
        stages = np.clip(time_s - self.rest_s, 0, self.exercise_s) / STAGE_S
        climb = _staircase(stages) / _staircase(np.array(self.exercise_s / STAGE_S))
        return climb * self._decay(time_s, EFFORT_DECAY_S)

    def rate_bpm(self, time_s: Floats) -> Floats:
        """Without the sway of breathing."""
        return self.rest_hr_bpm + self.effort(time_s) * (self.peak_hr_bpm - self.rest_hr_bpm)

    def ischaemia(self, time_s: Floats) -> Floats:
        """The share of the injected dispersion and ST deviation that is present."""
        if not self.exercise_s:
            return np.zeros_like(time_s)
        start, full = ISCHAEMIA_RISE
        done = (time_s - self.rest_s) / self.exercise_s
        return ease((done - start) / (full - start)) * self._decay(time_s, ISCHAEMIA_DECAY_S)

    def _decay(self, time_s: Floats, constant_s: float) -> Floats:
        return np.exp(-np.maximum(time_s - self.peak_s, 0) / constant_s)


def ease(x: Floats) -> Floats:
    """A smooth step from 0 to 1 as x goes from 0 to 1. Its steepest slope is 1.5, at x = 0.5."""
    x = np.clip(x, 0, 1)
    return x * x * (3 - 2 * x)


def _staircase(stages: Floats) -> Floats:
    part = stages % 1
    return stages + 0.6 * part * (1 - part) ** 2
