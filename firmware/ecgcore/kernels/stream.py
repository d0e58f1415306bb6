"""Kernels that see every frame: conditioning, and the QRS detector's signal.

The ring holds µV modulo 2^16, so only differences between its samples mean anything. That is the
whole of the offset removal: no filter touches the ST segment.
"""

from ..layout import (
    HOP_HISTORY,
    HOP_TICKS,
    INPUT_LIMIT_UV,
    LANES,
    NO_SAMPLE,
    RING_FRAMES,
    TICK_FRAMES,
    TICK_HISTORY,
    WAVE_ZERO,
)
from ..port import const, micropython, ptr16, ptr32

# Rows of `condition`'s state, one value a lane in each.
_LAST = const(0)  # the sample before, µV
_LEVEL = const(8)  # the output, Q6 µV modulo 2^22
_BACKLOG = const(16)  # how far the output lags, Q6 µV
_A1 = const(24)  # the 50 Hz resonator's last two values, Q6 µV
_A2 = const(32)
_B1 = const(40)  # the 60 Hz resonator's
_B2 = const(48)

# In the forms that keep both notches within 0.001 Hz and both products within 31 bits.
_TURN_50_Q13 = const(3129)  # 2 − 2·cos(2π·50/500)
_TURN_60_Q14 = const(7503)  # 2·cos(2π·60/500) − 1
_HUM_LIMIT_Q6 = const(1 << 19)  # 8 mV


@micropython.viper
def empty_ring(ring: ptr16, state: ptr32, width: int) -> None:
    """Level the ring, and have `condition` start from no sample. The mains estimate stays."""
    for k in range(int(RING_FRAMES) * width):
        ring[k] = 0
    for lane in range(int(LANES)):
        state[_LAST + lane] = int(NO_SAMPLE)
        state[_LEVEL + lane] = 0
        state[_BACKLOG + lane] = 0


@micropython.viper
def condition(
    block: ptr32,
    first: int,
    frames: int,
    ring: ptr16,
    at: int,
    state: ptr32,
    jump: int,
    slew: int,
    nudge: int,
    width: int,
) -> int:
    """Remove mains from frames of µV and write them to the ring. Return the lanes that lost any.

    A lane holds its level over a missing sample or a step above `jump` µV (at most 2^15). It moves
    by at most `slew` a frame and catches up later, which cuts a pacing spike short. Two resonators
    follow the mains; each is moved by 1/64 of the residual's step, limited to `nudge` plus half the
    mains, so that a QRS hardly rings. `slew` and `nudge` are Q6 µV. The resonators round down and
    saturate, the output rounds, and the backlog wraps with the ring. At most 2^18 × 7503 < 2^31.
    """
    lost = 0
    mask = int(RING_FRAMES) - 1
    limit = int(INPUT_LIMIT_UV)
    for lane in range(width):
        last = state[_LAST + lane]
        level = state[_LEVEL + lane]
        backlog = state[_BACKLOG + lane]
        a1 = state[_A1 + lane]
        a2 = state[_A2 + lane]
        b1 = state[_B1 + lane]
        b2 = state[_B2 + lane]
        source = first * width + lane
        stop = source + frames * width
        frame = at
        while source < stop:
            a = a1 - ((a1 * _TURN_50_Q13) >> 13) - a2  # each resonator's next step
            b = (((b1 >> 1) * _TURN_60_Q14) >> 13) - b2
            a2 = a1
            b2 = b1
            a1 += a
            b1 += b
            sample = block[source]
            if sample > limit or sample + limit < 0:
                sample = int(NO_SAMPLE)
                step = jump + 1
            else:
                step = sample - last
            last = sample
            if (jump - step) | (jump + step) < 0:
                lost |= 1 << lane
            else:
                step = (step << 6) - a - b
                bound = nudge + ((a1 + b1 if a1 + b1 > 0 else 0 - a1 - b1) >> 1)
                push = (
                    (bound if step > bound else 0 - bound if step + bound < 0 else step) + 32
                ) >> 6
                a1 += push
                b1 += push
                backlog = ((backlog + step - push - push + 0x200000) & 0x3FFFFF) - 0x200000
            move = backlog
            if (slew - move) | (slew + move) < 0:
                move = slew if move > 0 else 0 - slew
            backlog -= move
            level = (level + move) & 0x3FFFFF
            ring[(frame & mask) * width + lane] = ((level + 32) >> 6) & 0xFFFF
            if ((a1 + _HUM_LIMIT_Q6) | (b1 + _HUM_LIMIT_Q6)) >> 20:
                a1 = a1 if a1 < _HUM_LIMIT_Q6 else _HUM_LIMIT_Q6 - 1  # saturates
                a1 = a1 if a1 > -_HUM_LIMIT_Q6 else -_HUM_LIMIT_Q6
                b1 = b1 if b1 < _HUM_LIMIT_Q6 else _HUM_LIMIT_Q6 - 1
                b1 = b1 if b1 > -_HUM_LIMIT_Q6 else -_HUM_LIMIT_Q6
            source += width
            frame += 1
        state[_LAST + lane] = last
        state[_LEVEL + lane] = level
        state[_BACKLOG + lane] = backlog
        state[_A1 + lane] = a1
        state[_A2 + lane] = a2
        state[_B1 + lane] = b1
        state[_B2 + lane] = b2
    return lost


@micropython.viper
def tick_slopes(
    ring: ptr16, at: int, slopes: ptr16, tick: int, activity: ptr32, hop: int, width: int
) -> None:
    """One hop of first differences, x(n + 5) − x(n − 5), summed over each tick's five frames.

    They are stored plus WAVE_ZERO, and `activity` gets each lane's sum of their magnitudes. Exact
    while the ring's steps stay within 655 µV, which keeps each sum within ±2^15.
    """
    size = int(RING_FRAMES) * width
    for lane in range(width):
        index = ((at - int(TICK_FRAMES)) & (int(RING_FRAMES) - 1)) * width + lane
        busy = 0
        earlier = 0
        middle = 0
        for k in range(-2, int(HOP_TICKS)):
            later = 0
            stop = index + int(TICK_FRAMES) * width
            if stop > size:  # this tick passes the ring's end
                while index < size:
                    later = ring[index] + later
                    index += width
                index -= size
                stop -= size
            while index < stop:
                later = ring[index] + later
                index += width
            if k >= 0:
                slope = (later - earlier + int(WAVE_ZERO)) & 0xFFFF
                slopes[((tick + k) & (int(TICK_HISTORY) - 1)) * width + lane] = slope
                slope -= int(WAVE_ZERO)
                busy += slope if slope > 0 else 0 - slope
            earlier = middle
            middle = later
        activity[(hop & (int(HOP_HISTORY) - 1)) * int(LANES) + lane] = busy


@micropython.viper
def noise_floors(activity: ptr32, hop: int, reach: int, silence: int, floors: ptr32) -> None:
    """Each lane's activity between beats: the larger of its minima before and after `hop`.

    Both minima include `hop` and `reach` more hops. A lane never above `silence` gets −1. Exact.
    """
    lanes = int(LANES)
    mask = int(HOP_HISTORY) - 1
    for lane in range(lanes):
        before = activity[(hop & mask) * lanes + lane]
        after = before
        heard = before > silence
        for k in range(1, reach + 1):
            earlier = activity[((hop - k) & mask) * lanes + lane]
            later = activity[((hop + k) & mask) * lanes + lane]
            if earlier < before:
                before = earlier
            if later < after:
                after = later
            if earlier > silence or later > silence:
                heard = True
        floors[lane] = (before if before > after else after) if heard else -1


@micropython.viper
def lane_weights(floors: ptr32, slack: int, weights_q8: ptr32) -> int:
    """Turn down each lane that is noisier than the median one. Return how many are not silent.

    The weight is (median + slack) / (floor + slack), rounded and at most 1: 2^21 × 2^9 at most.
    """
    lanes = int(LANES)
    live = 0
    for lane in range(lanes):
        if floors[lane] >= 0:
            live += 1
    median = 0
    for lane in range(lanes):
        quieter = 0
        for other in range(lanes):
            if floors[other] >= 0 and floors[other] < floors[lane]:
                quieter += 1
        if 2 * quieter < live and floors[lane] > median:
            median = floors[lane]
    for lane in range(lanes):
        floor = floors[lane]
        if floor < 0:
            weights_q8[lane] = 0
        elif floor <= median:
            weights_q8[lane] = 256
        else:
            weights_q8[lane] = ((((median + slack) << 9) // (floor + slack)) + 1) >> 1
    return live


@micropython.viper
def envelope(
    slopes: ptr16,
    tick: int,
    weights_q8: ptr32,
    cap: int,
    terms: ptr32,
    heights: ptr32,
    bends: ptr32,
    width: int,
) -> None:
    """One hop of the weighted magnitudes of all lanes, as running sums over a hop's ticks.

    `bends` is of the slopes' own 20 ms difference, and `heights` the mean of that and the slopes.
    `terms` keeps the last 16 terms of each. A `cap` above 0 (and up to 4) limits the largest lane
    to that many times the second, in the heights. Rounds; at most 8 × 2^16 × 2^8.
    """
    mask = int(TICK_HISTORY) - 1
    for now in range(tick, tick + int(HOP_TICKS)):
        height = 0
        bend = 0
        largest = 0
        second = 0
        at = (now & mask) * width
        earlier = ((now - 2) & mask) * width
        for lane in range(width):
            slope = slopes[at + lane]
            size = slope - slopes[earlier + lane]
            slope -= int(WAVE_ZERO)
            size = (size if size > 0 else 0 - size) * weights_q8[lane]
            bend += size
            size = (size + (slope if slope > 0 else 0 - slope) * weights_q8[lane]) >> 1
            height += size
            if size > largest:
                second = largest
                largest = size
            elif size > second:
                second = size
        if cap > 0 and largest > cap * second:
            height -= largest - cap * second
        at = now & 15
        earlier = (now - int(HOP_TICKS)) & 15
        terms[at] = (height + 128) >> 8
        terms[16 + at] = (bend + 128) >> 8
        heights[now & mask] = heights[(now - 1) & mask] + terms[at] - terms[earlier]
        bends[now & mask] = bends[(now - 1) & mask] + terms[16 + at] - terms[16 + earlier]


@micropython.viper
def find_peak(sums: ptr32, tick: int, reach: int) -> int:
    """Which of the hop's ticks, from `tick` on, tops all within `reach` of it; −1 if none does.

    Of equal values the earliest wins.
    """
    mask = int(TICK_HISTORY) - 1
    for offset in range(int(HOP_TICKS)):
        now = tick + offset
        height = sums[now & mask]
        k = 1
        while k <= reach and sums[(now - k) & mask] < height and sums[(now + k) & mask] <= height:
            k += 1
        if k > reach:
            return offset
    return -1
