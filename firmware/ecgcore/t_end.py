"""The `default` profile: one QRS onset for all leads, and each lead's own T end with its error."""

from . import codes
from .averager import Average
from .layout import BEAT_FRAMES, LEADS
from .numbers import clamp, divide, percent
from .params import t_end as p
from .port import Buffer, Kernels
from .qrs import QrsBounds
from .records import Epoch, Lead
from .scratch import Scratch
from .shape import Shape
from .st import ST_REACH, measure_st
from .t_guide import Guide
from .t_slopes import Downslopes
from .traces import Traces


class Method:
    def __init__(
        self, kernels: Kernels, scratch: Scratch, traces: Traces, bounds: QrsBounds
    ) -> None:
        self._kernels = kernels
        self._trace, self._slopes, self._smoothed = scratch.rows
        self._traces = traces
        self._bounds = bounds
        self._guide = Guide(kernels, scratch, traces)
        self._downslopes = Downslopes(kernels, self._guide)
        self._shape = Shape(kernels, self._guide)
        self._has_window = False
        # This epoch's estimates, those too uncertain to report included.
        self._qts_q4 = kernels.int32s(LEADS)
        self._weights = kernels.int32s(LEADS)
        # What earlier epochs showed of each lead.
        self._zeros = kernels.int32s(LEADS)  # the level after T, against PQ
        self._zero_weights_q8 = kernels.int32s(LEADS)
        self._lags_q16 = kernels.int32s(LEADS)  # its end after the guide's, in spans

    def restart(self) -> None:
        self._kernels.fill(self._zeros, 0, LEADS, 0)
        self._kernels.fill(self._zero_weights_q8, 0, LEADS, 0)
        self._kernels.fill(self._lags_q16, 0, LEADS, 0)

    def prepare(self, epoch: Epoch, average: Average) -> None:
        if average.new_shape:
            self.restart()
        self._kernels.fill(self._weights, 0, LEADS, 0)
        self._has_window = self._guide.find(average, self._bounds)
        self._downslopes.prepare()

    def measure(self, epoch: Epoch, average: Average, index: int) -> None:
        lead = epoch.leads[index]
        guide = self._guide
        trace = self._trace
        stop = min(BEAT_FRAMES, guide.first + max(guide.count, ST_REACH))
        level = self._traces.read_level(index, trace, self._bounds.level_q4, stop)
        lead.onset_q4 = epoch.onset_q4
        lead.j_q4 = epoch.j_q4
        measure_st(self._kernels, trace, level, lead)
        reason = codes.NO_T_WINDOW
        if self._has_window:
            noise_q4 = self._traces.noise_q4(index, average.noise_q4)
            reason = self._find_t_end(trace, level, noise_q4, index, lead)
        if reason:
            lead.refuse(reason)

    def conclude(self, epoch: Epoch) -> None:
        """The whole beat's QT: the leads' weighted mean, each held near their weighted median."""
        kernels = self._kernels
        weights = self._weights
        if weights[kernels.argmax(weights, 0, LEADS, 1)] <= _weight(p.REPORT_ERROR_MS << 3):
            return  # no lead is reported
        middle_q4 = kernels.weighted_median(self._qts_q4, weights, LEADS)
        reach_q4 = p.CONSENSUS_REACH_MS << 3
        pull = 0
        for index in range(LEADS):
            pull += weights[index] * clamp(self._qts_q4[index] - middle_q4, -reach_q4, reach_q4)
        epoch.qt_q4 = middle_q4 + divide(pull, kernels.total(weights, 0, LEADS))

    def _find_t_end(self, trace: Buffer, level: int, noise_q4: int, index: int, lead: Lead) -> int:
        """Return the reason for giving no QT, or 0."""
        kernels = self._kernels
        guide = self._guide
        downslopes = self._downslopes
        wave = self._smoothed
        slopes = self._slopes
        kernels.rescale(trace, guide.first, guide.count, 0, 8, wave)
        self._traces.smooth(wave, guide.first, guide.count, downslopes.smoothing, slopes, wave)
        kernels.difference(
            wave, guide.first, guide.count, downslopes.reach, downslopes.reach, slopes
        )  # Q8
        kernels.rescale(wave, guide.first, guide.count, level << 4, 0, wave)
        expected_q4 = guide.end_q4 + divide(self._lags_q16[index] * guide.span, 4096)
        found = downslopes.choose(
            wave, slopes, expected_q4, self._zeros[index], self._zero_weights_q8[index]
        )
        downslope = downslopes.best
        if (
            not found
            or downslope.sign * (wave[downslope.peak] - downslope.zero) < p.LEAST_T_UV << 4
        ):
            lead.shape = codes.FLAT
            return codes.LOW_T

        self._shape.describe(trace, level, wave, slopes, downslope, lead)
        error_q4 = downslopes.error_q4(wave, noise_q4)
        self._remember(index, error_q4)
        if downslope.end_q4 > guide.next_qrs << 4:
            return codes.T_END_IN_NEXT_BEAT
        if downslope.end_q4 > BEAT_FRAMES << 4:
            return codes.T_END_TOO_LATE
        self._qts_q4[index] = lead.qt_q4 = downslope.end_q4 - lead.onset_q4
        self._weights[index] = _weight(error_q4)
        lead.error_q4 = error_q4
        lead.trusted = int(error_q4 < p.TRUST_ERROR_MS << 3)
        lead.touch_q4 = downslope.steepest << 4
        lead.touch_uv = divide(trace[downslope.steepest] - level, 16)
        lead.zero_uv = divide(downslope.zero, 16)
        if error_q4 >= p.REPORT_ERROR_MS << 3:
            return codes.LOW_T if lead.shape == codes.FLAT else codes.UNCERTAIN
        return 0

    def _remember(self, index: int, error_q4: int) -> None:
        """The expected end follows a certain lead, and otherwise drifts back to the guide."""
        guide = self._guide
        downslope = self._downslopes.best
        self._zeros[index] = downslope.zero
        self._zero_weights_q8[index] = downslope.zero_weight_q8
        lag_q16 = 0
        if error_q4 < p.FOLLOW_ERROR_MS << 3:
            lag_q16 = clamp(
                divide((downslope.end_q4 - guide.end_q4) << 12, guide.span), -65536, 65536
            )
        self._lags_q16[index] += percent(lag_q16 - self._lags_q16[index], p.FOLLOW_PCT)


def _weight(error_q4: int) -> int:
    return divide(1 << 26, error_q4 * error_q4)
