"""The shape and the peak of a T wave whose last limb is known."""

from ecgcore import codes
from ecgcore.params import t_end as p

from .numbers import first_true
from .records import Lead
from .t_slopes import Limb, Limbs
from .traces import fit, vertex

LONGEST_FIT_REACH = 30


def describe(limbs: Limbs, limb: Limb, lead: Lead) -> None:
    lead.shape, peak, sign = _classify(limbs, limb)
    at, lead.t_uv = _fit_peak(limbs, peak, sign)
    lead.t_peak = limbs.guide.window.start + at


def _classify(limbs: Limbs, limb: Limb) -> tuple[int, int, int]:
    """The shape, and the frame and the sign of its tallest lobe."""
    sign = limb.sign
    heights = sign * (limbs.wave - limb.zero.uv)
    dip = _turn_before(limbs, limb.peak, sign)
    if dip and -heights[dip] > max(p.LOBE_UV, limb.height * p.LOBE_PCT / 100):
        shape = codes.DOWN_UP if sign > 0 else codes.UP_DOWN
        return (shape, dip, -sign) if -heights[dip] > limb.height else (shape, limb.peak, sign)
    if limb.height < p.FLAT_T_UV:
        return codes.FLAT, limb.peak, sign
    if dip and (hump := _turn_before(limbs, dip, -sign)):
        least = max(heights[dip] + p.NOTCH_UV, limb.height * p.NOTCH_PCT / 100)
        if heights[hump] > least:
            return codes.NOTCHED, hump if heights[hump] > limb.height else limb.peak, sign
    return codes.UPRIGHT if sign > 0 else codes.INVERTED, limb.peak, sign


def _turn_before(limbs: Limbs, peak: int, sign: int) -> int | None:
    earliest = limbs.guide.share(p.LOBE_FROM_PERMILLE)
    return first_true(sign * limbs.slopes < 0, peak - 2, earliest) if peak - 2 >= earliest else None


def _fit_peak(limbs: Limbs, peak: int, sign: int) -> tuple[float, float]:
    """The vertex of a parabola through the unsmoothed lead; its reach is a multiple of 3."""
    room = min(peak, len(limbs.wave) - 1 - peak)
    reach = min(limbs.guide.share(p.PEAK_FIT_PERMILLE), room, LONGEST_FIT_REACH) // 3 * 3
    if reach:
        parabola = fit(limbs.trace, peak - reach, 2 * reach + 1, 2)
        if sign * parabola.coef[2] < 0 and abs(vertex(parabola) - peak) < reach:
            return vertex(parabola), float(parabola(vertex(parabola)))
    return peak, limbs.wave[peak]
