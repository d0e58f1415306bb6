"""Kernels that compare a QRS with a template.

Both are frames × lanes of first differences in Q3 µV, within ±2^18. A composite is one signal made
of all lanes, scaled by a power of two to just within ±2^12.
"""

from ..layout import LANES, RING_FRAMES
from ..port import micropython, ptr16, ptr32
from .arithmetic import isqrt


@micropython.viper
def cut_slopes(ring: ptr16, at: int, frames: int, out: ptr32, width: int) -> None:
    """x(n + 5) − x(n − 5) from the ring. Exact."""
    mask = int(RING_FRAMES) - 1
    k = 0
    for frame in range(at, at + frames):
        later = ((frame + 5) & mask) * width - k
        earlier = ((frame - 5) & mask) * width - k
        stop = k + width
        while k < stop:
            out[k] = (((ring[later + k] - ring[earlier + k] + 0x8000) & 0xFFFF) - 0x8000) << 3
            k += 1


@micropython.viper
def unit_axis(axis: ptr32, quality_q8: ptr32, weights: ptr32) -> None:
    """Weights along axis × quality², their magnitudes summing to about 2^11.

    The axis is within ±2^30. It is shifted to within ±2^18 first, so at most 2^18 × 2^12. Rounds.
    """
    lanes = int(LANES)
    largest = 0
    for lane in range(lanes):
        size = axis[lane] if axis[lane] > 0 else 0 - axis[lane]
        if quality_q8[lane] > 0 and size > largest:
            largest = size
    shift = 0
    while largest >> shift >= 1 << 18:
        shift += 1
    length = 0
    for lane in range(lanes):
        weight = ((axis[lane] >> shift) * quality_q8[lane] + 128) >> 8
        weight = (weight * quality_q8[lane] + 128) >> 8
        weights[lane] = weight
        length += weight if weight > 0 else 0 - weight
    if length > 0:
        for lane in range(lanes):
            weights[lane] = ((weights[lane] << 12) // length + 1) >> 1


@micropython.viper
def project(
    slopes: ptr32, frames: int, weights: ptr32, rectify: int, out: ptr32, width: int
) -> None:
    """The composite of the slopes, or with `rectify` 1 of their magnitudes.

    The weights' magnitudes sum to 2^11 + 4 at most, so the sums stay below 2^30. Rounds.
    """
    largest = 0
    at = 0
    for frame in range(frames):
        value = 0
        lane = 0
        while lane < width:
            slope = slopes[at + lane]
            value = (0 - slope if rectify and slope < 0 else slope) * weights[lane] + value
            lane += 1
        at += width
        out[frame] = value
        largest |= value if value > 0 else 0 - value
    shift = 0
    while largest >> shift >= 1 << 12:
        shift += 1
    half = (1 << shift) >> 1
    for frame in range(frames):
        out[frame] = (out[frame] + half) >> shift


@micropython.viper
def back_project(slopes: ptr32, frames: int, composite: ptr32, axis: ptr32, width: int) -> None:
    """Each lane's product with the composite: a step of power iteration to the principal axis.

    Up to 63 frames; each product is at most 2^30, and is rounded to 2^24.
    """
    for lane in range(width):
        value = 0
        for frame in range(frames):
            value += (slopes[frame * width + lane] * composite[frame] + 32) >> 6
        axis[lane] = value


@micropython.viper
def correlate(signal: ptr32, template: ptr32, frames: int, lags: int, out_q14: ptr32) -> None:
    """The correlation coefficient of two composites at each lag (Özçakır 1998, eq. 3.2).

    Up to 63 frames, so sums stay below 2^30. Roots and quotients round down; 0 without energy.
    """
    energy = 0
    window_energy = 0
    for k in range(frames):
        energy += template[k] * template[k]
        window_energy += signal[k] * signal[k]
    template_norm = int(isqrt(energy))
    for lag in range(lags):
        if lag > 0:
            window_energy -= signal[lag - 1] * signal[lag - 1]
            window_energy += signal[lag + frames - 1] * signal[lag + frames - 1]
        norm = int(isqrt(window_energy))
        cross = 0
        k = 0
        while k < frames:
            cross = signal[lag + k] * template[k] + cross
            k += 1
        if norm == 0 or template_norm == 0:
            out_q14[lag] = 0
        else:
            out_q14[lag] = ((cross // norm) << 14) // template_norm


@micropython.viper
def compare(
    slopes: ptr32, lag: int, template: ptr32, frames: int, errors: ptr32, sizes: ptr32, width: int
) -> None:
    """Each lane's Σ|a − b| and Σ(|a| + |b|) over up to 63 frames, in Q−1 µV. Rounds; 2^25."""
    for lane in range(width):
        error = 0
        size = 0
        for frame in range(frames):
            a = slopes[(lag + frame) * width + lane]
            b = template[frame * width + lane]
            error += a - b if a > b else b - a
            size += (a if a > 0 else 0 - a) + (b if b > 0 else 0 - b)
        errors[lane] = (error + 8) >> 4
        sizes[lane] = (size + 8) >> 4


@micropython.viper
def blend(
    slopes: ptr32, lag: int, template: ptr32, frames: int, gains_q8: ptr32, shift: int, width: int
) -> None:
    """Move each lane of the template towards the beat by gain / 2^shift. Rounds; 2^19 × 2^8."""
    shift += 8
    half = 1 << (shift - 1)
    for frame in range(frames):
        for lane in range(width):
            at = frame * width + lane
            template[at] += (
                (slopes[at + lag * width] - template[at]) * gains_q8[lane] + half
            ) >> shift


@micropython.viper
def centroid(composite: ptr32, frames: int) -> int:
    """Where a rectified composite is centred, in Q10 frames from its middle; 0 if it is empty.

    Up to 128 frames, so the remainder of the division reaches 2^19 × 2^11. Rounds.
    """
    area = 0
    turning = 0
    for frame in range(frames):
        area += composite[frame]
        turning += composite[frame] * (frame - (frames >> 1))
    if area == 0:
        return 0
    whole = turning // area
    return (whole << 10) + ((((turning - whole * area) << 11) // area + 1) >> 1)


@micropython.viper
def lanes_alike(errors: ptr32, sizes: ptr32, least: int, pct: int) -> int:
    """The lanes whose size is above `least` and whose error is below `pct` percent of it. 2^28."""
    lanes = 0
    for lane in range(int(LANES)):
        if sizes[lane] > least and errors[lane] * 100 < sizes[lane] * pct:
            lanes |= 1 << lane
    return lanes


@micropython.viper
def keep_lanes(values: ptr32, lanes: int, out: ptr32) -> None:
    """Copy one value a lane, with 0 for the lanes that are not in the mask."""
    for lane in range(int(LANES)):
        out[lane] = values[lane] if (lanes >> lane) & 1 else 0
