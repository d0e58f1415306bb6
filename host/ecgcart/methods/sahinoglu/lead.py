"""QT in one lead: matches detected beats to the core's, then measures, corrects and filters."""

from dataclasses import dataclass

import numpy as np

from ...figures.qt import qtc_ms
from ..signals import FRAME_MS, Beats, Indices, Mask, Signal, bridged, frames, is_whole
from . import waves
from .detect import RR_BEATS, detect
from .slopes import SPAN, slopes

SAME_BEAT = frames(120)
LEAST_T_UV = 30  # Christov and Simova's limit for a T wave that can be seen; the thesis has none


@dataclass(frozen=True)
class LeadSeries:
    """One entry for each of the core's beats. The intervals have passed the median filter."""

    qt_ms: Signal
    qtc_ms: Signal
    qt_threshold_ms: Signal
    qt_slope_ms: Signal
    t_shape: list[str | None]
    beat_reason: list[str | None]  # why qt_ms is missing


def measure_lead(uv: Signal, beats: Beats) -> LeadSeries:
    if not len(beats):
        none = np.empty(0)
        return LeadSeries(none, none, none, none, [], [])
    filtered = slopes(bridged(uv))
    peaks, detected = _nearest(detect(filtered.f), beats.frame)
    rr = _window_rr_ms(beats) / FRAME_MS
    r, polarity = waves.r_waves(filtered, peaks)
    onset = waves.qrs_onsets(filtered, peaks, r, polarity)
    t = waves.t_waves(filtered, peaks, r, np.where(detected, onset, np.nan), rr)
    first = peaks + np.nan_to_num(onset).astype(np.intp) - SPAN
    last = peaks + np.nan_to_num(waves.t_window(r, rr)[1]).astype(np.intp) + SPAN
    faults = {
        "not_dominant": ~beats.dominant,
        "no_signal": ~is_whole(np.isfinite(uv), first, last),
        "not_detected": ~detected,
        "no_qrs_onset": np.isnan(onset),
        "no_t_end": np.isnan(t.end),
        "low_t": ~(t.height_uv >= LEAST_T_UV),
    }
    good = ~np.any(list(faults.values()), axis=0)
    qt, by_threshold, by_slope = (
        np.where(good, (end - onset) * FRAME_MS, np.nan)
        for end in (t.end, t.threshold_end, t.slope_end)
    )
    filtered_qt = median_of_three(qt)
    faults["end_of_series"] = np.isnan(filtered_qt)
    return LeadSeries(
        qt_ms=filtered_qt,
        qtc_ms=median_of_three(qtc_ms(qt, mean_rr_ms(beats), "bazett")),
        qt_threshold_ms=median_of_three(by_threshold),
        qt_slope_ms=median_of_three(by_slope),
        t_shape=[waves.SHAPES[k] if ok else None for k, ok in zip(t.shape, good, strict=True)],
        beat_reason=[
            str(name) or None for name in np.select(list(faults.values()), list(faults), "")
        ],
    )


def mean_rr_ms(beats: Beats) -> Signal:
    """The mean of the three intervals that end at each beat."""
    mean_ms = np.full(len(beats), np.nan)
    mean_ms[RR_BEATS:] = 1000 * (beats.time_s[RR_BEATS:] - beats.time_s[:-RR_BEATS]) / RR_BEATS
    return mean_ms


def median_of_three(values: Signal) -> Signal:
    """Section 2.2.6, over the values that are known. The first and the last of them are lost."""
    at = np.flatnonzero(np.isfinite(values))
    known, filtered = values[at], np.full_like(values, np.nan)
    filtered[at[1:-1]] = np.sort([known[:-2], known[1:-1], known[2:]], axis=0)[1]
    return filtered


def _window_rr_ms(beats: Beats) -> Signal:
    """The first three beats have no mean RR of their own, and borrow that of the fourth."""
    rr_ms = mean_rr_ms(beats)
    if len(beats) > 1:
        rr_ms[:RR_BEATS] = beats.rr_ms[1 : RR_BEATS + 1].mean()
    return rr_ms


def _nearest(peaks: Indices, wanted: Indices) -> tuple[Indices, Mask]:
    if not len(peaks):
        return wanted, np.zeros(len(wanted), np.bool_)
    nearest = peaks[np.searchsorted((peaks[1:] + peaks[:-1]) / 2, wanted)]
    close = np.abs(nearest - wanted) <= SAME_BEAT
    return np.where(close, nearest, wanted), close
