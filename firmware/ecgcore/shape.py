"""The shape, the peak and the last downslope of a T wave whose end is known."""

from . import codes
from .numbers import clamp, divide, percent
from .parabola import Parabola
from .params import t_end as p
from .port import Buffer, Kernels
from .records import Lead
from .scratch import Scratch
from .traces import Traces


class Shape:
    def __init__(self, kernels: Kernels, scratch: Scratch, traces: Traces) -> None:
        self._kernels = kernels
        self._traces = traces
        _, self._slopes, self._wave = scratch.rows  # the wave is the lead, smoothed, in Q8 µV
        self._parabola = Parabola(kernels)
        self._first = 0  # J
        self._span = 0  # from there to the end
        self.tangent_q4 = 0  # where the last downslope itself says that the wave ends
        self.fall_q4 = 0  # of that downslope, in µV
        self._slope_q8 = 1  # its steepest fall in µV, over twice `_reach` frames
        self._reach = 1

    def describe(
        self, trace: Buffer, level: int, first: int, end: int, last: int, lead: Lead
    ) -> None:
        """`trace` holds the lead from J, at `first`, to `last`, with PQ at `level`."""
        kernels = self._kernels
        wave = self._wave
        slopes = self._slopes
        self._first = first
        self._span = end - first
        smoothing = max(2, self._share(p.SMOOTH_PERMILLE))
        reach = self._reach = max(1, self._share(p.SLOPE_PERMILLE))
        after = self._share(p.ZERO_AFTER_PERMILLE)
        count = min(last, end + after + 2 * smoothing) + 1 - first
        kernels.rescale(trace, first, count, level, 8, wave)
        self._traces.smooth(wave, first, count, smoothing, slopes, wave)
        kernels.difference(wave, first, count, reach, reach, slopes)

        sign = 1 if wave[end - self._share(p.LAST_LOBE_PERMILLE)] > wave[end] else -1
        frames = self._share(p.DOWNSLOPE_PERMILLE)
        steepest = kernels.argmax(slopes, end - frames, frames, -sign)
        peak = max(first, kernels.first_beyond(slopes, steepest, first, sign, 0))
        latest = min(last, steepest + after)
        zero = wave[kernels.argmax(wave, steepest, latest + 1 - steepest, -sign)]
        height = sign * (wave[peak] - zero)
        self.fall_q4 = divide(height, 16)
        left = sign * (wave[steepest] - zero) - min(p.UNSEEN_UV << 8, percent(height, p.UNSEEN_PCT))
        self._slope_q8 = max(1, -sign * slopes[steepest])
        run_q4 = self.run_q4(left)
        since_j_q4 = (steepest - first << 4) + clamp(run_q4, -after << 4, after << 5)
        self.tangent_q4 = (first << 4) + divide(since_j_q4 * (1000 + p.TAIL_PERMILLE), 1000)
        lead.touch_q4 = steepest << 4
        lead.touch_uv = divide(trace[steepest] - level, 16)
        lead.zero_uv = divide(zero, 256)
        self._fit_peak(trace, level, wave, peak, sign, lead)
        lead.vertex_q4 = lead.t_peak_q4
        lead.vertex_uv = lead.t_uv

        dip = self._turn_before(slopes, peak, sign)
        hump = self._turn_before(slopes, dip, -sign)
        lead.shape = codes.UPRIGHT if sign > 0 else codes.INVERTED
        depth = sign * (zero - wave[dip]) if dip > 0 else 0
        if depth > max(p.LOBE_UV << 8, percent(height, p.LOBE_PCT)):
            lead.shape = codes.DOWN_UP if sign > 0 else codes.UP_DOWN
            if depth > height:
                self._fit_peak(trace, level, wave, dip, -sign, lead)
        elif height < p.FLAT_T_UV << 8:
            lead.shape = codes.FLAT
        elif (
            hump > 0
            and sign * (wave[hump] - wave[dip]) > p.NOTCH_UV << 8
            and sign * (wave[hump] - zero) > percent(height, p.NOTCH_PCT)
        ):
            lead.shape = codes.NOTCHED
            if sign * (wave[hump] - wave[peak]) > 0:
                self._fit_peak(trace, level, wave, hump, sign, lead)

    def run_q4(self, fall_q8: int) -> int:
        """How long the steepest tangent takes to fall this far."""
        return self._kernels.scale(fall_q8, 32 * self._reach, self._slope_q8)

    def _share(self, permille: int) -> int:
        return (self._span * permille + 500) // 1000

    def _turn_before(self, slopes: Buffer, peak: int, sign: int) -> int:
        """Where the wave set out for this peak; −1 if that was in the ST segment."""
        earliest = self._first + self._share(p.LOBE_FROM_PERMILLE)
        if peak - 2 < earliest:
            return -1
        return self._kernels.first_beyond(slopes, peak - 2, earliest, -sign, -sign)

    def _fit_peak(
        self, trace: Buffer, level: int, wave: Buffer, peak: int, sign: int, lead: Lead
    ) -> None:
        """Smoothing lowers a peak and shifts a lopsided one, so fit the unsmoothed lead."""
        lead.t_peak_q4 = peak << 4
        lead.t_uv = divide(wave[peak], 256)
        room = min(peak - self._first, self._first + self._span - peak, p.LONGEST_FIT_REACH)
        reach = min(self._share(p.PEAK_FIT_PERMILLE), room) // 3 * 3  # as `moment` needs
        if reach == 0:
            return
        parabola = self._parabola
        parabola.fit(trace, peak - reach, 2 * reach + 1)
        vertex_q4 = parabola.vertex_q4()
        if sign * parabola.a_q16 < 0 and abs(vertex_q4 - (peak << 4)) < reach << 4:
            lead.t_peak_q4 = vertex_q4
            lead.t_uv = divide(parabola.height_q4() - level, 16)
