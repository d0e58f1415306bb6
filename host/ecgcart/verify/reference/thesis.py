"""The `thesis` profile: Özçakır (1998). Sections are in brackets."""

import math
from statistics import fmean, stdev

import numpy as np

from ecgcore import codes
from ecgcore.layout import BEAT_CENTRE, BEAT_FRAMES, LANES
from ecgcore.params import thesis as p
from ecgcore.params.beats import TEMPLATE_FRAMES

from .numbers import Floats, first_true, moving_mean, nearest, ratio, shifted, summit
from .records import Average, Bounds, Epoch, Lead, Qrs
from .rounding import Q4
from .st import measure_st
from .traces import Parabola, above_pq, fit, pq_level, traces
from .waypoints import waypoint

COUNT_UV = p.COUNT_NV / 1000
QRS_POINTS = slice(BEAT_CENTRE - TEMPLATE_FRAMES // 2, BEAT_CENTRE + TEMPLATE_FRAMES // 2, 2)


def filtered(trace: Floats) -> Floats:
    """[3.3.1] The cascade of moving averages, each centred so that the whole has no delay."""
    if trace[0] == trace[-1] and not np.ptp(trace):  # a lead that the recording lacks
        return trace
    delay = 0.0
    for width in p.FILTER_WIDTHS:
        before = math.ceil((width - 1) / 2 - delay)
        delay += before - (width - 1) / 2
        trace = moving_mean(trace, before, width - 1 - before)
    return trace


def own_bounds(average: Average) -> dict[int, Bounds]:
    """[3.4.1] In each lead, Q is where the slope (eq. 3.7) stirs and J where it has died away."""
    found = {}
    last = BEAT_CENTRE + p.J_SEARCH
    for index, trace in enumerate(map(filtered, traces(average.wave))):
        counts = np.abs(trace - shifted(trace, -2)) / 2 / COUNT_UV
        steep = first_true(counts >= p.J_SLOPE_COUNTS, last, BEAT_CENTRE)
        onset = _onset(counts)
        found[index] = Bounds(onset, onset, min(steep + 1, last) if steep else BEAT_CENTRE)
    return found


def _onset(counts: Floats) -> float:
    """Half a frame after the crossing: on average, the first whole frame beyond it."""
    q = first_true(counts >= p.Q_SLOPE_COUNTS, BEAT_CENTRE - p.Q_SEARCH, BEAT_CENTRE)
    if q is None:
        return BEAT_CENTRE
    above = counts[q] - p.Q_SLOPE_COUNTS
    return q + 0.5 - ratio(above, max(above, counts[q] - counts[q - 1]))


class Method:
    def __init__(self) -> None:
        self._rest: dict[int, Floats] = {}

    def measure(self, epoch: Epoch, average: Average, qrs: Qrs, _: Bounds) -> None:
        leads = np.array([filtered(trace) for trace in traces(average.wave)])
        unlike_rest = self._rest_correlation(leads, qrs) < p.REST_CORRELATION_PCT / 100
        rr = average.cycle if math.isnan(average.rr) else nearest(average.rr)
        for index, lead in enumerate(epoch.leads):
            if lead.reason:
                continue
            if unlike_rest:
                lead.reason = lead.st_reason = codes.UNLIKE_REST
                continue
            bounds = qrs.own[index]
            trace = above_pq(leads[index], bounds.level)
            lead.onset, lead.j = bounds.onset, bounds.j
            lead.level_uv = pq_level(leads[index], bounds.level)
            measure_st(trace, bounds.j, lead)
            lead.reason = _find_t_end(index, trace, bounds.onset, int(bounds.j), rr, lead)
            lead.trusted = not lead.reason
        _drop_outliers([lead for lead in epoch.leads if lead.trusted])

    def _rest_correlation(self, leads: Floats, qrs: Qrs) -> float:
        """[3.6.1] With each lane's first QRS of the test."""
        points = leads[:LANES, QRS_POINTS]
        now = {lane: points[lane] - points[lane, 0] for lane in range(LANES) if qrs.sound[lane]}
        self._rest = now | self._rest
        one = np.concatenate(list(now.values()))
        other = np.concatenate([self._rest[lane] for lane in now])
        return ratio(float(one @ other), math.sqrt((one @ one) * (other @ other)))


def _find_t_end(index: int, trace: Floats, q: float, j: int, rr: int, lead: Lead) -> int:
    """Return the reason for giving no QT, or 0."""
    first = j + p.T_AFTER_J + 1  # eq. 3.8
    stop = min(nearest(q) + 2 * rr // 3 + p.T_TOLERANCE, BEAT_FRAMES - p.FIT_AFTER - 1)
    if stop <= first:
        return codes.NO_T_WINDOW
    st_level = trace[j + p.BASELINE2_AFTER_J :][: p.BASELINE2_FRAMES].mean()
    peak = first + int(np.abs(trace[first:stop] - st_level).argmax())
    lead.t_peak, lead.t_uv = peak, trace[peak]

    # [3.6.2]
    if abs(trace[peak]) <= p.T_AMPLITUDE_NV / 1000:
        lead.shape = codes.FLAT
        return codes.LOW_T
    lead.shape = codes.UPRIGHT if trace[peak] > 0 else codes.INVERTED
    if np.abs(trace[peak - p.ENERGY_REACH + 1 : peak + p.ENERGY_REACH]).sum() <= p.T_ENERGY_UV:
        return codes.LOW_T_ENERGY
    corners = trace[[peak - p.FIT_BEFORE, peak + p.FIT_AFTER]]
    if np.abs(trace[peak] - corners).min() <= p.CORNER_NV / 1000:
        return codes.T_NOT_PEAKED
    return _draw_tangent(index, trace, peak, q, rr, lead)


def _draw_tangent(index: int, trace: Floats, peak: int, q: float, rr: int, lead: Lead) -> int:
    """[3.5] The parabola's tangent at 80% of its height; then [3.6.3] the checks."""
    first, share = divmod(peak + summit(trace * np.sign(trace[peak]), peak) - p.FIT_BEFORE, 1)
    one, other = (fit(trace, int(first) + k, p.FIT_BEFORE + p.FIT_AFTER + 1) for k in (0, 1))
    change = Parabola(*np.subtract(other, one).tolist())
    parabola = Parabola(*(one + share * np.array(change)).tolist())
    a, slope = parabola.a, parabola.slope
    # The trace's last bit, and that of the share.
    most = Q4 * (np.array([0.004, 0.1]) + np.abs([change.a, change.slope(peak)]))
    waypoint("parabola", index, np.array([a, slope(peak)]), most)
    curved = abs(a) > p.CURVATURE_MILLICOUNTS / 1000 * COUNT_UV
    sloped = abs(slope(peak)) >= p.SLOPE_MILLICOUNTS / 1000 * COUNT_UV
    if not (a and (curved or sloped)) or a * (height := parabola.at(parabola.vertex())) >= 0:
        return codes.FLAT_PARABOLA
    touch = parabola.vertex() + math.sqrt((p.TOUCH_PCT / 100 - 1) * height / a)
    end = touch - parabola.at(touch) / slope(touch)
    if end > BEAT_CENTRE + p.LATEST_T_END:
        return codes.T_END_TOO_LATE
    if end < peak + p.LEAST_T_FALL:
        return codes.T_END_TOO_EARLY
    if end > q + rr:
        return codes.T_END_IN_NEXT_BEAT
    lead.qt = end - q
    lead.vertex, lead.vertex_uv = parabola.vertex(), height
    lead.touch, lead.touch_uv, lead.zero_uv = touch, parabola.at(touch), 0
    return 0


def _drop_outliers(leads: list[Lead]) -> None:
    """[3.6.3] A low T wave whose QT is far from the mean of the leads."""
    if len(leads) < 2:
        return
    qts = [lead.qt for lead in leads]
    middle, limit = fmean(qts), stdev(qts) * p.OUTLIER_SD_PCT / 100
    for lead in leads:
        if abs(lead.t_uv) < p.OUTLIER_T_NV / 1000 and abs(lead.qt - middle) > limit:
            lead.refuse(codes.OUTLIER)
