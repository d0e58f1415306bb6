import numpy as np
from numpy.testing import assert_array_equal

from ecgcore.layout import BEAT_FRAMES, LANES, RING_FRAMES, WAVE_ZERO

LEVELS = 1 << 18  # Q2 µV wrap here


def nearest(values):
    return np.floor(values + 0.5)


def beat_in_a_ring(draw):
    """The kernels' first five arguments, and the beat against its baseline in Q2 µV."""
    at, since = draw(-200, 30000), draw(-512, 512 - BEAT_FRAMES)
    level, drift = draw(0, LEVELS - 1, LANES), draw.signed(20, LANES)
    uv = level // 4 + draw(-32767, 32767, BEAT_FRAMES, LANES)
    ring = draw.junk(RING_FRAMES, LANES)
    ring[np.arange(at, at + BEAT_FRAMES) % RING_FRAMES] = uv % 65536
    beat = 4 * uv - level - nearest(np.outer(since + np.arange(BEAT_FRAMES), drift) / 256)
    return (ring, at, since, level, drift), beat


def test_levels(k, cases):
    for draw in cases(30):
        at, frames, out = draw(-200, 30000), draw(1, 64), draw.junk(LANES)
        uv = draw(0, 65535, LANES) + draw(-16383, 16383, frames, LANES)
        ring = draw.junk(RING_FRAMES, LANES)
        ring[np.arange(at, at + frames) % RING_FRAMES] = uv % 65536
        k.levels(ring, at, frames, out, LANES)
        assert_array_equal(out, nearest(4 * uv.sum(axis=0) / frames) % LEVELS)


def test_drifts(k, cases):
    for draw in cases(150):
        level, rise = draw(0, LEVELS - 1, LANES), draw(-(2**17), 2**17 - 1, LANES)
        apart, out = draw.sign() * draw(0, 1500), draw.junk(LANES)
        k.drifts(level, (level + rise) % LEVELS, apart, out)
        assert_array_equal(out, nearest(256 * rise / apart) if abs(apart) >= 32 else 0)
        assert np.abs(out).max() <= 2**20


def test_sway_sums(k, cases):
    for draw in cases(8):
        sums, seen = draw.junk(4, LANES), [[] for _ in range(LANES)]
        for _ in range(63):
            level, drift, since = draw(0, LEVELS - 1, LANES), draw.signed(20, LANES), draw(0, 512)
            rise, lanes = draw.signed(16, LANES), draw(0, 255)
            uv = np.clip(nearest((rise - nearest(drift * since / 256)) / 4), -2048, 2047)
            for lane in np.flatnonzero(lanes >> np.arange(LANES) & 1):
                seen[lane].append(uv[lane])
            counts = np.array([len(it) for it in seen])
            k.sway_sums((level + rise) % LEVELS, since, level, drift, lanes, counts, *sums)
        for lane in np.flatnonzero(counts):
            x = np.array(seen[lane])
            assert_array_equal(sums[:, lane], [x[-1], x.sum(), x @ x, np.sum(np.diff(x) ** 2)])


def test_weigh(k, cases):
    for draw in cases(12):
        known, half, full = draw(0, 255), draw(1, 180), draw(1, 2**14)
        state, exact = np.zeros((2, 3, LANES), int)
        for _ in range(63):
            closed, running = draw(0, 2**17 - 1, 2, LANES)
            lanes, gains = draw(0, 255), draw.junk(LANES)
            k.weigh(closed, running, lanes, known, half, full, *state, gains)
            taken, is_known = (mask >> np.arange(LANES) & 1 for mask in (lanes, known))
            nearer = np.minimum(
                np.where(is_known, closed, np.inf), np.where(exact[0], running, np.inf)
            )
            distance = np.where(np.isinf(nearer), 0, nearer)
            curve = nearest(full * half**2 / (half**2 + np.minimum(distance, 2**14) ** 2))
            weight = taken * np.maximum(np.where(is_known, curve, full // 32), 1)
            share = np.minimum(nearest(weight * distance / 512), 4096)
            exact += np.array([taken, weight, share**2], int)
            assert_array_equal(state, exact)
            assert_array_equal(gains, nearest(2**14 * weight / np.maximum(exact[1], 1)))


def test_residuals(k, cases):
    for draw in cases(40):
        arguments, beat = beat_in_a_ring(draw)
        wave, out = draw(0, 65535, BEAT_FRAMES, LANES), draw.junk(LANES)
        zero_first, zero_count, zero, _ = draw.stretch(64)
        first, count = draw(0, 3), draw(1, BEAT_FRAMES // 4)
        k.residuals(*arguments, wave, zero_first, zero_count, first, count, out, LANES)
        apart = np.clip(beat, -(2**15), 2**15 - 1) - wave + nearest(wave[zero].mean(axis=0))
        assert_array_equal(out, nearest(np.abs(apart[first::4][:count]).mean(axis=0)))


def test_average_in(k, cases):
    outcomes = set()
    for draw in cases(40):
        arguments, beat = beat_in_a_ring(draw)
        wave, gains = draw(0, 65535, BEAT_FRAMES, LANES), draw(0, 2**14, LANES)
        clipped = np.clip(beat, -(2**15), 2**15 - 1)
        exact = wave + (WAVE_ZERO + clipped - wave) * gains / 2**14
        saturated = k.average_in(*arguments, gains, wave, LANES)
        assert_array_equal(wave, nearest(exact))
        assert saturated == ((clipped != beat).any(axis=0) & (gains > 0)) @ 2 ** np.arange(LANES)
        outcomes.add(bool(saturated) if gains.any() else None)
    assert outcomes >= {True, False}
