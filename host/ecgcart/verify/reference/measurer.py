"""Measures the average beats of a test in turn, by the profile's method."""

from dataclasses import replace
from statistics import median, stdev

import numpy as np

from ecgcore import codes
from ecgcore.layout import BEAT_CENTRE, LANES, MISSING
from ecgcore.params.course import QRS_WIDENING_FRAMES
from ecgcore.settings import THESIS, Settings

from . import angle, qrs, t_end, thesis
from .conduction import Conduction
from .numbers import FRAME_MS, NAN, leads_in
from .records import Average, Bounds, Epoch, Lead, Qrs
from .st import has_q_wave, measure_fixed_st, measure_st_point
from .sway import StGuard
from .traces import above_pq, traces

ALL_LANES = (1 << LANES) - 1


class Measurer:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._method = thesis.Method() if settings.profile == THESIS else t_end.Method()
        self._at_rest: Bounds | None = None
        self._usual_width = qrs.UsualWidth()
        self._conduction = Conduction()
        self._guard = StGuard()

    def find_qrs(self, average: Average) -> Qrs:
        found = qrs.find(average, self._settings, self._usual_width)
        if self._settings.profile == THESIS:
            return replace(found, own=thesis.own_bounds(average))
        return found

    def measure(self, average: Average, found: Qrs) -> Epoch:
        epoch = Epoch([Lead(reason, reason) for reason in found.reasons], average.rr)
        epoch.number, epoch.frames = average.number, average.frames
        epoch.beats, epoch.saturated = average.beats, average.saturated
        if not (bounds := found.bounds):
            epoch.reason = why = found.why_no_bounds
            epoch.leads = [Lead(it or why, it or why) for it in found.reasons]
            return epoch
        epoch.onset, epoch.j = bounds.onset, bounds.j
        self._measure_fixed_st(epoch, average, bounds)
        named = found.sound & leads_in(self._settings.standard)[:LANES]
        epoch.conduction, epoch.qrs_changed = self._conduction.describe(average.wave, bounds, named)
        _measure_st_points(epoch, average, bounds)
        self._method.measure(epoch, average, found, bounds)
        self._guard.review(epoch, average.swaying & found.sound)

        qts = [float(lead.qt) for lead in epoch.leads if lead.trusted]
        epoch.qtd_leads = len(qts)
        if len(qts) > 1:
            epoch.qtd, epoch.qt_sd = max(qts) - min(qts), stdev(qts)
        if qts and np.isnan(epoch.qt) and not epoch.reason:
            epoch.qt = median(qts)
        if np.isnan(epoch.qt):
            epoch.reason = epoch.reason or codes.NO_LEAD_MEASURED
        elif found.sound.all() and self._settings.standard == ALL_LANES:
            epoch.cosine = angle.cosine(average.wave, bounds, epoch.qt)
        return epoch

    def fixed_bounds(self) -> tuple[float, float]:
        """The end of PQ and J: the first of the test, or those that were given."""
        settings, rest = self._settings, self._at_rest or Bounds(NAN, NAN, NAN)
        return _position(settings.qrs_onset_ms, rest.level), _position(settings.qrs_end_ms, rest.j)

    def _measure_fixed_st(self, epoch: Epoch, average: Average, bounds: Bounds) -> None:
        self._at_rest = self._at_rest or bounds
        level, j = self.fixed_bounds()
        if self._settings.qrs_end_ms == MISSING and bounds.j - j > QRS_WIDENING_FRAMES:
            return
        for trace, lead in zip(traces(average.wave), epoch.leads, strict=True):
            if not lead.reason:
                measure_fixed_st(above_pq(trace, level), j, lead)


def _measure_st_points(epoch: Epoch, average: Average, bounds: Bounds) -> None:
    for index, trace in enumerate(traces(average.wave)):
        if not epoch.leads[index].reason:
            levelled = above_pq(trace, bounds.level)
            measure_st_point(levelled, bounds.j, epoch.rr, epoch.leads[index])
            epoch.q_waves[index] = has_q_wave(levelled, bounds.onset)


def _position(given_ms: int, found: float) -> float:
    return found if given_ms == MISSING else BEAT_CENTRE + given_ms / FRAME_MS
