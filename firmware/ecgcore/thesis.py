"""The `thesis` profile: how Özçakır (1998) measures an average beat. Sections are in brackets."""

from . import codes
from .averager import Average
from .layout import BEAT_CENTRE, BEAT_FRAMES, LANES, LEADS, MISSING
from .numbers import clamp, divide, frame_of, mean, percent, summit, variance
from .parabola import Parabola
from .params import thesis as p
from .params.beats import TEMPLATE_FRAMES
from .port import Buffer, Kernels
from .qrs import QrsBounds
from .records import Epoch, Lead
from .scratch import Scratch
from .st import ST_REACH, measure_st
from .traces import Traces

_FIT_FRAMES = p.FIT_BEFORE + p.FIT_AFTER + 1
_FILTER_REACH = (sum(p.FILTER_WIDTHS) - len(p.FILTER_WIDTHS)) // 2
_QRS_POINTS = TEMPLATE_FRAMES // 2  # every second frame is enough after the 20 Hz filter


def _q4(nanovolts: int) -> int:
    return divide(nanovolts << 4, 1000)


def _q8(nanovolts: int) -> int:
    return divide(nanovolts << 8, 1000)


def _slope_q12(parabola: Parabola, frame: int) -> int:
    return parabola.b_q12 + divide(parabola.a_q16 * (frame - parabola.middle), 8)


class Method:
    def __init__(
        self, kernels: Kernels, scratch: Scratch, traces: Traces, bounds: QrsBounds
    ) -> None:
        self._kernels = kernels
        self._trace, self._fine, self._work = scratch.rows
        self._traces = traces
        self._parabola = Parabola(kernels)
        self._rest_qrs = kernels.int32s(_QRS_POINTS * LANES)
        self._steps = kernels.part(self._work, BEAT_FRAMES // 2, BEAT_FRAMES // 2)
        self._rest_lanes = 0
        self._shared = kernels.int32s(LANES)
        self._unlike_rest = False
        self._values = [0] * LEADS

    def restart(self) -> None:
        self._rest_lanes = 0

    def prepare(self, epoch: Epoch, average: Average, turn: int) -> bool:
        """[3.6.1] Correlate the QRS with the first one of the test, in the lanes that both have."""
        kernels = self._kernels
        trace = self._trace
        qrs = self._work
        for lane in range(LANES):
            self._shared[lane] = 256 * (average.sound >> lane & 1)
            if self._shared[lane]:
                first = BEAT_CENTRE - _QRS_POINTS
                self._filter(lane, first, BEAT_CENTRE + _QRS_POINTS, trace, self._fine)
                kernels.interleave(trace, first, _QRS_POINTS, trace[first], lane, qrs)
                if not self._rest_lanes >> lane & 1:
                    kernels.interleave(
                        trace, first, _QRS_POINTS, trace[first], lane, self._rest_qrs
                    )
        self._rest_lanes |= average.sound
        correlation_q14 = kernels.likeness(qrs, self._rest_qrs, _QRS_POINTS, self._shared)
        self._unlike_rest = correlation_q14 * 100 < p.REST_CORRELATION_PCT << 14
        return False  # one turn is enough

    def measure(self, epoch: Epoch, average: Average, index: int) -> None:
        lead = epoch.leads[index]
        if self._unlike_rest:
            lead.reason = lead.st_reason = codes.UNLIKE_REST
            return
        rr = average.cycle if epoch.rr_q4 == MISSING else frame_of(epoch.rr_q4)
        stop = BEAT_CENTRE + max(p.J_SEARCH + ST_REACH, 2 * rr // 3 + p.T_TOLERANCE + p.FIT_AFTER)
        trace = self._trace
        fine = self._fine
        self._filter(index, BEAT_CENTRE - p.Q_SEARCH - p.BASELINE_FRAMES - 1, stop, trace, fine)
        self._find_q_and_j(fine, lead)
        first_q4 = lead.onset_q4 - (p.BASELINE_FRAMES << 4)
        baseline = self._kernels.mean(trace, first_q4, p.BASELINE_FRAMES)
        measure_st(self._kernels, trace, baseline, lead)
        lead.reason = self._find_t_end(trace, fine, baseline, rr, lead)
        lead.trusted = int(lead.reason == 0)

    def conclude(self, epoch: Epoch) -> None:
        """[3.6.3] Drop a low T wave whose QT is more than 2.1 SD from the mean of the leads."""
        values = self._values
        count = 0
        for lead in epoch.leads:
            if lead.reason == 0:
                values[count] = lead.qt_q4
                count += 1
        if count < 2:
            return
        middle = mean(values, count)
        limit = percent(self._kernels.isqrt(variance(values, count)), p.OUTLIER_SD_PCT)
        for lead in epoch.leads:
            low = lead.reason == 0 and abs(lead.t_uv) * 1000 < p.OUTLIER_T_NV
            if low and abs(lead.qt_q4 - middle) > limit:
                lead.refuse(codes.OUTLIER)

    def _filter(self, index: int, first: int, stop: int, trace: Buffer, fine: Buffer) -> None:
        """[3.3.1] Four cascaded averages of a lead, into `trace` in Q4 µV and `fine` in Q8.

        A moving average of even length shifts by half a sample. The two even ones shift in opposite
        directions, which cancels.
        """
        kernels = self._kernels
        first -= _FILTER_REACH
        count = min(stop + _FILTER_REACH, BEAT_FRAMES) - first
        self._traces.read(index, trace, first, count)
        kernels.rescale(trace, first, count, 0, 8, fine)
        lean = 0
        for width in p.FILTER_WIDTHS:
            before = (width - lean) >> 1
            lean ^= 1 - (width & 1)
            kernels.box(fine, first, count, before, width - 1 - before, trace)
            fine, trace = trace, fine
        kernels.rescale(fine, first, count, 0, 0, trace)

    def _find_q_and_j(self, fine: Buffer, lead: Lead) -> None:
        """[3.4.1] Q is where the slope (eq. 3.7) first passes a threshold, and J where it ends.

        Q is placed within half a frame of the thesis's, by where the slope crosses its threshold.
        """
        kernels = self._kernels
        first = BEAT_CENTRE - p.Q_SEARCH
        last = BEAT_CENTRE + p.J_SEARCH
        slope = self._work  # twice |d|
        kernels.difference(fine, first - 3, last - first + 4, 2, 0, self._steps)
        kernels.fill(slope, first - 1, last - first + 2, 0)
        kernels.add_magnitude(self._steps, first - 1, last - first + 2, 0, slope)
        level = _q8(2 * p.J_SLOPE_COUNTS * p.COUNT_NV)
        steep = kernels.first_beyond(slope, last, BEAT_CENTRE, 1, level)
        lead.j_q4 = clamp(steep + 1, BEAT_CENTRE, last) << 4
        level = _q8(2 * p.Q_SLOPE_COUNTS * p.COUNT_NV)
        q = kernels.first_beyond(slope, first, BEAT_CENTRE, 1, level)
        lead.onset_q4 = BEAT_CENTRE << 4
        if q >= 0:
            above = slope[q] - level
            early_q4 = divide(above << 4, max(above, slope[q] - slope[q - 1], 1))
            lead.onset_q4 = (q << 4) + 8 - early_q4

    def _find_t_end(self, trace: Buffer, fine: Buffer, baseline: int, rr: int, lead: Lead) -> int:
        """Return the reason for giving no QT, or 0."""
        q = frame_of(lead.onset_q4)
        peak = self._find_t_peak(trace, fine, lead.j_q4 >> 4, q + 2 * rr // 3 + p.T_TOLERANCE)
        if peak == MISSING:
            return codes.NO_T_WINDOW
        lead.t_peak_q4 = peak << 4
        lead.t_uv = divide(trace[peak] - baseline, 16)
        reason = self._check_t_wave(trace, baseline, peak)
        lead.shape = codes.UPRIGHT if trace[peak] > baseline else codes.INVERTED
        if reason == codes.LOW_T:
            lead.shape = codes.FLAT
        return reason or self._draw_tangent(trace, fine, baseline, peak, rr, lead)

    def _find_t_peak(self, trace: Buffer, fine: Buffer, j: int, stop: int) -> int:
        """[3.4.1] The point of eq. 3.8's window that is farthest from the ST level."""
        first = j + p.T_AFTER_J + 1
        count = min(stop, BEAT_FRAMES - p.FIT_AFTER - 1) - first
        if count < 1:
            return MISSING
        st_level = self._kernels.mean(trace, (j + p.BASELINE2_AFTER_J) << 4, p.BASELINE2_FRAMES)
        high = self._kernels.argmax(fine, first, count, 1)
        low = self._kernels.argmax(fine, first, count, -1)
        return high if trace[high] - st_level >= st_level - trace[low] else low

    def _check_t_wave(self, trace: Buffer, baseline: int, peak: int) -> int:
        """[3.6.2] Amplitude, energy, and a peak that stands clear of both ends of the window."""
        kernels = self._kernels
        if abs(trace[peak] - baseline) <= _q4(p.T_AMPLITUDE_NV):
            return codes.LOW_T
        sizes = self._work
        first = peak - p.ENERGY_REACH + 1
        count = 2 * p.ENERGY_REACH - 1
        kernels.fill(sizes, first, count, 0)
        kernels.add_magnitude(trace, first, count, baseline, sizes)
        if kernels.total(sizes, first, count) <= p.T_ENERGY_UV << 4:
            return codes.LOW_T_ENERGY
        rise = abs(trace[peak] - trace[peak - p.FIT_BEFORE])
        fall = abs(trace[peak] - trace[peak + p.FIT_AFTER])
        return codes.T_NOT_PEAKED if min(rise, fall) <= _q4(p.CORNER_NV) else 0

    def _fit(self, trace: Buffer, fine: Buffer, peak: int, sign: int) -> None:
        """[3.5] A peak between two frames gets the weighted mean of their parabolas.

        Moving the window by a whole frame can move the T end by more than that.
        """
        parabola = self._parabola
        first_q4 = ((peak - p.FIT_BEFORE) << 4) + summit(fine, peak, sign, 8)
        parabola.fit(trace, (first_q4 >> 4) + 1, _FIT_FRAMES)
        a_q16 = parabola.a_q16
        b_q12 = _slope_q12(parabola, parabola.middle - 1)
        c_q4 = parabola.c_q4 - divide(parabola.b_q12 + b_q12, 512)
        parabola.fit(trace, first_q4 >> 4, _FIT_FRAMES)
        share = first_q4 & 15
        parabola.a_q16 += divide((a_q16 - parabola.a_q16) * share, 16)
        parabola.b_q12 += divide((b_q12 - parabola.b_q12) * share, 16)
        parabola.c_q4 += divide((c_q4 - parabola.c_q4) * share, 16)

    def _draw_tangent(
        self, trace: Buffer, fine: Buffer, baseline: int, peak: int, rr: int, lead: Lead
    ) -> int:
        """[3.5] The parabola, and its tangent at 80% of its height; then [3.6.3] the checks."""
        kernels = self._kernels
        parabola = self._parabola
        self._fit(trace, fine, peak, 1 if lead.shape == codes.UPRIGHT else -1)
        curved = abs(parabola.a_q16) > kernels.scale(
            p.CURVATURE_MILLICOUNTS << 16, p.COUNT_NV, 10**6
        )
        sloped = abs(_slope_q12(parabola, peak)) >= kernels.scale(
            p.SLOPE_MILLICOUNTS << 12, p.COUNT_NV, 10**6
        )
        height = parabola.height_q4() - baseline
        if not (curved or sloped) or parabola.a_q16 == 0 or (height > 0) == (parabola.a_q16 > 0):
            return codes.FLAT_PARABOLA

        # The touch point is √(0.2·h / −a) after the vertex; the tangent lands three times as far.
        drop = percent(abs(height), 100 - p.TOUCH_PCT)
        reach_q6 = kernels.isqrt(kernels.scale(drop, 1 << 24, abs(parabola.a_q16)))
        vertex_q4 = parabola.vertex_q4()
        landing_q6 = reach_q6 * (200 - p.TOUCH_PCT) // (200 - 2 * p.TOUCH_PCT)
        end_q4 = vertex_q4 + divide(landing_q6, 4)
        if end_q4 > (BEAT_CENTRE + p.LATEST_T_END) << 4:
            return codes.T_END_TOO_LATE
        if end_q4 < (peak + p.LEAST_T_FALL) << 4:
            return codes.T_END_TOO_EARLY
        if end_q4 > lead.onset_q4 + (rr << 4):
            return codes.T_END_IN_NEXT_BEAT
        lead.qt_q4 = end_q4 - lead.onset_q4
        lead.vertex_q4 = vertex_q4
        lead.vertex_uv = divide(height, 16)
        lead.touch_q4 = vertex_q4 + divide(reach_q6, 4)
        lead.touch_uv = divide(percent(height, p.TOUCH_PCT), 16)
        lead.zero_uv = 0
        return 0
