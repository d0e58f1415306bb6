"""Sections 3.4 to 3.6: the search intervals and the smallest angle. Positions are ms."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.signal import argrelmin

from ..signals import Indices, Mask, Signal

CRIT_SHARE = 0.02  # of the QRS height
FLAT_REACH_MS = 120
FLAT_MS = 20
FLAT_CRITS = 4
PEAK_STEP_MS = 10
PEAK_CRITS = 3
SLOPE_OFFSETS_MS = np.arange(-8, 9, 2)
SLOPE_CRITS = 4  # for the eight differences together
WING_MS = 40
T_SEARCH_SHORTFALL_MS = 100
T_LIMB_SHARE = 1 / 5  # of the expected QT
T_LEFT_SHARE = 0.8
ARM_MS = 10

# The paper leaves these open.
QRS_HALF_MS = 60  # the largest peak is looked for this far from the beat's time
LEVEL_HALF_MS = 200  # and measured against the median of this stretch
BAZETT_QT_MS = 440  # expected at 60 bpm
EARLIEST_T_SHARE = 0.4  # of the expected QT: a peak sooner after the QRS's is a bowed ST segment
ANGLE_UV_PER_MS = 0.5  # the slope that is drawn at 45°


@dataclass(frozen=True)
class Qrs:
    peak: int
    crit_uv: float


@dataclass(frozen=True)
class TSearch:
    left: int
    right: int
    amplitude_uv: float  # 0 if what was found is no T wave


def find_qrs(uv: Signal, beat: int) -> Qrs:
    around = uv[beat - QRS_HALF_MS : beat + QRS_HALF_MS + 1]
    level_uv = np.median(uv[beat - LEVEL_HALF_MS : beat + LEVEL_HALF_MS])
    peak = beat - QRS_HALF_MS + int(np.argmax(np.abs(around - level_uv)))
    return Qrs(peak, CRIT_SHARE * float(np.ptp(around)))


def flat_segment(uv: Signal, qrs: Qrs, step: int) -> int | None:
    """The far end of the first flat segment before (step −1) or after (+1) the QRS peak."""
    away = uv[qrs.peak + step * np.arange(FLAT_REACH_MS + 1)]
    segments = sliding_window_view(away, FLAT_MS + 1)
    smooth = np.abs(np.diff(segments)).max(axis=1) < qrs.crit_uv
    level = np.abs(segments[:, -1] - segments[:, 0]) < FLAT_CRITS * qrs.crit_uv
    found = np.flatnonzero(smooth & level)
    return qrs.peak + step * (int(found[0]) + FLAT_MS) if found.size else None


def qrs_onset(uv: Signal, qrs: Qrs) -> int | None:
    left = flat_segment(uv, qrs, -1)
    if left is None:
        return None
    at = np.arange(left, qrs.peak + 1)
    moving = _is_peak(uv, at, qrs.crit_uv) | _is_slope(uv, at, qrs.crit_uv)
    right = int(at[moving.argmax()]) if moving.any() else qrs.peak
    return smallest_angle(uv, left, right)


def t_search(uv: Signal, qrs: Qrs, rr_ms: float) -> TSearch | None:
    j = flat_segment(uv, qrs, 1)
    if j is None:
        return None
    qt_ms = round(BAZETT_QT_MS * (rr_ms / 1000) ** 0.5)
    # Any earlier, the left wing would rest on the QRS.
    at = np.arange(j + WING_MS, j + qt_ms - T_SEARCH_SHORTFALL_MS + 1)
    peak = _deepest_trough(at, wings(uv, at))
    limb = np.arange(peak, peak + round(T_LIMB_SHARE * qt_ms) + 1)
    tail = limb[wings(uv, limb).argmax() :]
    right = int(tail[wings(uv, tail).argmin()])
    height_uv = float(uv[peak] - uv[right])
    lower = np.abs(uv[peak : right + 1] - uv[right]) <= T_LEFT_SHARE * abs(height_uv)
    observed = peak - qrs.peak >= EARLIEST_T_SHARE * qt_ms
    amplitude_uv = _amplitude_uv(uv, qrs, peak, height_uv) if observed else 0
    return TSearch(peak + int(lower.argmax()), right, amplitude_uv)


def _amplitude_uv(uv: Signal, qrs: Qrs, peak: int, height_uv: float) -> float:
    """A T wave stands clear of the isoelectric segment before the QRS, and of its own end."""
    flat = flat_segment(uv, qrs, -1)
    if flat is None:
        return abs(height_uv)
    above_uv = float(uv[peak] - uv[flat : flat + FLAT_MS].mean())
    return min(abs(above_uv), abs(height_uv))


def wings(uv: Signal, at: Indices) -> Signal:
    """Most negative at a peak of either sign, and largest on a slope."""
    return (uv[at - WING_MS] - uv[at]) * (uv[at] - uv[at + WING_MS])


def smallest_angle(uv: Signal, left: int, right: int, opening: float = 0) -> int:
    """The sharpest corner. One that opens upwards if `opening` is positive, or downwards."""
    at = np.arange(left, right + 1)
    before, after = (
        np.arctan((uv[start + ARM_MS] - uv[start]) / ARM_MS / ANGLE_UV_PER_MS)
        for start in (at - ARM_MS, at)
    )
    turn = after - before
    return int(at[np.argmax(turn * opening if opening else np.abs(turn))])


def _deepest_trough(at: Indices, values: Signal) -> int:
    """A minimum at the edge of the interval is the QRS or the P wave, and is passed over."""
    troughs = argrelmin(values)[0]
    return int(at[troughs[values[troughs].argmin()] if troughs.size else values.argmin()])


def _is_peak(uv: Signal, at: Indices, crit_uv: float) -> Mask:
    before, after = uv[at] - uv[at - PEAK_STEP_MS], uv[at] - uv[at + PEAK_STEP_MS]
    tall: Mask = np.minimum(abs(before), abs(after)) > PEAK_CRITS * crit_uv
    return tall & (before * after > 0)


def _is_slope(uv: Signal, at: Indices, crit_uv: float) -> Mask:
    steps = np.diff(uv[at[:, None] + SLOPE_OFFSETS_MS])
    one_way = (steps > 0).all(axis=1) | (steps < 0).all(axis=1)
    steep: Mask = one_way & (np.abs(steps.sum(axis=1)) > SLOPE_CRITS * crit_uv)
    return steep
