"""Arithmetic that would overflow a small integer, and the plainest loops."""

from ..layout import LANES
from ..port import micropython, ptr32


@micropython.viper
def scale(a: int, b: int, c: int) -> int:
    """Round a × b / c, halves away from zero, for operands within ±(2^30 − 1).

    The product is never formed, so no intermediate passes 2^31. Saturates at ±(2^30 − 1), and
    gives 0 when c is 0.
    """
    limit = 0x3FFFFFFF
    if c == 0:
        return 0
    sign = 1
    if a < 0:
        a = 0 - a
        sign = 0 - sign
    if b < 0:
        b = 0 - b
        sign = 0 - sign
    if c < 0:
        c = 0 - c
        sign = 0 - sign
    whole = a // c
    remainder = a - whole * c
    quotient = 0
    rest = 0
    bit = 1
    while bit <= b >> 1:
        bit <<= 1
    while bit != 0:  # long multiplication by the bits of b, reduced modulo c as it goes
        quotient <<= 1
        rest <<= 1
        if rest >= c:
            rest -= c
            quotient += 1
        if quotient > limit:
            return sign * limit  # saturates
        if b & bit:
            quotient += whole
            rest += remainder
            if rest >= c:
                rest -= c
                quotient += 1
        if quotient > limit:
            return sign * limit  # saturates
        bit >>= 1
    if rest >= c - rest and quotient < limit:
        quotient += 1
    return sign * quotient


@micropython.viper
def isqrt(value: int) -> int:
    """The square root, rounded down; 0 for a negative value. Largest intermediate 2^30."""
    root = 0
    bit = 1 << 28
    while bit != 0:
        if value >= root + bit:
            value -= root + bit
            root = (root >> 1) + bit
        else:
            root >>= 1
        bit >>= 2
    return root


@micropython.viper
def fill(out: ptr32, first: int, count: int, value: int) -> None:
    for k in range(first, first + count):
        out[k] = value


@micropython.viper
def copy(source: ptr32, first: int, count: int, out: ptr32, at: int) -> None:
    for k in range(count):
        out[at + k] = source[first + k]


@micropython.viper
def total(values: ptr32, first: int, count: int) -> int:
    """The plain sum: up to 512 values within ±2^20, so at most 2^29."""
    result = 0
    for k in range(first, first + count):
        result += values[k]
    return result


@micropython.viper
def argmax(values: ptr32, first: int, count: int, sign: int) -> int:
    """The index of the first maximum (sign 1) or minimum (sign −1); `first` if count is 0."""
    best = first
    for k in range(first + 1, first + count):
        if sign * values[k] > sign * values[best]:
            best = k
    return best


@micropython.viper
def dot_lanes(values: ptr32, weights_q8: ptr32) -> int:
    """The weighted sum of one value a lane, each product rounded: 2^21 × 2^8 at most."""
    result = 0
    for lane in range(int(LANES)):
        result += (values[lane] * weights_q8[lane] + 128) >> 8
    return result
