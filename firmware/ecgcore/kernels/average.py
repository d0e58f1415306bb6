"""Kernels that average beats.

A beat is read from the ring against a straight baseline, given for each lane by a level in Q2 µV
modulo 2^18 and a drift in Q10 µV a frame (within ±2^20). `since` counts the frames from where that
level holds to the first one read, and stays within ±512 throughout. The result saturates at ±2^15.
"""

from ..layout import BEAT_FRAMES, LANES, RING_FRAMES, WAVE_ZERO
from ..port import micropython, ptr16, ptr32


@micropython.viper
def levels(ring: ptr16, at: int, frames: int, out_q2: ptr32, width: int) -> None:
    """Each lane's mean over up to 64 frames, modulo 2^18. Rounds; at most 2^15 × 64 × 8."""
    mask = int(RING_FRAMES) - 1
    for lane in range(width):
        start = ring[(at & mask) * width + lane]
        rise = 0
        for frame in range(at, at + frames):
            rise += ((ring[(frame & mask) * width + lane] - start + 0x8000) & 0xFFFF) - 0x8000
        out_q2[lane] = ((start << 2) + (((rise << 3) // frames + 1) >> 1)) & 0x3FFFF


@micropython.viper
def drifts(level: ptr32, other: ptr32, apart: int, out_q10: ptr32) -> None:
    """Each lane's drift from one level to another, `apart` frames later or, if negative, earlier.

    0 when they are fewer than 32 frames apart. Rounds; at most 2^17 × 2^9.
    """
    sign = 1 if apart > 0 else -1
    for lane in range(int(LANES)):
        rise = sign * (((other[lane] - level[lane] + 0x20000) & 0x3FFFF) - 0x20000)
        out_q10[lane] = ((rise << 9) // (sign * apart) + 1) >> 1 if sign * apart >= 32 else 0


@micropython.viper
def weigh(
    from_closed: ptr32,
    from_running: ptr32,
    lanes: int,
    known: int,
    half: int,
    full: int,
    counts: ptr32,
    weights: ptr32,
    squares: ptr32,
    gains_q14: ptr32,
) -> None:
    """Count a beat in the `lanes` given, and find its share of each one's running average.

    Its distance d is the lesser of those from the running average, if that has a beat, and from
    the closed one, if that is `known`. Its weight is full·half² / (half² + d²) and at least 1; with
    no closed average there is no telling which beat is odd, and it is full / 32. `squares` gathers
    (weight × d / 512)², each saturating at 2^24. Rounds. With full ≤ 2^14, half ≤ 180, d < 2^17 and
    63 beats, all is below 2^30.
    """
    for lane in range(int(LANES)):
        gains_q14[lane] = 0
        if (lanes >> lane) & 1:
            distance = from_running[lane] if counts[lane] > 0 else 0
            weight = full >> 5
            if (known >> lane) & 1:
                if counts[lane] == 0 or from_closed[lane] < distance:
                    distance = from_closed[lane]
                capped = distance if distance < 16384 else 16384
                weight = ((2 * full * half * half) // (capped * capped + half * half) + 1) >> 1
            if weight < 1:
                weight = 1
            share = (weight * distance + 256) >> 9
            if share > 4096:
                share = 4096  # saturates
            counts[lane] += 1
            weights[lane] += weight
            squares[lane] += share * share
            gains_q14[lane] = ((weight << 15) // weights[lane] + 1) >> 1


@micropython.viper
def sway_sums(
    st_q2: ptr32,
    since: int,
    level: ptr32,
    drift: ptr32,
    lanes: int,
    counts: ptr32,
    last: ptr32,
    totals: ptr32,
    squares: ptr32,
    steps: ptr32,
) -> None:
    """Gather Σx, Σx² and Σ(x − last x)² in the `lanes` given, anew where the count is 1.

    x is a level in µV against the baseline. Rounds, and saturates at ±2^11, so with 63 beats all
    is below 2^30.
    """
    for lane in range(int(LANES)):
        if (lanes >> lane) & 1:
            value = ((st_q2[lane] - level[lane] + 0x20000) & 0x3FFFF) - 0x20000
            value = (value - ((drift[lane] * since + 128) >> 8) + 2) >> 2
            if value > 2047 or value < -2048:
                value = 2047 if value > 0 else -2048  # saturates
            if counts[lane] == 1:
                last[lane] = value
                totals[lane] = 0
                squares[lane] = 0
                steps[lane] = 0
            totals[lane] += value
            squares[lane] += value * value
            steps[lane] += (value - last[lane]) * (value - last[lane])
            last[lane] = value


@micropython.viper
def residuals(
    ring: ptr16,
    at: int,
    since: int,
    level: ptr32,
    drift: ptr32,
    wave: ptr16,
    zero_first: int,
    zero_count: int,
    first: int,
    count: int,
    out_q2: ptr32,
    width: int,
) -> None:
    """Each lane's mean distance from an average beat, at `count` frames, four apart, from `first`.

    The average is taken against its own mean over the `zero` frames. `at` and `since` belong to
    its frame 0. Rounds; the drift term reaches 2^29.
    """
    mask = int(RING_FRAMES) - 1
    zero = int(WAVE_ZERO)
    for lane in range(width):
        start = level[lane] - 0x20000
        slope = drift[lane]
        offset = 0
        for frame in range(zero_first, zero_first + zero_count):
            offset += wave[frame * width + lane]
        offset = ((offset << 1) // zero_count + 1) >> 1
        distance = 0
        for k in range(count):
            frame = first + 4 * k
            value = (
                ((ring[((at + frame) & mask) * width + lane] << 2) - start) & 0x3FFFF
            ) - 0x20000
            value -= (slope * (since + frame) + 128) >> 8
            if value >= zero or value < 0 - zero:
                value = zero - 1 if value > 0 else 0 - zero
            value += offset - wave[frame * width + lane]
            distance += value if value > 0 else 0 - value
        out_q2[lane] = ((distance << 1) // count + 1) >> 1


@micropython.viper
def average_in(
    ring: ptr16,
    at: int,
    since: int,
    level: ptr32,
    drift: ptr32,
    gains_q14: ptr32,
    wave: ptr16,
    width: int,
) -> int:
    """Move each lane of a running average towards the beat by its gain, from 0 to 1.

    Return the lanes that took a saturated sample. Rounds; at most 2^16 × 2^14.
    """
    size = int(RING_FRAMES) * width
    end = int(BEAT_FRAMES) * width
    middle = 0x20000 - int(WAVE_ZERO)
    origin = (at & (int(RING_FRAMES) - 1)) * width
    saturated = 0
    for lane in range(width):
        start = level[lane] - 0x20000
        slope = drift[lane]
        line = slope * since + 128
        gain = gains_q14[lane]
        at = lane if gain > 0 else end
        offset = origin
        while at < end:  # once more if the beat passes the ring's end
            stop = size - offset if size - offset < end else end
            while at < stop:
                value = (((ring[at + offset] << 2) - start) & 0x3FFFF) - (line >> 8) - middle
                if value >> 16:
                    value = 0xFFFF if value > 0 else 0  # saturates
                    saturated |= 1 << lane
                mean = wave[at]
                wave[at] = (((value - mean) * gain + 8192) >> 14) + mean
                line += slope
                at += width
            offset -= size
    return saturated
