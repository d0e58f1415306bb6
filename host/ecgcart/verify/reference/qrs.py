"""Which leads can be measured, and one QRS onset and J point for all of them."""

import math

import numpy as np

from ecgcore import codes
from ecgcore.layout import BEAT_CENTRE, LANES, LEADS
from ecgcore.params import waves as p
from ecgcore.params.beats import LEAST_BEATS, NOISE_LIMIT_UV
from ecgcore.settings import Settings

from .numbers import Floats, first_true, moving_mean, nearest, ratio, shifted, slope
from .records import Average, Bounds, Qrs

LIMB_LANES = 0b11


class UsualWidth:
    """The QRS width of earlier epochs, which follows each new one at a bounded pace."""

    def __init__(self) -> None:
        self._frames: float | None = None

    def forget(self) -> None:
        self._frames = None

    def admits(self, width: float) -> bool:
        usual = self._frames or width
        self._frames = min(max(width, usual - p.NARROWING), usual + p.WIDENING)
        return width - usual <= p.WIDTH_JUMP


def find(average: Average, settings: Settings, usual: UsualWidth) -> Qrs:
    if average.new_shape:
        usual.forget()
    reasons = [_screen(average, lane, settings) for lane in range(LANES)]
    sound = np.flatnonzero(np.logical_not(reasons))
    derivable = settings.standard & LIMB_LANES == LIMB_LANES
    reasons += [(reasons[0] or reasons[1]) if derivable else codes.NO_SIGNAL] * (LEADS - LANES)
    if not len(sound):
        return Qrs(reasons, None)
    noises = average.noise_uv[sound]
    quiet = sound[noises <= p.NOISY_RATIO * np.median(noises) + p.NOISY_UV]
    noise_uv = average.noise_uv[quiet].mean() / math.sqrt(len(quiet))
    return Qrs(reasons, _bounds(average.wave[:, quiet], noise_uv, usual))


def _screen(average: Average, lane: int, settings: Settings) -> int:
    if not settings.lanes >> lane & 1:
        return codes.NO_SIGNAL
    if average.no_ecg:
        return codes.NO_ECG
    if average.beats < LEAST_BEATS:
        return codes.WIDE_RUN if average.overrun else codes.TOO_FEW_BEATS
    if average.counts[lane] < LEAST_BEATS:
        return codes.TOO_FEW_BEATS if average.late[lane] else codes.NO_SIGNAL
    if average.noise_uv[lane] > NOISE_LIMIT_UV:
        return codes.TOO_NOISY
    qrs = average.wave[BEAT_CENTRE - p.QRS_REACH : BEAT_CENTRE + p.QRS_REACH, lane]
    return codes.NO_SIGNAL if np.ptp(qrs) < p.LEAST_QRS_UV else 0


def _bounds(wave: Floats, noise_uv: float, usual: UsualWidth) -> Bounds | None:
    slopes = moving_mean(np.abs(slope(wave, 2)).mean(axis=1), 1, 1)
    calm = moving_mean(slopes, p.CALM_REACH, p.CALM_REACH)
    peak = slopes[BEAT_CENTRE - p.PEAK_REACH : BEAT_CENTRE + p.PEAK_REACH].max()
    first, last = BEAT_CENTRE - p.ONSET_REACH, BEAT_CENTRE + p.J_REACH
    bends = np.abs(shifted(wave, 1) - 2 * wave + shifted(wave, -1)).mean(axis=1)
    noise = min(noise_uv / 4 * p.NOISE_SLOPE_Q8 / 256, peak * p.NOISE_CAP_PCT / 100)

    early = calm[first:BEAT_CENTRE].min() + peak * p.ONSET_PCT / 100
    early += max(noise, p.ONSET_UV_PCT / 100)
    onset = BEAT_CENTRE - _edge(slopes[BEAT_CENTRE : first - 2 : -1], early, p.ONSET_PATIENCE)
    stroke = _stroke_after_spike(wave, slopes, bends, math.floor(onset))
    start, steepest = (BEAT_CENTRE, peak) if stroke is None else (stroke, slopes[stroke])
    level = calm[BEAT_CENTRE:last].min() + steepest * p.J_PCT / 100 + max(noise, p.J_UV_PCT / 100)
    j = start + _edge(slopes[start : last + 2], level, p.J_PATIENCE)
    j = _past_flat(wave, slopes, level, steepest, j, onset)
    if stroke is None:
        j = _before_t_wave(wave, slopes / (peak or 1), math.floor(onset), j)
    onset = _past_flat(wave, slopes, early, peak, onset, j)
    plausible = first < onset and j < last and p.SHORTEST_QRS <= j - onset <= p.LONGEST_QRS
    if plausible and usual.admits(j - onset):
        return _around_spike(wave, slopes, bends, onset, j + p.J_DELAY_Q4 / 16)
    return None


def _edge(slopes: Floats, level: float, patience: int) -> float:
    """How far out the slopes stay above `level`: where Σ(slope − level) peaks before it sinks.

    The last slope serves only to interpolate.
    """
    excess = np.minimum(slopes[:-1], 2 * level) - level
    excess[0] = 0
    sums = np.cumsum(excess)
    sunk = sums < np.maximum.accumulate(sums) - patience * level
    sunk[: p.QRS_CORE + 1] = False
    edge = int(sums[: first_true(sunk, 0, len(sums) - 1)].argmax())
    above = max(slopes[edge] - level, 0)
    return float(edge + ratio(above, max(above, slopes[edge] - slopes[edge + 1])))


def _past_flat(
    wave: Floats, slopes: Floats, level: float, peak: float, edge: float, other: float
) -> float:
    """An edge moves past a steep stroke just beyond it, if that leads over halfway to the baseline.

    The other edge gives the baseline.
    """
    start = math.floor(edge)
    if edge > other:
        outward, patience = np.arange(start, BEAT_CENTRE + p.J_REACH + 2), p.J_PATIENCE
    else:
        outward, patience = np.arange(start, BEAT_CENTRE - p.ONSET_REACH - 2, -1), p.ONSET_PATIENCE
    near = slopes[outward[:-1][: p.FLAT_FRAMES + 1]]
    steep = np.flatnonzero(near >= level + peak * p.FLAT_RETURN_PCT / 100)
    if not len(steep):
        return edge
    stroke = outward[steep[0] :]
    further = float(stroke[0] + math.copysign(_edge(slopes[stroke], level, patience), edge - other))
    away, left = np.abs(wave[[start, math.floor(further)]] - wave[math.floor(other)]).mean(axis=1)
    after_p_wave = edge < other and away < 4 * peak * p.FLAT_HIGH_PCT / 100
    return further if left < away / 2 and not after_p_wave else edge


def _before_t_wave(wave: Floats, steepness: Floats, onset: int, j: float) -> float:
    """A steep T wave carries the search on. J is then the lull that is nearer the baseline."""
    first, stop = BEAT_CENTRE + p.QRS_CORE, math.floor(j) - p.LULL_BEFORE
    if stop <= first:
        return j
    lull = first + int(steepness[first:stop].argmin())
    at_lull, at_j = np.abs(wave[[lull, math.floor(j)]] - wave[onset]).sum(axis=1)
    return lull if steepness[lull] <= p.LULL_PCT / 100 and p.LULL_RATIO * at_lull < at_j else j


def _stroke_after_spike(wave: Floats, slopes: Floats, bends: Floats, onset: int) -> int | None:
    """If the beats are aligned on a pacing spike, the steepest frame of the QRS that follows it."""
    near = BEAT_CENTRE - p.PEAK_REACH
    tip = near + int(bends[near : BEAT_CENTRE + p.PEAK_REACH].argmax())
    after = slice(tip + p.STROKE_FROM, tip + p.STROKE_TO)
    sizes = np.abs(wave - wave[onset]).mean(axis=1)
    sides = sizes[[tip - p.SPIKE_HALF_WIDTH, tip + p.SPIKE_HALF_WIDTH]]
    sharp = bends[tip] > max(p.LONE_SPIKE_RATIO * bends[after].max(), p.LONE_SPIKE_UV)
    narrow = tip - onset <= p.SPIKE_RISE and sides.max() <= sizes[tip] * p.SPIKE_SIDE_PCT / 100
    captured = sizes[after.stop] >= sizes[tip] * p.STROKE_PCT / 100
    return after.start + int(slopes[after].argmax()) if sharp and narrow and captured else None


def _around_spike(wave: Floats, slopes: Floats, bends: Floats, onset: float, j: float) -> Bounds:
    """PQ ends before a pacing spike, and the QRS starts after it."""
    start, stop = math.floor(onset), math.floor(j)
    first = start - p.SPIKE_BEFORE
    split = start + nearest((stop - start) * p.SPIKE_WITHIN_PCT / 100)
    spike = bends[first:split].max()
    if spike <= max(bends[split:stop].max() * p.SPIKE_SHARPER_PCT / 100, p.SPIKE_UV):
        return Bounds(onset, onset, j)
    sharp = first + np.flatnonzero(bends[first:split] >= spike * p.SPIKE_END_PCT / 100)
    before, end = int(sharp[0]) - p.SPIKE_SETTLE, int(sharp[-1])
    step = np.abs(wave[end + p.SPIKE_SETTLE] - wave[before]).mean()
    if slopes[before : end + p.SPIKE_SETTLE].sum() <= p.SPIKE_PATH_RATIO * step:
        return Bounds(onset, onset, j)  # an upstroke
    capture = p.CAPTURE_FRAMES if step < p.UNDER_WAY_UV else 0
    return Bounds(min(onset, before), max(onset, end + capture), j)
