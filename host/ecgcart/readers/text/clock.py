"""A table's time column: the rate that it gives, and the gaps that it shows."""

import math
import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from ...recording import Signal
from .. import limits

_TIME = re.compile(r"\W*(elapsed|date|time|zeit|temps|tiempo|tempo|t\b|t_|m?s\W*$|sec|milli)")
_COUNTER = re.compile(r"\W*(sample|index|frame|row|n\b|n[or]\b|#)")
_UNITS_S = {
    "ns|nanosec[a-z]*": 1e-9,
    "[uµμ]s|[uµμ]sec|microsec[a-z]*": 1e-6,
    "ms|msecs?|millis[a-z]*": 1e-3,
    "s|secs?|seconds?|sekunden?": 1.0,
    "mins?|minut[a-z]*": 60.0,
}
UNIT_NAMES = {1e-3: "ms", 1e-6: "µs", 1e-9: "ns"}
DAY_S = 86_400
USUAL_PERCENT = 99
GAP_STEPS = 1.5  # a step this many times the longest usual one is a gap
SLACK = 1.01


@dataclass(frozen=True)
class Clock:
    fs_hz: float | None
    skipped: NDArray[np.int64]  # samples missing before each row, up to the last with a time
    notes: list[str]


def is_time_label(label: str) -> bool:
    return bool(_TIME.match(label.lower()))


def unit_s(label: str) -> float | None:
    """The seconds in the unit of time that a label names."""
    for spellings, seconds in _UNITS_S.items():
        if re.search(rf"(?<![^\W\d_])({spellings})(?![^\W\d_])", label.lower()):
            return seconds
    return None


def sexagesimal_s(parts: list[float]) -> float:
    return sum(part * 60.0**place for place, part in enumerate(reversed(parts)))


def looks_like_clock(column: Signal) -> bool:
    """No ECG rises at nearly every sample."""
    steps = np.diff(column[np.isfinite(column)])
    return len(steps) > 1 and bool(np.percentile(steps, 100 - USUAL_PERCENT) > 0)


def read_clock(times: Signal, label: str, in_seconds: bool) -> Clock | None:
    """None if the column does not advance. `in_seconds`: its cells were such as h:mm:ss."""
    known = np.flatnonzero(np.isfinite(times))
    if len(known) < 3:
        return None
    times = np.unwrap(times[known], period=DAY_S) if in_seconds else times[known]
    changes = np.flatnonzero(np.diff(times)) + 1  # a coarse clock repeats itself
    if len(changes) < 2:
        return None
    if (back := changes[times[changes] < times[changes - 1]]).size:
        raise InputError(
            f"its time column runs backwards at row {known[back[0]] + 1} of the samples;"
            " sort the rows, or give --fs to take them as they are"
        )
    steps, spans = np.diff(times[changes]), np.diff(known[changes])
    longest = float(np.percentile(steps, USUAL_PERCENT))
    usual = steps <= GAP_STEPS * longest
    step = float(steps[usual].sum() / spans[usual].sum())
    lost = np.where(usual, 0, np.maximum(np.rint(steps / step) - spans, 0))
    if lost.sum() > limits.WHOLE_MB * 1e6:
        raise InputError("its time column jumps by days; give --fs to take the rows as they are")
    shifts = np.zeros(known[-1] + 1, np.int64)
    shifts[known[changes[1:]]] = lost
    notes = []
    if lost.any():
        notes.append(f"its time column skips {lost.sum():,.0f} samples, which count as a gap")
    if np.ptp(np.cumsum(steps - step * (spans + lost))) > 2 * GAP_STEPS * longest:
        notes.append("its time column is uneven; the samples are taken as evenly spaced")
    scale_s = 1.0 if in_seconds else _unit_s(label, step, notes)
    fs_hz = _rounded(1 / (step * scale_s), longest / steps[usual].sum()) if scale_s else None
    return Clock(fs_hz, shifts, notes)


def _unit_s(label: str, step: float, notes: list[str]) -> float | None:
    """As stated, or else the only one that puts the rate in range. None for a mere count."""
    if stated_s := unit_s(label):
        return stated_s
    if _COUNTER.match(label.lower()) or math.isclose(step, 1):
        return None
    for scale_s, name in UNIT_NAMES.items():
        if limits.LOWEST_HZ / SLACK <= 1 / (step * scale_s) <= limits.HIGHEST_HZ * SLACK:
            notes.append(f"its time column has no unit; it is read as {name} (--fs overrides)")
            return scale_s
    return 1.0


def _rounded(fs_hz: float, uncertainty: float) -> float:
    """A whole rate, if the times are too coarse to tell the two apart."""
    whole = round(fs_hz)
    return float(whole) if abs(fs_hz - whole) <= fs_hz * uncertainty else round(fs_hz, 6)
