"""The QT-dispersion trend and its verdict (Özçakır 1998, 4.2.1)."""

from itertools import combinations, pairwise

import numpy as np

from ecgcore import codes
from ecgcore.layout import LANES, LEADS
from ecgcore.params import course as p

from .history import History
from .numbers import FRAME_MS, NAN, Floats
from .phases import Phases
from .records import Trend, Verdict
from .rounding import Q4, blur

CHEST_LEADS = set(range(2, LANES))


def parabola(values: Floats, pin: float | None = None) -> Floats:
    """The least-squares parabola at each epoch and the one after; NaN with too few points.

    Gaps are left out. Given `pin`, it ends on that value.
    """
    known = np.flatnonzero(~np.isnan(values))
    if len(known) < p.LEAST_FIT_POINTS:
        return np.full(len(values) + 1, NAN)
    powers = np.vander(np.linspace(-1, 0, len(values) + 1), 3)
    powers, offset = (powers, 0.0) if pin is None else (powers[:, :2], pin)
    coefficients = np.linalg.lstsq(powers[known], values[known] - offset, rcond=None)[0]
    return np.asarray(offset + powers @ coefficients)


def follow(history: History, phases: Phases) -> tuple[Trend, Verdict]:
    trend = Trend.untouched(history.qt)
    exercise = phases.exercise
    if not exercise:
        return trend, Verdict(codes.INDETERMINATE, phases.reason, NAN)
    for lead in range(LEADS):
        _clean(trend, lead, exercise)
    late = phases.late
    measured = np.count_nonzero(~np.isnan(trend.qt[late]) & ~trend.filled[late], axis=0)
    counting = (measured * 100 >= len(late) * p.LEAST_LATE_PCT) & ~history.rest.blocked
    gaps = _mean_gaps(np.where(counting, trend.qt[late], NAN))
    trend.pairs = sorted(gaps, key=lambda pair: -gaps[pair])[: p.TOP_PAIRS]
    trend.qtd = dispersion(trend.qt, trend.pairs)

    leads = {lead for pair in gaps for lead in pair}
    if reason := phases.reason or history.rest.objection or _shortage(history, phases, leads):
        return trend, Verdict(codes.INDETERMINATE, reason, NAN)
    mean = float(np.nanmean(trend.qtd[late]))
    positive = blur(mean, Q4) * FRAME_MS > p.POSITIVE_MS
    return trend, Verdict(codes.POSITIVE if positive else codes.NEGATIVE, 0, mean)


def dispersion(qt: Floats, pairs: list[tuple[int, int]]) -> Floats:
    """Step 10: in each epoch, the mean |difference| of the pairs that have one."""
    one, other = np.array(pairs, int).reshape(-1, 2).T
    apart = np.abs(qt[:, one] - qt[:, other])
    counts = np.count_nonzero(~np.isnan(apart), axis=1)
    return np.asarray(np.nansum(apart, axis=1) / np.where(counts, counts, NAN))


def _clean(trend: Trend, lead: int, exercise: range) -> None:
    """Steps 3 to 5: two parabolas, joined if they nearly meet; rejection, and gap filling."""
    values, fit = trend.qt[:, lead], trend.fit[:, lead]
    rising, falling = slice(exercise.start, exercise.stop), slice(exercise.stop, None)
    before, after = parabola(values[rising]), parabola(values[falling])
    if blur(abs(before[-1] - after[0]), 2 * Q4) < after[0] * p.PIN_PCT / 100:
        before = parabola(values[rising], pin=after[0])
    fit[rising], fit[falling] = before[:-1], after[:-1]
    for phase in rising, falling:
        near = np.abs(values[phase] - blur(fit[phase], Q4)) <= fit[phase] * p.REJECT_PCT / 100
        trend.rejected[phase, lead] = ~near & ~np.isnan(values[phase])
        values[phase][~near] = NAN
        _fill_gaps(values[phase])
        trend.filled[phase, lead] = ~near & ~np.isnan(values[phase])


def _fill_gaps(values: Floats) -> None:
    for start, stop in pairwise(np.flatnonzero(~np.isnan(values))):
        if 0 < stop - start - 1 <= p.LONGEST_GAP:
            values[start : stop + 1] = np.linspace(values[start], values[stop], stop - start + 1)


def _mean_gaps(late: Floats) -> dict[tuple[int, int], float]:
    """Steps 6 to 8: the mean |difference| of each pair of leads that has enough epochs."""
    gaps = {}
    for one, other in combinations(range(LEADS), 2):
        apart = np.abs(late[:, one] - late[:, other])
        if np.count_nonzero(~np.isnan(apart)) * 100 >= len(late) * p.LEAST_LATE_PCT:
            gaps[one, other] = blur(float(np.nanmean(apart)), Q4 / 2)
    return gaps


def _shortage(history: History, phases: Phases, leads: set[int]) -> int:
    if len(phases.exercise) < p.LEAST_FIT_POINTS:
        return codes.TOO_LITTLE_DATA
    if reason := history.shortage(phases.late, history.has_qt):
        return reason
    independent = len(leads & CHEST_LEADS) + min(len(leads - CHEST_LEADS), 2)
    return codes.TOO_FEW_LEADS if independent < p.LEAST_LANES else 0
