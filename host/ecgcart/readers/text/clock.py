"""A table's time column: the rate that it gives, and the gaps that it shows."""

import math
import re
from dataclasses import dataclass, replace

import numpy as np

from ...errors import InputError
from ...recording import Signal
from .. import limits
from .pace import SLACK, Pace, Rows, comes_in_bursts, could_be_rounding, find_pace

_TIME = re.compile(
    r"\W*(elapsed|date|time|zeit|temps|tiempo|tempo|t\b|t_|m?s\W*$|sec|milli|.*time.?stamp)"
)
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
AGREEING = 0.02  # the share by which a rate from the times may differ from a stated one
SMALLEST_TIMER = 2**15
UNEVEN = "its time column is uneven; the samples are taken as evenly spaced"


@dataclass(frozen=True)
class Clock:
    skipped: Rows  # samples missing before each row
    notes: list[str]
    fs_hz: float | None = None
    jitter: float = 0.0  # in samples
    steady: bool = False  # each sample has a time of its own, not that of its arrival
    period: int = 0  # the samples after which a counter wraps


def is_count_label(label: str) -> bool:
    return bool(_COUNTER.match(label.lower()))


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


def read_clock(
    column: Signal, places: Rows, label: str, in_seconds: bool, stated_hz: float | None
) -> Clock | None:
    """None if the column does not advance.

    `places` gives each row's sample, as far as is known. `in_seconds`: the cells were such as
    h:mm:ss. Where the times can be read in several ways, `stated_hz` chooses.
    """
    known = np.flatnonzero(np.isfinite(column))
    if len(known) < 3:
        return None
    times = _unwrapped(column[known], in_seconds)
    rising = np.maximum.accumulate(times)
    if not np.ptp(times):
        return None
    back = np.flatnonzero(times < rising)
    backwards = InputError(
        f"its time column runs backwards at row {known[back[:1]].sum() + 1} of the samples;"
        " sort the rows, or give --fs to take them as they are"
    )
    if back.size and not (stated_hz and rising[-1] > rising[0]):
        raise backwards

    rows = places[known]
    bursts, rounded = comes_in_bursts(rows, rising), could_be_rounding(rising)
    first = None
    for reading in ((bursts, rounded), (bursts, not rounded), (not bursts, rounded)):
        if pace := find_pace(rows, rising, *reading):
            pace = replace(pace, rows=np.searchsorted(places, pace.rows))
            clock = _clock(pace, len(column), label, in_seconds, reading[0] or bool(back.size))
            if not (stated_hz and clock.fs_hz) or agree(clock.fs_hz, stated_hz):
                return clock
            first = first or clock
        elif first is None:
            break
    if back.size:
        raise backwards
    return first


def agree(a_hz: float, b_hz: float) -> bool:
    return math.isclose(a_hz, b_hz, rel_tol=AGREEING)


def rate_of_interval(interval: str, unit: str) -> float | None:
    """In Hz, from a sampling interval such as 0.002778 and s. None if that is no ECG's."""
    value, scale_s = float(interval.replace(",", ".")), unit_s(unit)
    if not (scale_s and 1 / SLACK <= value * scale_s * limits.HIGHEST_HZ < math.inf):
        return None
    digits = re.sub(r"\D", "", interval.lower().partition("e")[0]).strip("0")
    uncertainty = 0.5 / int(digits[:15]) if len(digits) > 2 else 0.0
    return _rounded(1 / (value * scale_s), uncertainty) if value * scale_s < 1 else None


def skipping(pace: Pace, rows: int, notes: list[str], period: int = 0) -> Clock:
    if not pace.lost.sum() <= limits.WHOLE_MB * 1e6:
        raise InputError("its time column jumps by days; give --fs to take the rows as they are")
    skipped = np.zeros(rows, np.int64)
    skipped[pace.rows] = pace.lost
    return Clock(skipped, notes, period=period)


def _unwrapped(times: Signal, in_seconds: bool) -> Signal:
    """Past midnight, or past the overflow of a timer of 16 or 32 bits."""
    if in_seconds:
        return np.unwrap(times, period=DAY_S)
    drop = -float(np.diff(times).min())
    if SMALLEST_TIMER / SLACK < drop <= 2**32:
        period = 2 ** math.ceil(math.log2(drop))
        if drop * SLACK > period:
            times = times + period * np.append(0, np.cumsum(np.diff(times) * SLACK < -period))
    return times


def _clock(pace: Pace, rows: int, label: str, in_seconds: bool, irregular: bool) -> Clock:
    notes = [UNEVEN] * pace.uneven
    scale_s = 1.0 if in_seconds else _unit_s(label, pace.step, notes)
    return replace(
        skipping(pace, rows, notes),
        fs_hz=_rounded(1 / (pace.step * scale_s), pace.uncertainty) if scale_s else None,
        jitter=pace.jitter,
        steady=not irregular and pace.jitter <= SLACK,
    )


def _unit_s(label: str, step: float, notes: list[str]) -> float | None:
    """As stated, or else the only one that puts the rate in range. None for a mere count."""
    if stated_s := unit_s(label):
        return stated_s
    if is_count_label(label) or math.isclose(step, 1):
        return None
    for scale_s, name in UNIT_NAMES.items():
        if limits.LOWEST_HZ / SLACK <= 1 / (step * scale_s) <= limits.HIGHEST_HZ * SLACK:
            notes.append(f"its time column has no unit; it is read as {name} (--fs overrides)")
            return scale_s
    return 1.0


def _rounded(fs_hz: float, uncertainty: float) -> float:
    """A whole rate, if the times are too coarse to tell the two apart."""
    whole = np.rint(fs_hz)
    return float(whole) if abs(fs_hz - whole) <= fs_hz * uncertainty else round(fs_hz, 6)
