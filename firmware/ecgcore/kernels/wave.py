"""Kernels that measure an average beat. A trace is one lead of it, in Q4 µV within ±2^19."""

from ..layout import LANES, WAVE_ZERO
from ..port import micropython, ptr16, ptr32
from .arithmetic import isqrt


@micropython.viper
def mix(
    wave: ptr16, first: int, count: int, weights_q10: ptr32, row: int, out: ptr32, width: int
) -> None:
    """Write frames of the trace that one row of lane weights makes of the average beat.

    The row's magnitudes sum to 4 at most, so at most 2^15 × 2^12. Rounds.
    """
    row *= int(LANES)
    last = width - 1
    while last > 0 and weights_q10[row + last] == 0:
        last -= 1
    start = first
    stop = first + count
    begun = 0
    for lane in range(last + 1):  # most rows are a single lane, so the last pass also rounds
        weight = weights_q10[row + lane]
        shift = 8 if lane == last else 0
        offset = (shift << 4) - int(WAVE_ZERO) * weight
        first = start if weight or shift else stop
        while first < stop:
            value = wave[first * width + lane] * weight + offset
            out[first] = (out[first] + value if begun else value) >> shift
            first += 1
        begun |= weight


@micropython.viper
def rescale(trace: ptr32, first: int, count: int, level: int, bits: int, out: ptr32) -> None:
    """(x − level) × 2^(bits − 4), in place if need be: 8 takes Q4 to Q8, and 0 takes it back.

    Smoothing needs the finer steps, or a low wave's slope has plateaus. Rounds; at most 2^28.
    """
    for frame in range(first, first + count):
        out[frame] = (((trace[frame] - level) << bits) + 8) >> 4


@micropython.viper
def box(trace: ptr32, first: int, count: int, before: int, after: int, out: ptr32) -> None:
    """The moving average from `before` frames back to `after` ahead, 64 frames wide at most.

    The stretch's end values stand in for what lies outside it. Rounds; at most 2^23 × 2^6 × 2.
    """
    last = first + count - 1
    width = before + after + 1
    running = before * trace[first]
    for frame in range(first, first + after):
        running += trace[frame if frame < last else last]
    for frame in range(first, last + 1):
        running += trace[frame + after if frame + after < last else last]
        out[frame] = ((running << 1) // width + 1) >> 1
        running -= trace[frame - before if frame - before > first else first]


@micropython.viper
def difference(trace: ptr32, first: int, count: int, before: int, after: int, out: ptr32) -> None:
    """x(n + after) − x(n − before), with the stretch's end values outside it. Exact."""
    last = first + count - 1
    for frame in range(first, last + 1):
        later = trace[frame + after if frame + after < last else last]
        out[frame] = later - trace[frame - before if frame - before > first else first]


@micropython.viper
def roughness(
    wave: ptr16, first: int, count: int, lanes: int, slopes: ptr32, bends: ptr32, width: int
) -> None:
    """Over the lanes in the mask, Σ|x(n + 2) − x(n − 2)| and Σ|x(n + 1) − 2x(n) + x(n − 1)|.

    In Q4 µV. Exact; at most 8 × 2^17 × 4.
    """
    for frame in range(first, first + count):
        slope = 0
        bend = 0
        for lane in range(width):
            if (lanes >> lane) & 1:
                at = frame * width + lane
                step = wave[at + 2 * width] - wave[at - 2 * width]
                slope += step if step > 0 else 0 - step
                step = wave[at + width] + wave[at - width] - 2 * wave[at]
                bend += step if step > 0 else 0 - step
        slopes[frame] = slope << 2
        bends[frame] = bend << 2


@micropython.viper
def distance(wave: ptr16, one: int, other: int, lanes: int, width: int) -> int:
    """Σ|x(one) − x(other)| over the lanes in the mask, in Q2 µV. Exact."""
    result = 0
    for lane in range(width):
        if (lanes >> lane) & 1:
            step = wave[one * width + lane] - wave[other * width + lane]
            result += step if step > 0 else 0 - step
    return result


@micropython.viper
def run_end(values: ptr32, start: int, stop: int, level: int, core: int, patience: int) -> int:
    """Walk from `start` to `stop`, either way, and return where Σ(value − level) first peaks.

    No value counts for more than twice `level`. Once past `core` frames, the walk ends when the sum
    is `patience` levels below its peak. Exact; at most 2^22 × 2^7.
    """
    step = 1 if stop >= start else -1
    best = start
    ahead = 0  # the sum, less its peak
    frame = start
    while frame != stop:
        frame += step
        ahead += (values[frame] if values[frame] < 2 * level else 2 * level) - level
        if ahead > 0:
            ahead = 0
            best = frame
        elif ahead < 0 - patience * level and step * (frame - start) > core:
            break
    return best


@micropython.viper
def mean(trace: ptr32, first_q4: int, count: int) -> int:
    """The mean of up to 64 frames, starting between two if need be. Rounds; at most 2^30."""
    first = first_q4 >> 4
    result = 0
    for frame in range(first, first + count):
        result += trace[frame]
    result <<= 4
    if first_q4 & 15:
        result += (trace[first + count] - trace[first]) * (first_q4 & 15)
    return (result // (count << 3) + 1) >> 1


@micropython.viper
def tilt(trace: ptr32, first: int, count: int, amount: int, fade: int) -> None:
    """Subtract `amount`, fading it to nothing over `fade` frames: from `count` to 512.

    Rounds; at most 2^20 × 2^9 × 2.
    """
    for k in range(count):
        trace[first + k] -= ((amount * (fade - k) << 1) // fade + 1) >> 1


@micropython.viper
def add_magnitude(trace: ptr32, first: int, count: int, level: int, out: ptr32) -> None:
    """Add |x − level| to `out`. Exact."""
    for frame in range(first, first + count):
        size = trace[frame] - level
        out[frame] += size if size > 0 else 0 - size


@micropython.viper
def add_squares(trace: ptr32, first: int, count: int, level: int, out: ptr32) -> None:
    """Add (x − level)², in µV², to `out`. Rounds, and saturates at 2^14 µV, so at most 2^28."""
    for frame in range(first, first + count):
        size = trace[frame] - level
        if size < 0:
            size = 0 - size
        if size > 1 << 18:
            size = 1 << 18  # saturates
        whole = size >> 4
        out[frame] += whole * whole + (((size & 15) * (size + (whole << 4)) + 128) >> 8)


@micropython.viper
def first_beyond(values: ptr32, start: int, stop: int, sign: int, level: int) -> int:
    """Walk from `start` to `stop`, either way, to the first value at or beyond `level`.

    Beyond is above for sign 1 and below for sign −1. Return its index, or −1 if there is none.
    """
    step = 1 if stop >= start else -1
    frame = start
    while frame != stop + step:
        if sign * values[frame] >= sign * level:
            return frame
        frame += step
    return -1


@micropython.viper
def moment(trace: ptr32, first: int, count: int, order: int) -> int:
    """A trace's product with an orthogonal polynomial over up to 64 frames, in Q2 µV.

    With u = 2k − (count − 1), order 1 is u and order 2 is (3u² − count² + 1) / 12, which for 59
    frames is x² − 290 and is whole unless 3 divides `count`. Samples are rounded to Q2 and taken
    against the middle one, saturating at ±2^15: at most 2^15 × 16,800 < 2^30.
    """
    middle = trace[first + (count >> 1)]
    result = 0
    for k in range(count):
        value = (trace[first + k] - middle + 2) >> 2
        if value > 32768 or value < -32768:
            value = 32768 if value > 0 else -32768  # saturates
        u = 2 * k - count + 1
        result += value * (u if order == 1 else (3 * u * u - count * count + 1) // 12)
    return result


@micropython.viper
def interleave(trace: ptr32, first: int, count: int, level: int, lane: int, out: ptr32) -> None:
    """Put every second frame of a trace, less `level`, in one lane of `out`. Exact."""
    for k in range(count):
        out[k * int(LANES) + lane] = trace[first + 2 * k] - level


@micropython.viper
def likeness(one: ptr32, other: ptr32, frames: int, chosen: ptr32) -> int:
    """The correlation coefficient, Q14, of up to 32 frames over the lanes where `chosen` is not 0.

    Both are rounded to within ±2^10, so the sums are at most 2^28. 0 without energy.
    """
    lanes = int(LANES)
    largest = 0
    for k in range(frames * lanes):
        if chosen[k % lanes] != 0:
            largest |= one[k] if one[k] > 0 else 0 - one[k]
            largest |= other[k] if other[k] > 0 else 0 - other[k]
    shift = 0
    while largest >> shift >= 1 << 10:
        shift += 1
    half = (1 << shift) >> 1
    cross = 0
    one_energy = 0
    other_energy = 0
    for k in range(frames * lanes):
        if chosen[k % lanes] != 0:
            a = (one[k] + half) >> shift
            b = (other[k] + half) >> shift
            cross += a * b
            one_energy += a * a
            other_energy += b * b
    if one_energy == 0 or other_energy == 0:
        return 0
    return ((cross // int(isqrt(one_energy))) << 14) // int(isqrt(other_energy))


@micropython.viper
def mean_direction(
    trace: ptr32, first: int, count: int, level: int, squares: ptr32, least: int
) -> int:
    """One axis of the mean unit vector, Q10, over the frames whose square is at least `least`.

    `squares` comes from `add_squares`, and `least` is positive. Rounds; at most 2^20 × 2^7.
    """
    direction = 0
    taken = 0
    for frame in range(first, first + count):
        if squares[frame] >= least:
            direction += (((trace[frame] - level) << 7) // int(isqrt(squares[frame])) + 1) >> 1
            taken += 1
    return ((direction << 1) // taken + 1) >> 1 if taken > 0 else 0
