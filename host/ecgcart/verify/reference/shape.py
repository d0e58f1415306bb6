"""The shape, the peak and the last downslope of a T wave whose end is known."""

import numpy as np

from ecgcore import codes
from ecgcore.params import t_end as p

from .numbers import Floats, clip, first_true, nearest, slope, smooth
from .records import Lead
from .rounding import Q4, blur
from .traces import fit


class TWave:
    """Frames count from J."""

    def __init__(self, trace: Floats, first: int, end: int, last: int) -> None:
        self._first = first
        self._end = end - first
        smoothing = max(2, self._share(p.SMOOTH_PERMILLE))
        reach = max(1, self._share(p.SLOPE_PERMILLE))
        self._after = self._share(p.ZERO_AFTER_PERMILLE)
        self._trace = trace[first : min(last, end + self._after + 2 * smoothing) + 1]
        self._wave = smooth(self._trace, smoothing)
        self._slopes = blur(slope(self._wave, reach), 1 / 256 / reach)  # of a wave in Q8
        self._zero = 0.0  # the level after the wave
        self.tangent = self.fall_uv = self.slope = 0.0  # of the last downslope

    def describe(self, lead: Lead) -> None:
        end = self._end
        wave, after = self._wave, self._after
        sign = 1 if wave[end - self._share(p.LAST_LOBE_PERMILLE)] > wave[end] else -1
        start = end - self._share(p.DOWNSLOPE_PERMILLE)
        steepest = start + int((sign * self._slopes[start:end]).argmin())
        peak = first_true(sign * self._slopes >= 0, steepest, 0) or 0
        self._zero = lead.zero_uv = sign * (sign * wave[steepest : steepest + after + 1]).min()
        self.fall_uv = sign * (wave[peak] - self._zero)
        unseen = min(p.UNSEEN_UV, self.fall_uv * p.UNSEEN_PCT / 100)
        self.slope = max(1e-3, -sign * self._slopes[steepest])
        run = (sign * (wave[steepest] - self._zero) - unseen) / self.slope
        since_j = steepest + clip(run, -after, 2 * after)
        self.tangent = self._first + since_j * (1 + p.TAIL_PERMILLE / 1000)
        lead.touch, lead.touch_uv = self._first + steepest, self._trace[steepest]
        lead.vertex, lead.vertex_uv = self._fit_peak(peak, sign)
        lead.shape, peak, sign = self._classify(peak, sign)
        lead.t_peak, lead.t_uv = self._fit_peak(peak, sign)

    def rounding(self) -> Floats:
        """How far the core's can move `tangent` and `fall_uv`."""
        return np.array([2 * Q4 + 0.5 / self.slope, 0.25])

    def _share(self, permille: int) -> int:
        return nearest(self._end * permille / 1000)

    def _classify(self, peak: int, sign: int) -> tuple[int, int, int]:
        """The shape, and the frame and the sign of its tallest lobe."""
        heights = sign * (self._wave - self._zero)
        height = heights[peak]
        dip = self._turn_before(peak, sign)
        if dip and -heights[dip] > max(p.LOBE_UV, height * p.LOBE_PCT / 100):
            shape = codes.DOWN_UP if sign > 0 else codes.UP_DOWN
            return (shape, dip, -sign) if -heights[dip] > height else (shape, peak, sign)
        if height < p.FLAT_T_UV:
            return codes.FLAT, peak, sign
        hump = self._turn_before(dip, -sign) if dip else None
        if hump and heights[hump] > max(heights[dip] + p.NOTCH_UV, height * p.NOTCH_PCT / 100):
            return codes.NOTCHED, hump if heights[hump] > height else peak, sign
        return codes.UPRIGHT if sign > 0 else codes.INVERTED, peak, sign

    def _turn_before(self, peak: int, sign: int) -> int | None:
        earliest = self._share(p.LOBE_FROM_PERMILLE)
        if peak - 2 < earliest:
            return None
        return first_true(sign * self._slopes < 0, peak - 2, earliest)

    def _fit_peak(self, peak: int, sign: int) -> tuple[float, float]:
        """The vertex of a parabola through the unsmoothed lead; its reach is a multiple of 3."""
        room = min(peak, self._end - peak, p.LONGEST_FIT_REACH)
        if reach := min(self._share(p.PEAK_FIT_PERMILLE), room) // 3 * 3:
            parabola = fit(self._trace, peak - reach, 2 * reach + 1)
            if sign * parabola.a < 0 and abs(parabola.vertex() - peak) < reach:
                return self._first + parabola.vertex(), parabola.at(parabola.vertex())
        return self._first + peak, self._wave[peak]
