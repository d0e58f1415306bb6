import numpy as np
import pytest
from numpy.testing import assert_array_equal

CELLS = 48


def rounded(above, below):
    return (2 * above + below) // (2 * below)


def edges(draw, cells):
    return draw(0, 2000) + np.r_[0, np.cumsum(draw(1, 120, cells))]


def test_cell_means(k, cases):
    for draw in cases():
        cells, shift, trace = draw(1, 20), draw.signed(9), draw.signed(20, 300)
        at, low, high, out = edges(draw, cells), draw(0, 150), draw(150, 299), draw.junk(cells + 2)
        k.cell_means(trace, at, cells, shift, low, high, out)
        sixteenths = trace[((np.arange(at[-1]) + shift) >> 4).clip(low, high)]
        exact = rounded(np.add.reduceat(sixteenths, at[:-1]), np.diff(at))
        assert_array_equal(draw.written(out, slice(cells)), exact)


def test_normalise(k, cases):
    for draw in cases():
        values, counted, level = draw.signed(19, CELLS), draw(1, CELLS), draw.signed(19)
        least, limit, before = draw(1, 200), draw(1, 8), values.copy()
        size = k.normalise(values, CELLS, counted, level, least, limit)
        deviation = np.abs(before[:counted] - before[:counted].mean()).mean()
        assert size == pytest.approx(min(least + deviation, 65535), abs=1)
        exact = 1024 * ((before - level) / size).clip(-limit, limit)
        assert values == pytest.approx(exact, abs=0.5)


def test_distances(k, cases):
    for draw in cases():
        at, origin, unit, limit = edges(draw, CELLS), draw(0, 1 << 17), draw(20, 90), draw(1, 4)
        origin, channel, out = origin >> draw(0, 6), draw(0, 3), draw.junk(4 * CELLS)
        k.distances(at, CELLS, origin, unit, limit, channel, out)
        exact = 1024 * ((at[:-1] - origin) / 16 / unit).clip(-limit, limit)
        assert draw.written(out, slice(channel, None, 4)) == pytest.approx(exact, abs=0.5)


def test_approach(k, cases):
    for draw in cases():
        first, count, part, size = draw.stretch(40)
        target, values, gain = draw.signed(19, count), draw.signed(19, size), draw(0, 1024)
        exact = values.copy()
        exact[part] += rounded((target - values[part]) * gain, 1024)
        k.approach(target, count, gain, values, first)
        assert_array_equal(values, exact)


def test_offsets(k, cases):
    for draw in cases():
        at, outputs, terms = draw(0, 9), draw(1, 16), draw.signed(11, 4)
        weights, out = draw(0, 255, at + 4 * outputs), draw.junk(17)
        k.offsets(weights, at, terms, 4, outputs, out)
        exact = terms @ (weights[at:].reshape(4, outputs) - 128)
        assert_array_equal(draw.written(out, slice(outputs)), exact)


def test_convolve(k, cases):
    for draw in cases(40):
        cells, apart, fold, at = draw(1, 10), draw(1, 4), draw(-1, 1), draw(0, 9)
        (inputs, taps), outputs = ((1, 7), (16, 1), (16, 3), (4, 3))[draw(0, 3)], 8 * draw(1, 2)
        source = draw(-32767, 32767, cells, inputs) * (draw.rng.random((cells, inputs)) < 0.8)
        weights, offsets = draw(0, 255, at + taps * inputs * outputs), draw.signed(20, outputs)
        out, keep = draw.signed(14, cells, outputs), draw(0, 1)
        padded = np.pad(source, ((taps // 2 * apart,) * 2, (0, 0)))
        by_tap = weights[at:].reshape(taps, inputs, outputs) - 128
        sums = sum(padded[tap * apart :][:cells] @ by_tap[tap] for tap in range(taps))
        exact = keep * out + rounded(sums + offsets, 64)
        k.convolve(
            weights, at, source, cells, inputs, taps, apart, offsets, outputs, fold, keep, out
        )
        assert_array_equal(out, np.where(exact < 0, fold * exact, exact).clip(-32767, 32767))


def test_expect(k, cases):
    for draw in cases(40):
        at, outputs, out = edges(draw, CELLS), draw(-32767, 32767, CELLS, 8), draw.junk(4)
        outputs >>= draw(0, 5)
        scores, places, spreads, evidence = outputs.T[:4] / 1024
        farthest = draw(16, 2048)
        k.expect(outputs, at, CELLS, farthest, out)
        odds = 16 ** (scores - scores.max())
        ends = (at[:-1] + np.diff(at) * (places + 0.5)).clip(0, 8192)
        end = np.average(ends, weights=odds**2)
        squares = np.minimum([abs(ends - end), 64 * 2**spreads], [[farthest], [2048]]) ** 2
        error = np.sqrt(np.average(squares.sum(axis=0), weights=odds))
        assert draw.written(out, slice(3))[:2] == pytest.approx([end, error], abs=2)
        assert out[2] == pytest.approx(1024 * np.average(evidence, weights=odds), abs=8)


def test_subtract_wave(k, cases):
    for draw in cases():
        first, _, part, size = draw.stretch(200)
        at, end_q4, step_q10 = draw(0, 9), draw(0, 4000), draw(1500, 4000)
        points, trace = draw.signed(20, at + 32), draw.signed(19, size)
        points[[at, -1]] = 0
        places = end_q4 / 16 + np.arange(-31, 1) * step_q10 / 1024
        exact = trace.astype(float)
        exact[part] -= np.interp(np.arange(size)[part], places, points[at:])
        k.subtract_wave(points, at, 32, end_q4, step_q10, first, part.stop, trace)
        assert trace == pytest.approx(exact, abs=0.5 + np.abs(np.diff(points[at:])).max() / 512)


def test_unevenness(k, cases):
    for draw in cases():
        values = draw.signed(20, draw(1, 32))
        assert k.unevenness(values, len(values)) == np.abs(np.diff(values, 2)).sum()
