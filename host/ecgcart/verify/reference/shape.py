"""The shape and the peak of a T wave whose last downslope is known."""

from ecgcore import codes
from ecgcore.params import t_end as p

from .numbers import first_true
from .records import Lead
from .t_slopes import Downslope, Downslopes
from .traces import fit, vertex

LONGEST_FIT_REACH = 30


def describe(downslopes: Downslopes, downslope: Downslope, lead: Lead) -> None:
    lead.shape, peak, sign = _classify(downslopes, downslope)
    at, lead.t_uv = _fit_peak(downslopes, peak, sign)
    lead.t_peak = downslopes.guide.window.start + at
    at, lead.vertex_uv = _fit_peak(downslopes, downslope.peak, downslope.sign)
    lead.vertex = downslopes.guide.window.start + at


def _classify(downslopes: Downslopes, downslope: Downslope) -> tuple[int, int, int]:
    """The shape, and the frame and the sign of its tallest lobe."""
    sign = downslope.sign
    heights = sign * (downslopes.wave - downslope.zero.uv)
    dip = _turn_before(downslopes, downslope.peak, sign)
    if dip and -heights[dip] > max(p.LOBE_UV, downslope.height * p.LOBE_PCT / 100):
        shape = codes.DOWN_UP if sign > 0 else codes.UP_DOWN
        return (
            (shape, dip, -sign)
            if -heights[dip] > downslope.height
            else (shape, downslope.peak, sign)
        )
    if downslope.height < p.FLAT_T_UV:
        return codes.FLAT, downslope.peak, sign
    if dip and (hump := _turn_before(downslopes, dip, -sign)):
        least = max(heights[dip] + p.NOTCH_UV, downslope.height * p.NOTCH_PCT / 100)
        if heights[hump] > least:
            return codes.NOTCHED, hump if heights[hump] > downslope.height else downslope.peak, sign
    return codes.UPRIGHT if sign > 0 else codes.INVERTED, downslope.peak, sign


def _turn_before(downslopes: Downslopes, peak: int, sign: int) -> int | None:
    earliest = downslopes.guide.share(p.LOBE_FROM_PERMILLE)
    return (
        first_true(sign * downslopes.slopes < 0, peak - 2, earliest)
        if peak - 2 >= earliest
        else None
    )


def _fit_peak(downslopes: Downslopes, peak: int, sign: int) -> tuple[float, float]:
    """The vertex of a parabola through the unsmoothed lead; its reach is a multiple of 3."""
    room = min(peak, len(downslopes.wave) - 1 - peak)
    reach = min(downslopes.guide.share(p.PEAK_FIT_PERMILLE), room, LONGEST_FIT_REACH) // 3 * 3
    if reach:
        parabola = fit(downslopes.trace, peak - reach, 2 * reach + 1, 2)
        if sign * parabola.coef[2] < 0 and abs(vertex(parabola) - peak) < reach:
            return vertex(parabola), float(parabola(vertex(parabola)))
    return peak, downslopes.wave[peak]
