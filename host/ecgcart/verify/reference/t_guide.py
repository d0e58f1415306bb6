"""Where to look for the end of T: the main hump in the summed magnitudes of all leads.

Here and in `t_slopes` and `shape`, frames count from the J point's.
"""

import math
from dataclasses import dataclass

import numpy as np

from ecgcore.layout import BEAT_FRAMES
from ecgcore.params import t_end as p
from ecgcore.params.beats import LEVEL_FRAMES

from .numbers import Floats, clip, first_true, nearest, ratio, slope, smooth
from .records import Bounds

TAIL = 1 + p.TAIL_PERMILLE / 1000


@dataclass(frozen=True)
class Guide:
    window: slice  # of the average beat
    next_qrs: int
    span: int  # the unit of every window: about the frames to the end of T
    end: float

    def share(self, permille: int) -> int:
        return nearest(self.span * permille / 1000)


def find(lanes: Floats, bounds: Bounds, cycle: int) -> Guide | None:
    """`lanes` are the sound ones, with PQ at zero. None when the next beat leaves no room."""
    j = nearest(bounds.j)
    onset = nearest(bounds.onset) - j
    clearance = min(p.CLEARANCE, nearest(cycle * p.CLEARANCE_RR_PCT / 100))
    count = min(BEAT_FRAMES - 1 - j, onset + cycle - clearance)
    if count < p.LEAST_WINDOW:
        return None
    usual_qt = math.isqrt(p.BAZETT_FRAMES * min(cycle, p.BAZETT_CYCLE))
    expected = max(p.LEAST_EXPECTED, usual_qt - p.USUAL_QRS)
    reach = max(2, nearest(usual_qt * p.GUIDE_SMOOTH_PCT / 100))

    window = slice(j, j + count)
    st_shifts = lanes[:, j : j + LEVEL_FRAMES].mean(axis=1)
    fading = np.outer(st_shifts, np.maximum(1 - np.arange(count) / expected, 0))
    sizes = smooth(np.abs(lanes[:, window] - fading).sum(axis=0), reach)
    slopes = slope(sizes, reach)
    latest = max(nearest(cycle * p.GUIDE_UNTIL_RR_PCT / 100), usual_qt + p.GUIDE_SLACK)
    until = min(onset + latest, count - 1 - LEVEL_FRAMES)
    peak = _main_hump(sizes, slopes, expected, until, nearest(usual_qt * p.GUIDE_FALL_PCT / 100))
    return Guide(window, onset + cycle, *_span_and_end(sizes, slopes, peak))


def _foot(slopes: Floats, peak: int) -> int:
    foot = first_true(slopes >= 0, peak, len(slopes) - 1)
    return len(slopes) - 1 if foot is None else foot


def _main_hump(sizes: Floats, slopes: Floats, expected: int, until: int, fall: int) -> int:
    """The peak that falls most, discounted by the square of its lateness."""
    start = min(nearest(expected * p.GUIDE_FROM_PCT / 100), len(sizes) - 2)
    falling = slopes[start : max(start, until)] < 0
    peaks: list[int] = (start + np.flatnonzero(np.diff(falling * 1, prepend=0) > 0)).tolist()

    def score(peak: int) -> float:
        drop = sizes[peak] - sizes[min(_foot(slopes, peak), peak + fall)]
        return float(drop * (expected / max(peak, expected)) ** 2)

    return max((peak for peak in peaks if score(peak) >= 0), key=score, default=start)


def _span_and_end(sizes: Floats, slopes: Floats, peak: int) -> tuple[int, float]:
    """The end is the mean of two estimates: from the half height, and from the steepest tangent."""
    foot = _foot(slopes, peak)
    half = first_true(sizes <= (sizes[peak] + sizes[foot]) / 2, peak, foot) or foot
    steepest = peak + int(slopes[peak : foot + 1].argmin())
    run = clip(ratio(sizes[steepest] - sizes[foot], -slopes[steepest]), 0, BEAT_FRAMES)
    span = max(p.LEAST_WINDOW, nearest(half * p.SPAN_PCT / 100))
    return span, ((steepest + run) * TAIL + half * p.GUIDE_END_PCT / 100) / 2
