"""Kernels that find the T wave's end: cutting a lead into cells, and the network that reads them.

A cell is a stretch of the average beat between two edges, given in Q4 frames. The network's values
are Q10, cell by cell, with each cell's channels side by side.
"""

from ..port import micropython, ptr8, ptr32
from .arithmetic import isqrt, scale


@micropython.viper
def cell_means(
    trace: ptr32, edges_q4: ptr32, cells: int, shift_q4: int, low: int, high: int, out: ptr32
) -> None:
    """A trace's mean in each cell, the edges moved by `shift_q4`.

    It is held before `low` and after `high`. Cells are up to 18 frames long. Rounds; at most 2^30.
    """
    for cell in range(cells):
        at = start = edges_q4[cell] + shift_q4
        stop = edges_q4[cell + 1] + shift_q4
        area = 0
        while at < stop:
            frame = at >> 4
            until = (frame + 1) << 4 if (frame + 1) << 4 < stop else stop
            area += trace[low if frame < low else high if frame > high else frame] * (until - at)
            at = until
        out[cell] = ((area << 1) // (stop - start) + 1) >> 1


@micropython.viper
def normalise(values: ptr32, cells: int, counted: int, level: int, least: int, limit: int) -> int:
    """Express values above `level` in Q10 of their size, saturating at ±`limit` sizes, 8 at most.

    Return the size: `least` plus the mean absolute deviation of the first `counted`, 48 at most.
    Rounds; with a size below 2^16, at most 2^19 × 2^11.
    """
    middle = 0
    for cell in range(counted):
        middle += values[cell]
    middle = ((middle << 1) // counted + 1) >> 1
    size = 0
    for cell in range(counted):
        size += values[cell] - middle if values[cell] > middle else middle - values[cell]
    size = least + (((size << 1) // counted + 1) >> 1)
    if size > 0xFFFF:
        size = 0xFFFF  # saturates
    for cell in range(cells):
        value = values[cell] - level
        if value > limit * size or value < 0 - limit * size:
            value = limit * size if value > 0 else 0 - limit * size  # saturates
        values[cell] = ((value << 11) // size + 1) >> 1
    return size


@micropython.viper
def distances(
    edges_q4: ptr32, cells: int, origin_q4: int, unit: int, limit: int, channel: int, out: ptr32
) -> None:
    """How far each cell starts after `origin_q4`, in Q10 of `unit` frames, up to ±`limit` units.

    Writes one of four channels. Rounds; at most 2^17 × 2^7.
    """
    most = limit << 10
    for cell in range(cells):
        value = (((edges_q4[cell] - origin_q4) << 7) // unit + 1) >> 1
        out[4 * cell + channel] = most if value > most else 0 - most if value < 0 - most else value


@micropython.viper
def approach(target: ptr32, count: int, gain_q10: int, values: ptr32, at: int) -> None:
    """Move the values from `at` on towards `target` by a gain of 0 to 1. Rounds; 2^20 × 2^10."""
    for k in range(count):
        values[at + k] += ((target[k] - values[at + k]) * gain_q10 + 512) >> 10


@micropython.viper
def offsets(weights: ptr8, at: int, terms: ptr32, count: int, outputs: int, out_q16: ptr32) -> None:
    """What the `count` inputs that are the same in every cell add to each output of a layer.

    A weight is a byte: 128 plus its value in Q6. Exact; at most 2^11 × 2^7 × 4.
    """
    for output in range(outputs):
        result = 0
        for term in range(count):
            result += terms[term] * (weights[at + term * outputs + output] - 128)
        out_q16[output] = result


@micropython.viper
def convolve(
    weights: ptr8,
    x: int,
    source: ptr32,
    cells: int,
    inputs: int,
    taps: int,
    apart: int,
    offsets_q16: ptr32,
    outputs: int,
    fold: int,
    keep: int,
    out: ptr32,
) -> None:
    """Run one layer. A sum is added to `out` if `keep`, and if negative is multiplied by `fold`.

    The taps are `apart` cells apart, and those beyond the ends read zero. The weights start at
    `x` and go by tap, input and output; `outputs` is 8 or 16, and taps × inputs is 48 or less.
    Rounds, and saturates at ±2^15; at most 2^15 × 2^8 × 48.
    """
    at = x
    for cell in range(cells):
        for block in range(outputs >> 3):
            k = block << 3
            a, b = offsets_q16[k], offsets_q16[k + 1]
            c, d = offsets_q16[k + 2], offsets_q16[k + 3]
            e, f = offsets_q16[k + 4], offsets_q16[k + 5]
            g, h = offsets_q16[k + 6], offsets_q16[k + 7]
            plain = 0
            for tap in range(taps):
                index = (cell + (tap - (taps >> 1)) * apart) * inputs
                stop = index + inputs if index >= 0 and index < cells * inputs else index
                k = tap * inputs * outputs + (block << 3) + at
                while index != stop:
                    x = source[index]
                    if x:  # about half are zero
                        plain = x + plain
                        a = weights[k] * x + a
                        b = weights[k + 1] * x + b
                        c = weights[k + 2] * x + c
                        d = weights[k + 3] * x + d
                        e = weights[k + 4] * x + e
                        f = weights[k + 5] * x + f
                        g = weights[k + 6] * x + g
                        h = weights[k + 7] * x + h
                    k += outputs
                    index += 1
            k = cell * outputs + (block << 3)
            plain = 32 - (plain << 7)  # rounds, and takes off the 128 in every weight
            stop = k + 8
            while k != stop:
                x = (a + plain) >> 6
                if keep:
                    x += out[k]
                if x >> 15:
                    x = x * fold if x < 0 else x
                    if x > 32767 or x < -32767:
                        x = 32767 if x > 0 else -32767  # saturates
                out[k] = x
                k += 1
                a = b  # the next sum moves up
                b = c
                c = d
                d = e
                e = f
                f = g
                g = h


@micropython.viper
def _halved(value: int, times_q10: int) -> int:
    """value × 2^−times, for times ≥ 0 and a value from 0 to 2^28.

    A cubic gives the fraction's factor to 0.02%. Rounds down; at most 2^28.
    """
    if times_q10 >= 28 << 10:
        return 0
    fraction = times_q10 & 1023
    factor_q14 = 16384 - (
        (fraction * (11331 - ((fraction * (3788 - ((fraction * 649) >> 10))) >> 10))) >> 10
    )
    return ((value >> 14) * factor_q14 + (((value & 16383) * factor_q14) >> 14)) >> (
        times_q10 >> 10
    )


@micropython.viper
def expect(outputs: ptr32, edges_q4: ptr32, cells: int, farthest_q4: int, out: ptr32) -> None:
    """Read the network's eight channels as a distribution of the T wave's end over up to 48 cells.

    Channel 0 is a quarter of log2 of the odds that the end is in a cell; 1 its place from the
    cell's middle, in cells; 2 the log2 of its spread there, in units of 4 frames; and 3 the
    evidence that there is a T wave. Channel 4 is overwritten with the place, in Q4 frames to 2^13.

    `out` gets the mean place under the squared odds; the RMS distance from it under the plain odds,
    both in Q4 frames; and the mean evidence, Q10. A spread counts as 2^11 at most, and a distance
    as `farthest_q4`, which is no more. Rounds; the sums reach 48 × 2^24.
    """
    top = outputs[0]
    for cell in range(cells):
        if outputs[8 * cell] > top:
            top = outputs[8 * cell]
    keen = places = 0
    for cell in range(cells):
        width = edges_q4[cell + 1] - edges_q4[cell]
        place = edges_q4[cell] + ((width * (outputs[8 * cell + 1] + 512) + 512) >> 10)
        place = 0 if place < 0 else 8192 if place > 8192 else place  # saturates
        outputs[8 * cell + 4] = place
        times = (top - outputs[8 * cell]) << 3
        keen += int(_halved(1 << 24, times))
        places += int(_halved(place << 11, times))
    end_q4 = int(scale(places, 1 << 13, keen))
    odds = squares = evidence = 0
    for cell in range(cells):
        far = outputs[8 * cell + 4] - end_q4
        narrow = 2 * (5120 - outputs[8 * cell + 2])
        square = (
            far * far if far < farthest_q4 and far > 0 - farthest_q4 else farthest_q4 * farthest_q4
        )
        square += int(_halved(1 << 22, narrow if narrow > 0 else 0))
        times = (top - outputs[8 * cell]) << 2
        odds += int(_halved(1 << 24, times))
        squares += int(_halved(square << 1, times))
        evidence += int(_halved((outputs[8 * cell + 3] + 32768) << 8, times))
    out[0] = end_q4
    out[1] = (int(isqrt(int(scale(squares, 1 << 25, odds)))) + 1) >> 1
    out[2] = int(scale(evidence, 1 << 16, odds)) - 32768


@micropython.viper
def subtract_wave(
    points: ptr32,
    at: int,
    count: int,
    end_q4: int,
    step_q10: int,
    first: int,
    stop: int,
    trace: ptr32,
) -> None:
    """Subtract from a trace's frames the line through `count` points that start at index `at`.

    The last point falls at `end_q4`, and they are `step_q10` frames apart. Outside them nothing is
    subtracted. The frames are within 2^10 of the end. Rounds; at most 2^21 × 2^8.
    """
    for frame in range(first, stop):
        place_q8 = ((count - 1) << 8) + (((((frame << 4) - end_q4) << 15) // step_q10 + 1) >> 1)
        if place_q8 >= 0 and place_q8 < (count - 1) << 8:
            k = at + (place_q8 >> 8)
            trace[frame] -= points[k] + (
                ((points[k + 1] - points[k]) * (place_q8 & 255) + 128) >> 8
            )


@micropython.viper
def unevenness(values: ptr32, count: int) -> int:
    """Σ|x(n + 1) − 2x(n) + x(n − 1)| over up to 32 values. Exact; at most 2^22 × 2^5."""
    result = 0
    for k in range(1, count - 1):
        bend = values[k + 1] + values[k - 1] - 2 * values[k]
        result += bend if bend > 0 else 0 - bend
    return result
