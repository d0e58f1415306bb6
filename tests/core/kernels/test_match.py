import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.testing import assert_array_equal

from ecgcore.layout import LANES, RING_FRAMES

SLOPE_BITS = 18
COMPOSITE_BITS = 12


def test_cut_slopes(k, cases):
    for draw in cases(20):
        at, frames = draw(-200, 30000), draw(1, 108)
        uv = draw(0, 65535, LANES) + draw(-3276, 3276, frames + 10, LANES).cumsum(axis=0)
        ring, out = draw.junk(RING_FRAMES, LANES), draw.junk(frames + 1, LANES)
        ring[np.arange(at - 5, at + frames + 5) % RING_FRAMES] = uv % 65536
        k.cut_slopes(ring, at, frames, out, LANES)
        assert_array_equal(draw.written(out, slice(frames)), 8 * (uv[10:] - uv[:-10]))


def test_unit_axis(k, cases):
    """Two roundings and a shift each cost a unit of the scaled axis, and the last one a half."""
    for draw in cases(300):
        axis, quality, weights = draw.signed(30, LANES), draw(0, 256, LANES), draw.junk(LANES)
        k.unit_axis(axis, quality, weights)
        assert np.abs(weights).sum() <= 2**11 + 4
        assert not weights[quality == 0].any()
        exact = axis * (quality / 256) ** 2
        unit = max(1, np.abs(axis[quality > 0]).max(initial=0) / 2**17)
        if (length := np.abs(exact).sum()) > 32 * unit:
            slack = 2**11 * 2 * unit * (1 + LANES) / (length - 16 * unit)
            assert np.abs(weights - 2**11 * exact / length).max() <= 0.5 + slack


def test_project(k, cases):
    for draw in cases():
        frames, rectify = draw(1, 108), draw(0, 1)
        slopes, out = draw.signed(SLOPE_BITS, frames, LANES), draw.junk(frames + 1)
        weights = draw.signed(8, LANES)
        k.project(slopes, frames, weights, rectify, out, LANES)
        exact = (np.abs(slopes) if rectify else slopes) @ weights
        shift = max(0, int(np.abs(exact).max()).bit_length() - COMPOSITE_BITS)
        assert_array_equal(draw.written(out, slice(frames)), np.floor(exact / 2**shift + 0.5))


def test_back_project(k, cases):
    for draw in cases():
        frames, axis = draw(1, 63), draw.junk(LANES)
        slopes, composite = (
            draw.signed(SLOPE_BITS, frames, LANES),
            draw.signed(COMPOSITE_BITS, frames),
        )
        k.back_project(slopes, frames, composite, axis, LANES)
        assert_array_equal(axis, np.floor(slopes.T * composite / 64 + 0.5).sum(axis=1))


def test_correlate(k, cases):
    """Each floored root, and the first quotient, is off by less than one."""
    for draw in cases(80):
        frames, lags = draw(1, 63), draw(1, 49)
        signal = draw.signed(COMPOSITE_BITS, frames + lags - 1)
        template, out = draw.signed(COMPOSITE_BITS, frames), draw.junk(lags + 1)
        k.correlate(signal, template, frames, lags, out)
        size = np.linalg.norm(template)
        windows = sliding_window_view(signal, frames)
        for window, score in zip(windows, draw.written(out, slice(lags)), strict=True):
            if (norm := np.linalg.norm(window)) * size == 0:
                assert score == 0
            elif min(norm, size) > 8:
                slack = 1.3 / norm + 2.5 / size + 2**-14
                assert abs(score / 2**14 - window @ template / (norm * size)) <= slack


def test_compare(k, cases):
    for draw in cases():
        lag, frames, part, size = draw.stretch(63)
        slopes, template = (draw.signed(SLOPE_BITS, count, LANES) for count in (size, frames))
        errors, sizes = draw.junk(2, LANES)
        k.compare(slopes, lag, template, frames, errors, sizes, LANES)
        assert_array_equal(errors, np.floor(np.abs(slopes[part] - template).sum(0) / 16 + 0.5))
        assert_array_equal(sizes, np.floor(np.abs([slopes[part], template]).sum((0, 1)) / 16 + 0.5))


def test_blend(k, cases):
    for draw in cases():
        lag, frames, part, size = draw.stretch(63)
        slopes, template = (draw.signed(SLOPE_BITS, count, LANES) for count in (size, frames + 1))
        gains, shift, exact = draw(0, 256, LANES), draw(0, 6), template.astype(float)
        exact[:-1] += (slopes[part] - template[:-1]) * gains / 256 / 2**shift
        k.blend(slopes, lag, template, frames, gains, shift, LANES)
        assert_array_equal(template, np.floor(exact + 0.5))


def test_centroid(k, cases):
    for draw in cases(150):
        frames = draw(1, 128)
        composite = draw(0, 2**COMPOSITE_BITS, frames)
        exact = composite @ (np.arange(frames) - frames // 2) * 1024 / max(composite.sum(), 1)
        assert k.centroid(composite, frames) == np.floor(exact + 0.5)


def test_lanes_alike(k, cases):
    for draw in cases():
        errors, sizes = draw(0, 2**21, LANES), draw(0, 2**21, LANES)
        least, pct = draw(0, 2**21), draw(0, 100)
        alike = (sizes > least) & (errors < sizes * pct / 100)
        assert k.lanes_alike(errors, sizes, least, pct) == alike @ 2 ** np.arange(LANES)


def test_keep_lanes(k, cases):
    for draw in cases():
        values, lanes, out = draw.signed(30, LANES), draw(0, 255), draw.junk(LANES)
        k.keep_lanes(values, lanes, out)
        assert_array_equal(out, values * (lanes >> np.arange(LANES) & 1))
