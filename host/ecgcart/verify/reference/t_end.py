"""The `default` profile: one QRS onset, and each lead's own T end with its uncertainty."""

import numpy as np

from ecgcore import codes
from ecgcore.layout import BEAT_FRAMES, LANES, LEADS
from ecgcore.params import t_end as p

from . import t_guide as guiding
from .numbers import FRAME_MS, NAN, Floats, clip
from .records import Average, Bounds, Epoch, Lead, Qrs
from .shape import describe
from .st import measure_st
from .t_guide import Guide
from .t_slopes import Downslopes, Zero
from .traces import above_pq, noises, pq_level, traces


class Method:
    def __init__(self) -> None:
        self._forget()

    def _forget(self) -> None:
        self._zeros = [Zero()] * LEADS
        self._lags = [0.0] * LEADS  # of each lead's end after the guide's, in spans

    def measure(self, epoch: Epoch, average: Average, qrs: Qrs, bounds: Bounds) -> None:
        if average.new_shape:
            self._forget()
        unlevelled = traces(average.wave)
        leads = np.array([above_pq(trace, bounds.level) for trace in unlevelled])
        guide = guiding.find(leads[:LANES][qrs.sound], bounds, average.cycle)
        estimates = []
        for index, noise_uv in enumerate(noises(average.noise_uv)):
            lead = epoch.leads[index]
            if lead.reason:
                continue
            lead.onset, lead.j = bounds.onset, bounds.j
            lead.level_uv = pq_level(unlevelled[index], bounds.level)
            measure_st(leads[index], bounds.j, lead)
            if not guide:
                lead.refuse(codes.NO_T_WINDOW)
            elif reason := self._find_t_end(leads[index], guide, bounds, noise_uv, index, lead):
                lead.refuse(reason)
            else:
                estimates.append((lead.qt, lead.error))
                _judge(lead)
        epoch.qt = _consensus(*np.array(sorted(estimates)).T) if estimates else NAN

    def _find_t_end(
        self, trace: Floats, guide: Guide, bounds: Bounds, noise_uv: float, index: int, lead: Lead
    ) -> int:
        """Return the reason for giving no estimate, or 0."""
        downslopes = Downslopes(
            trace, guide, guide.end + self._lags[index] * guide.span, self._zeros[index]
        )
        downslope = downslopes.best()
        if not downslope or downslope.height < p.LEAST_T_UV:
            lead.shape = codes.FLAT
            return codes.LOW_T
        describe(downslopes, downslope, lead)
        lead.error = downslopes.error(downslope, noise_uv)
        lead.qt = guide.window.start + downslope.end - bounds.onset
        lead.touch = guide.window.start + downslope.steepest
        lead.touch_uv, lead.zero_uv = downslopes.trace[downslope.steepest], downslope.zero.uv

        certain = lead.error * FRAME_MS < p.FOLLOW_ERROR_MS
        lag = clip((downslope.end - guide.end) / guide.span, -1, 1) if certain else 0
        self._lags[index] += (lag - self._lags[index]) * p.FOLLOW_PCT / 100
        self._zeros[index] = downslope.zero
        if downslope.end > guide.next_qrs:
            return codes.T_END_IN_NEXT_BEAT
        return codes.T_END_TOO_LATE if guide.window.start + downslope.end > BEAT_FRAMES else 0


def _judge(lead: Lead) -> None:
    lead.trusted = lead.error * FRAME_MS <= p.TRUST_ERROR_MS
    if lead.error * FRAME_MS > p.REPORT_ERROR_MS:
        lead.refuse(codes.LOW_T if lead.shape == codes.FLAT else codes.UNCERTAIN)


def _consensus(qts: Floats, errors: Floats) -> float:
    """The inverse-variance mean of the sorted QTs, each held near their weighted median."""
    if errors.min() * FRAME_MS >= p.REPORT_ERROR_MS:
        return NAN
    weights = errors**-2
    middle = qts[np.searchsorted(np.cumsum(weights), weights.sum() / 2)]
    reach = p.CONSENSUS_REACH_MS / FRAME_MS
    return float(np.average(np.clip(qts, middle - reach, middle + reach), weights=weights))
