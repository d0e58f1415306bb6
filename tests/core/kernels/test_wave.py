import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.testing import assert_array_equal

from ecgcore.layout import LANES, WAVE_ZERO

TRACE_BITS = 19


def rounded(above, below):
    return (2 * above + below) // (2 * below)


def lanes_of(mask):
    return mask >> np.arange(LANES) & 1


def walk(draw, size):
    """A start and a stop in either order, and the indices from the one to the other."""
    start, stop = draw(0, size - 1), draw(0, size - 1)
    step = 1 if stop >= start else -1
    return start, stop, np.arange(start, stop + step, step)


def test_mix(k, cases):
    for draw in cases():
        first, count, part, size = draw.stretch(60)
        wave, weights, row = draw(0, 65535, size, LANES), draw.signed(9, 15, LANES), draw(0, 14)
        out = draw.junk(size)
        k.mix(wave, first, count, weights, row, out, LANES)
        exact = rounded((wave[part] - WAVE_ZERO) @ weights[row], 256)
        assert_array_equal(draw.written(out, part), exact)


def test_rescale(k, cases):
    for draw in cases():
        first, count, part, size = draw.stretch(60)
        bits, range_bits = ((8, TRACE_BITS), (0, TRACE_BITS + 4))[draw(0, 1)]
        trace, level, out = draw.signed(range_bits, size), draw.signed(range_bits), draw.junk(size)
        k.rescale(trace, first, count, level, bits, out)
        assert_array_equal(draw.written(out, part), rounded((trace[part] - level) << bits, 16))


def test_box(k, cases):
    for draw in cases(100):
        first, count, part, size = draw.stretch(100)
        before = draw(0, 63)
        after, trace, out = draw(0, 63 - before), draw.signed(23, size), draw.junk(size)
        k.box(trace, first, count, before, after, out)
        width = before + after + 1
        sums = sliding_window_view(np.pad(trace[part], (before, after), "edge"), width).sum(axis=1)
        assert_array_equal(draw.written(out, part), rounded(sums, width))


def test_difference(k, cases):
    for draw in cases():
        first, count, part, size = draw.stretch(60)
        before, after, trace, out = draw(0, 30), draw(0, 30), draw.signed(23, size), draw.junk(size)
        k.difference(trace, first, count, before, after, out)
        padded = np.pad(trace[part], (before, after), "edge")
        assert_array_equal(draw.written(out, part), padded[before + after :] - padded[:count])


def test_roughness(k, cases):
    for draw in cases():
        count, lanes = draw(1, 40), draw(0, 255)
        wave, (slopes, bends) = draw(0, 65535, count + 4, LANES), draw.junk(2, count + 4)
        k.roughness(wave, 2, count, lanes, slopes, bends, LANES)
        for out, steps in (slopes, wave[4:] - wave[:-4]), (bends, np.diff(wave[1:-1], 2, axis=0)):
            assert_array_equal(draw.written(out, slice(2, -2)), 4 * np.abs(steps) @ lanes_of(lanes))


def test_distance(k, cases):
    for draw in cases():
        wave, one, other, lanes = draw(0, 65535, 9, LANES), draw(0, 8), draw(0, 8), draw(0, 255)
        exact = np.abs(wave[one] - wave[other]) @ lanes_of(lanes)
        assert k.distance(wave, one, other, lanes, LANES) == exact


def test_run_end(k, cases):
    for draw in cases(200):
        values, (start, stop, path) = draw(0, 2**22, 128), walk(draw, 128)
        level, core, patience = draw(0, 2**22), draw(0, 20), draw(0, 4)
        sums = np.cumsum([0, *(np.minimum(values[path[1:]], 2 * level) - level)])
        sunk = np.flatnonzero(sums < np.maximum.accumulate(sums) - patience * level)
        end = min(sunk[sunk > core], default=len(sums))
        assert k.run_end(values, start, stop, level, core, patience) == path[sums[:end].argmax()]


def test_mean(k, cases):
    for draw in cases(150):
        first, count, part, _ = draw.stretch(64)
        fraction = draw(0, 15)
        trace = draw.signed(TRACE_BITS, first + count + (fraction > 0))
        sum_q4 = trace[part].sum() * (16 - fraction) + trace[first + 1 :].sum() * fraction
        assert k.mean(trace, first * 16 + fraction, count) == rounded(sum_q4, 16 * count)


def test_tilt(k, cases):
    for draw in cases():
        fade = draw(1, 512)
        first, count, part, size = draw.stretch(fade)
        trace, amount = draw.signed(TRACE_BITS, size), draw.signed(20)
        exact = trace.copy()
        exact[part] -= rounded(amount * (fade - np.arange(count)), fade)
        k.tilt(trace, first, count, amount, fade)
        assert_array_equal(trace, exact)


def test_add_magnitude(k, cases):
    for draw in cases():
        first, count, part, size = draw.stretch(60)
        trace, level, out = draw.signed(24, size), draw.signed(24), draw(0, 2**29, size)
        exact = out.copy()
        exact[part] += np.abs(trace[part] - level)
        k.add_magnitude(trace, first, count, level, out)
        assert_array_equal(out, exact)


def test_add_squares(k, cases):
    for draw in cases():
        first, count, part, size = draw.stretch(60)
        trace, level = draw.signed(TRACE_BITS, size), draw.signed(TRACE_BITS)
        out = draw(0, 2**29, size)
        exact = out.copy()
        exact[part] += np.minimum(rounded((trace[part] - level) ** 2, 256), 2**28)
        k.add_squares(trace, first, count, level, out)
        assert_array_equal(out, exact)


def test_first_beyond(k, cases):
    for draw in cases(150):
        values, (start, stop, path) = draw.signed(30, 40), walk(draw, 40)
        sign, level = draw.sign(), draw.signed(30)
        exact = next(iter(path[sign * values[path] >= sign * level]), -1)
        assert k.first_beyond(values, start, stop, sign, level) == exact


def test_moment(k, cases):
    for draw in cases(150):
        first, count, part, size = draw.stretch(64)
        trace, u = draw.signed(TRACE_BITS, size), np.arange(1 - count, count, 2)
        for order, weights in (1, u), (2, (3 * u**2 - count**2 + 1) // 12):
            if draw(0, 3) == 0:  # the worst case
                trace[part] = np.sign(weights) << TRACE_BITS
            values = np.clip(rounded(trace[part] - trace[first + count // 2], 4), -(2**15), 2**15)
            assert k.moment(trace, first, count, order) == values @ weights
            assert abs(values @ weights) < 2**30


def test_interleave(k, cases):
    for draw in cases():
        first, count, lane = draw(0, 9), draw(1, 32), draw(0, 7)
        trace, level = draw.signed(TRACE_BITS, first + 2 * count - 1), draw.signed(TRACE_BITS)
        out = draw.junk(count + 1, LANES)
        k.interleave(trace, first, count, level, lane, out)
        assert_array_equal(draw.written(out, (slice(count), lane)), trace[first::2] - level)


def test_likeness(k, cases):
    """Rounding turns each vector by at most its error's length over its own."""
    for draw in cases(150):
        frames, chosen = draw(1, 32), draw(0, 1, LANES) * 256
        one, other = draw.signed(20, frames, LANES), draw.signed(20, frames, LANES)
        score = k.likeness(one, other, frames, chosen) / 2**14
        a, b = one[:, chosen > 0].ravel(), other[:, chosen > 0].ravel()
        norms = np.linalg.norm(a), np.linalg.norm(b)
        unit = max(1, np.abs([a, b]).max(initial=0) / 2**9)
        if min(norms) == 0:
            assert score == 0
        elif (slack := unit * (np.sqrt(len(a)) + 4) / min(norms)) < 0.5:
            assert abs(score - a @ b / np.prod(norms)) <= slack + 2**-14


def test_mean_direction(k, cases):
    for draw in cases(100):
        first, count, part, size = draw.stretch(140)
        vectors, level = draw.signed(18, 3, size), draw.signed(18)
        squares, least = rounded((vectors**2).sum(axis=0), 256), draw(40**2, 2**28)
        taken = squares[part] >= least
        cosines = vectors[0, part][taken] / np.linalg.norm(vectors[:, part][:, taken], axis=0)
        result = k.mean_direction(vectors[0] + level, first, count, level, squares, least)
        exact = 1024 * cosines.mean() if taken.any() else 0
        assert abs(result - exact) <= (1 + 1024 / (np.sqrt(least) - 1) if taken.any() else 0)
