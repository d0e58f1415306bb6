"""The shape and the peak of a T wave whose last downslope is known."""

from . import codes
from .numbers import divide, percent
from .parabola import Parabola
from .params import t_end as p
from .port import Buffer, Kernels
from .records import Lead
from .t_guide import Guide
from .t_slopes import Downslope


class Shape:
    def __init__(self, kernels: Kernels, guide: Guide) -> None:
        self._kernels = kernels
        self._guide = guide
        self._parabola = Parabola(kernels)

    def describe(
        self,
        trace: Buffer,
        level: int,
        wave: Buffer,
        slopes: Buffer,
        downslope: Downslope,
        lead: Lead,
    ) -> None:
        """`trace` is the lead, with PQ at `level`, and `wave` the same smoothed, with PQ at 0."""
        self._fit_peak(trace, level, wave, downslope.peak, downslope.sign, lead)
        lead.vertex_q4 = lead.t_peak_q4
        lead.vertex_uv = lead.t_uv
        sign = downslope.sign
        height = sign * (wave[downslope.peak] - downslope.zero)
        dip = self._turn_before(slopes, downslope.peak, sign)
        hump = self._turn_before(slopes, dip, -sign)
        lead.shape = codes.UPRIGHT if sign > 0 else codes.INVERTED
        depth = sign * (downslope.zero - wave[dip]) if dip > 0 else 0
        if depth > max(p.LOBE_UV << 4, percent(height, p.LOBE_PCT)):
            lead.shape = codes.DOWN_UP if sign > 0 else codes.UP_DOWN
            if depth > height:
                self._fit_peak(trace, level, wave, dip, -sign, lead)
        elif height < p.FLAT_T_UV << 4:
            lead.shape = codes.FLAT
        elif (
            hump > 0
            and sign * (wave[hump] - wave[dip]) > p.NOTCH_UV << 4
            and sign * (wave[hump] - downslope.zero) > percent(height, p.NOTCH_PCT)
        ):
            lead.shape = codes.NOTCHED
            if sign * (wave[hump] - wave[downslope.peak]) > 0:
                self._fit_peak(trace, level, wave, hump, sign, lead)

    def _turn_before(self, slopes: Buffer, peak: int, sign: int) -> int:
        """Where the wave set out for this peak; −1 if that was in the ST segment."""
        earliest = self._guide.first + self._guide.share(p.LOBE_FROM_PERMILLE)
        if peak - 2 < earliest:
            return -1
        return self._kernels.first_beyond(slopes, peak - 2, earliest, -sign, -sign)

    def _fit_peak(
        self, trace: Buffer, level: int, wave: Buffer, peak: int, sign: int, lead: Lead
    ) -> None:
        """Smoothing lowers a peak and shifts a lopsided one, so fit the unsmoothed lead."""
        guide = self._guide
        lead.t_peak_q4 = peak << 4
        lead.t_uv = divide(wave[peak], 16)
        room = min(peak - guide.first, guide.first + guide.count - 1 - peak)
        reach = min(guide.share(p.PEAK_FIT_PERMILLE), room, 30) // 3 * 3  # so 2·reach + 1 suits
        if reach == 0:
            return
        parabola = self._parabola
        parabola.fit(trace, peak - reach, 2 * reach + 1)
        vertex_q4 = parabola.vertex_q4()
        if sign * parabola.a_q16 < 0 and abs(vertex_q4 - (peak << 4)) < reach << 4:
            lead.t_peak_q4 = vertex_q4
            lead.t_uv = divide(parabola.height_q4() - level, 16)
