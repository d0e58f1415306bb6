"""Small integer helpers for the decisions. Divisors are positive."""

from .layout import MISSING
from .port import Buffer


def divide(a: int, b: int) -> int:
    """a / b to nearest, halves up."""
    return (a + (b >> 1)) // b


def percent(value: int, pct: int) -> int:
    """value × pct / 100 to nearest, with no intermediate larger than the result."""
    return value // 100 * pct + (value % 100 * pct + 50) // 100


def clamp(value: int, low: int, high: int) -> int:
    return low if value < low else high if value > high else value


def bits(mask: int) -> int:
    """How many are set."""
    count = 0
    while mask:
        mask &= mask - 1
        count += 1
    return count


def frame_of(position_q4: int) -> int:
    return (position_q4 + 8) >> 4


def summit(values: Buffer, at: int, sign: int, half: int) -> int:
    """How far after `at` the parabola through three values peaks, within ±`half`: half a frame."""
    before = sign * (values[at] - values[at - 1])
    after = sign * (values[at] - values[at + 1])
    if before <= 0 or after <= 0:
        return half if before > after else -half
    return divide((before - after) * half, before + after)


def median(values: list[int], count: int) -> int:
    """The median of the first `count` values, which it sorts; MISSING if there are none."""
    if count == 0:
        return MISSING
    for k in range(1, count):
        value = values[k]
        at = k
        while at > 0 and values[at - 1] > value:
            values[at] = values[at - 1]
            at -= 1
        values[at] = value
    return (values[(count - 1) >> 1] + values[count >> 1] + 1) >> 1


def mean(values: list[int], count: int) -> int:
    total = 0
    for k in range(count):
        total += values[k]
    return divide(total, count)


def variance(values: list[int], count: int) -> int:
    """The sample variance of the first `count` values: two or more, within 2^13 of each other."""
    middle = mean(values, count)
    squares = 0
    for k in range(count):
        squares += (values[k] - middle) ** 2
    return divide(squares, count - 1)
