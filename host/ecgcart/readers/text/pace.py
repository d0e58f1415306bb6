"""The usual step of a clock or a counter, and the samples that were lost between its stamps."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...recording import Signal

Rows = NDArray[np.int64]

SLACK = 1.01
LAG_ROWS = 1000  # longer than any burst
FEWEST_BURSTS = 5
REGULAR_SHARE = 0.6  # of the steps, within a quarter of the usual one
WINDOW_STAMPS = 20  # a late stamp is made up for within this many; a loss never is
COUNTED_SAMPLES = 20  # a loss this short is known exactly, and so helps to measure the step
RARE_SHARE = 0.01
MOST_LOST_SHARE = 0.25


@dataclass(frozen=True)
class Pace:
    step: float  # from one sample to the next
    uncertainty: float  # of the step, as a share of it
    jitter: float  # of the stamps, in steps
    uneven: bool
    rows: Rows  # those that follow a loss
    lost: Signal  # how many samples before each


def comes_in_bursts(rows: Rows, times: Signal) -> bool:
    """Whether most rows share a stamp, or nearly: a coarse clock, or the times of arrival."""
    steps, mean = np.diff(times) / np.diff(rows), _mean_step(rows, times)
    repeats = (steps == 0).mean() >= 1 / 2
    return bool(repeats or (np.median(steps) < mean / 2 and (steps > mean).sum() >= FEWEST_BURSTS))


def could_be_rounding(times: Signal) -> bool:
    """Whole milliseconds that step by 1 and at times by 2 may be 900 Hz, or 1,000 Hz with losses.

    Rounding spreads the double steps evenly, and does not make them rare.
    """
    steps = np.diff(times)
    digits = np.rint(steps / (_last_digit(steps) or 1))
    if digits.min() < 1 or np.median(digits) != 1:
        return True
    doubles = digits[digits <= 2] - 1
    even = np.ptp(np.cumsum(doubles - doubles.mean())) <= 2
    return bool(doubles.mean() > (RARE_SHARE if even else MOST_LOST_SHARE))


def find_pace(rows: Rows, times: Signal, in_bursts: bool, rounded: bool) -> Pace | None:
    """`times` never fall. None if they hardly advance.

    A stamp is a row at which the time moves on. The first row may lie anywhere within its stamp.
    """
    rise = np.diff(times) / np.diff(rows)
    stamps = np.flatnonzero(rise > (_mean_step(rows, times) if in_bursts else 0)) + 1
    if len(stamps) < 2:
        return None
    rows, times = rows[stamps], times[stamps]
    steps, spans = np.diff(times), np.diff(rows)
    step = float(np.median(steps / spans))
    coarse = in_bursts or (rise == 0).mean() > RARE_SHARE  # then a stamp is late by up to a step
    rounding = SLACK * (step if coarse else min(_last_digit(steps), step)) * rounded
    near = np.abs(steps - step * spans) <= np.maximum(rounding, step * spans / 4)
    regular = near.mean() >= REGULAR_SHARE
    step = steps[near].sum() / spans[near].sum() if regular else _mean_step(rows, times)

    for _ in range(2):  # losses bias the first estimate of the step
        lost, jitter = _losses(steps, spans, step, rounding)
        usual = lost == 0
        if not usual.any():
            return None
        counted = lost <= COUNTED_SAMPLES
        step = float(steps[counted].sum() / (spans + lost)[counted].sum())
    longest = float(np.percentile(steps[usual], 100 * (1 - RARE_SHARE)))
    return Pace(
        step=step,
        uncertainty=longest / steps[usual].sum(),
        jitter=jitter / step,
        uneven=bool(np.ptp(np.cumsum(steps - step * (spans + lost))) > 3 * longest),
        rows=rows[1:][lost > 0],
        lost=lost[lost > 0],
    )


def _losses(steps: Signal, spans: Rows, step: float, rounding: float) -> tuple[Signal, float]:
    """How many samples each step lacks, and by how much stamps stray for other reasons."""
    excess = steps - step * spans
    jitter = max(-float(np.percentile(excess, 100 * RARE_SHARE)), 0.0)  # a loss shortens no step
    limit = max(SLACK * step / 2, rounding)
    if excess.min() < -max(step / 4, rounding):
        usual = float(np.median(steps))
        limit = max(2 * jitter, usual / 2) if jitter > 2 * step else max(limit, 1.5 * jitter)
        excess = _lasting(excess, limit, usual)
    packet = _packet_rows(spans) if jitter > SLACK * step else 1
    return np.where(excess > limit, np.rint(excess / step / packet) * packet, 0.0), jitter


def _mean_step(rows: Rows, times: Signal) -> float:
    """Over stretches that are long enough to hold several bursts, but seldom a pause."""
    lag = max(min(LAG_ROWS, len(rows) // 4), 1)
    return float(np.median((times[lag:] - times[:-lag]) / (rows[lag:] - rows[:-lag])))


def _last_digit(steps: Signal) -> float:
    """The power of ten to which the times were rounded, or 0."""
    for power in range(9, -10, -1):
        digits = steps / 10.0**power
        if np.median(digits[digits > 0]) > 0.5 and np.abs(digits - np.rint(digits)).max() < 0.01:
            return 10.0**power
    return 0.0


def _lasting(excess: Signal, limit: float, usual: float) -> Signal:
    """Of each excess over the limit, the part that later stamps do not make up for."""
    lateness = np.append(0, np.cumsum(excess))
    lasting = np.zeros_like(excess)
    since = 0
    for k in np.flatnonzero(excess[:-1] > limit):
        window = WINDOW_STAMPS + int(min(2 * excess[k] / usual, LAG_ROWS))
        before = lateness[max(since, k + 1 - WINDOW_STAMPS) : k + 1].min()
        lasting[k] = min(lateness[k + 1 : k + 1 + window].min() - before, excess[k] + limit)
        since = int(k) + 1 if lasting[k] > limit else since
    return lasting


def _packet_rows(spans: Rows) -> int:
    """Rows that arrive together are lost together."""
    usual = int(np.median(spans))
    return usual if (spans == usual).mean() >= REGULAR_SHARE else 1
