"""The `default` profile: one QRS onset, and each lead's own T end with its uncertainty."""

import math
from statistics import median

import numpy as np

from ecgcore import codes
from ecgcore.layout import LEADS
from ecgcore.params import t_end as p

from . import t_cells, t_network
from .numbers import FRAME_MS, Floats, clip, nearest
from .p_wave import PWave
from .records import Average, Bounds, Epoch, Lead, Qrs
from .rounding import Q4, blur
from .shape import TWave
from .st import measure_st
from .t_cells import Window
from .t_network import Estimate
from .traces import above_pq, noises, pq_level, traces
from .waypoints import waypoint

REPORT_ERROR = p.REPORT_ERROR_MS / FRAME_MS
QT_ROUNDING = np.array([Q4 / 2, 3 * Q4])  # of a QT, and of its uncertainty


class Method:
    def __init__(self) -> None:
        self._last_end = -math.inf  # of the whole beat
        self._noises_uv = np.zeros(LEADS)  # these two are this epoch's
        self._lead_limit = REPORT_ERROR
        self._forget()

    def _forget(self) -> None:
        self._p_wave = PWave()
        self._clear_qts: list[list[float]] = [[] for _ in range(LEADS + 1)]  # the last two

    def measure(self, epoch: Epoch, average: Average, qrs: Qrs, bounds: Bounds) -> None:
        if average.new_shape:
            self._forget()
        unlevelled = traces(average.wave)
        leads = np.array([above_pq(trace, bounds.level) for trace in unlevelled])
        window = t_cells.window(bounds.level, bounds.j, average.cycle)
        usable = {index: lead for index, lead in enumerate(epoch.leads) if not lead.reason}
        for index, lead in usable.items():
            lead.onset, lead.j = bounds.onset, bounds.j
            lead.level_uv = pq_level(unlevelled[index], bounds.level)
            measure_st(leads[index], bounds.j, lead)
            if not window:
                lead.refuse(codes.NO_T_WINDOW)
        if not window:
            return

        lanes = np.flatnonzero(qrs.sound).tolist()
        next_pq = bounds.level + average.cycle
        removing = bool(self._p_wave.known) and next_pq - self._last_end <= p.P_APART
        t_waves = self._p_wave.remove(leads, lanes, window, next_pq) if removing else leads
        self._noises_uv = noises(average.noise_uv)
        cells = t_cells.read(t_waves, self._noises_uv, window)
        rounding_uv = self._p_wave.rounding_uv() * removing
        found = t_network.estimates(cells, list(usable), window, removing, rounding_uv)
        whole = found[LEADS]
        self._last_end = whole.end
        limit = whole.error + p.LEAD_SLACK_MS / FRAME_MS
        self._lead_limit = clip(limit, p.LEAD_ERROR_MS / FRAME_MS, REPORT_ERROR)
        for index, lead in usable.items():
            if not removing and whole.error < REPORT_ERROR and next_pq - whole.end > p.P_APART:
                self._p_wave.learn(index, leads[index], bounds.level)
            if reason := self._judge(index, found[index], t_waves[index], window, next_pq, lead):
                lead.refuse(reason)

        own = math.hypot(whole.error, p.FEW_LEADS_ERROR_MS / FRAME_MS / math.sqrt(len(lanes)))
        qt, own = waypoint("QT", LEADS, np.array([whole.end - bounds.onset, own]), QT_ROUNDING)
        error = self._widened(LEADS, qt, own)
        if qts := [lead.qt for lead in epoch.leads if not lead.reason]:
            epoch.reason = _why_not(whole.end, window, next_pq) or _why_unsure(
                own, error, REPORT_ERROR
            )
            if not epoch.reason:
                reach = p.AGREE_MS / FRAME_MS
                epoch.qt, epoch.error = qt + clip(median(qts) - qt, -reach, reach) / 2, error

    def _judge(
        self, index: int, found: Estimate, trace: Floats, window: Window, next_pq: float, lead: Lead
    ) -> int:
        """Return the reason for giving no QT, or 0."""
        if not found.has_t_wave:
            lead.shape = codes.FLAT
            return codes.LOW_T
        if reason := _why_not(found.end, window, next_pq):
            return reason
        wave = TWave(trace, window.first, min(nearest(found.end), window.last), window.last)
        wave.describe(lead)
        downslope = np.array([wave.tangent, wave.fall_uv])
        wave.tangent, wave.fall_uv = waypoint("downslope", index, downslope, wave.rounding())
        end, error = _refined(found, wave, self._noises_uv[index])
        lead.qt, error = waypoint("QT", index, np.array([end - lead.onset, error]), QT_ROUNDING)
        lead.error = self._widened(index, lead.qt, error)
        lead.trusted = lead.error * FRAME_MS < p.TRUST_ERROR_MS
        reason = _why_unsure(error, lead.error, self._lead_limit)
        return codes.LOW_T if reason == codes.UNCERTAIN and lead.shape == codes.FLAT else reason

    def _widened(self, series: int, qt: float, error: float) -> float:
        """A leap from both of the last two clear values adds to the uncertainty."""
        earlier = self._clear_qts[series]
        leap = min((abs(qt - it) for it in earlier), default=0) - p.LEAP_MS / FRAME_MS
        if error < REPORT_ERROR:
            self._clear_qts[series] = [*earlier[-1:], qt]
        return waypoint("widened", series, math.hypot(error, max(leap, 0)), Q4)


def _refined(found: Estimate, wave: TWave, noise_uv: float) -> tuple[float, float]:
    """A tall wave's end moves to its own tangent's, unless that is far from the network's."""
    apart = wave.tangent - found.end
    pull = clip(2 * p.AGREE_MS / FRAME_MS - abs(apart), 0, abs(apart))
    tall = (wave.fall_uv - p.TANGENT_FROM_UV) / (p.TANGENT_FULL_UV - p.TANGENT_FROM_UV)
    tall = clip(tall, 0, 1)
    jitter = min(noise_uv / wave.slope, p.AGREE_MS / FRAME_MS)
    end = found.end + math.copysign(pull * tall, apart)
    return end, blur(math.hypot(found.error, jitter * tall), 2 * Q4)


def _why_not(end: float, window: Window, next_pq: float) -> int:
    if end > next_pq:
        return codes.T_END_IN_NEXT_BEAT
    if end > p.LATEST_END:
        return codes.T_END_TOO_LATE
    return codes.T_END_TOO_EARLY if min(end, window.last) < window.first + p.LEAST_SPAN else 0


def _why_unsure(own: float, widened: float, limit: float) -> int:
    if own >= limit:
        return codes.UNCERTAIN
    return codes.QT_LEAP if widened >= limit else 0
