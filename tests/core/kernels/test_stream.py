import numpy as np
import pytest
from numpy.testing import assert_array_equal

from ecgcart.verify.reference.condition import resume, steps_of
from ecgcore.layout import (
    FS_HZ,
    HOP_HISTORY,
    INPUT_LIMIT_UV,
    LANES,
    NO_SAMPLE,
    RING_FRAMES,
    TICK_HISTORY,
    WAVE_ZERO,
)
from ecgcore.params.detection import HUM_NUDGE_UV, JUMP_UV, SLEW_UV

STATE = (7, LANES)
LIMITS = (JUMP_UV, SLEW_UV << 6, HUM_NUDGE_UV << 6)


def test_empty_ring(k, cases):
    for draw in cases(3):
        ring, state = draw.junk(RING_FRAMES, LANES), draw.junk(*STATE)
        k.empty_ring(ring, state, LANES)
        assert not ring.any()
        assert_array_equal(draw.written(state, slice(3)).T, [[NO_SAMPLE, 0, 0]] * LANES)


def test_condition(k, cases):
    """Against the float recursion from the same state: offsets, mains, slews, jumps and gaps."""
    for draw in cases(8):
        time_s = np.arange(400)[:, None] / FS_HZ
        mains = draw(0, 500, LANES) * np.sin(2 * np.pi * draw.rng.choice([50, 60], LANES) * time_s)
        walk = draw.rng.integers(-40, 40, (400, LANES), endpoint=True).cumsum(axis=0)
        block = (draw(-(10**6), 10**6, LANES) + mains + walk).astype(int)
        block[100:, 1] += JUMP_UV // 2
        block[100:, 2] -= JUMP_UV + 1000
        block[200:210, 3] = NO_SAMPLE
        block[300, 4] = draw.sign() * (INPUT_LIMIT_UV + 1)
        steps, at = steps_of(block), draw(0, 30000)
        ring, state, losses, errors = (
            np.zeros((RING_FRAMES, LANES), int),
            np.zeros(STATE, int),
            [],
            [],
        )
        k.empty_ring(ring, state, LANES)
        for first in range(0, 400, 100):
            exact = [
                resume(steps[first : first + 100, lane], level, backlog, mains)
                for lane, (_, level, backlog, *mains) in enumerate(state.T / 64)
            ]
            losses.append(k.condition(block, first, 100, ring, at + first, state, *LIMITS, LANES))
            uv = ring.take(at + first + np.arange(100), axis=0, mode="wrap")
            errors.append((uv - np.transpose(exact) + 2**15) % 2**16 - 2**15)
        assert losses == [0xFF, 0b100, 0b1000, 0b10000]
        assert not np.roll(ring, -at, axis=0)[400:].any()
        assert np.abs(errors).max() < 2
        assert abs(np.mean(errors)) < 0.15  # it rounds


@pytest.mark.parametrize("hz", [50, 60])
def test_condition_saturates_on_any_mains_without_overflow(k, hz):
    """Locking on to 1 mV takes three seconds."""
    wave = np.sin(2 * np.pi * hz * np.arange(1000) / FS_HZ)
    block = np.outer(wave, np.linspace(1000, 40000, LANES)).astype(int)
    ring, state = np.zeros((RING_FRAMES, LANES), int), np.zeros(STATE, int)
    assert [k.condition(block, 0, 1000, ring, 0, state, *LIMITS, LANES) for _ in range(2)] == [0, 0]
    uv = np.unwrap(ring[:1000], period=1 << 16, axis=0)
    assert np.ptp(uv[-100:, 0]) < 10
    assert np.abs(np.diff(uv, axis=0)).max() <= SLEW_UV
    assert any(site.function == "condition" for _, site in k.meter.saturations())


def test_condition_from_any_state(k, cases):
    for draw in cases(100):
        last = draw.signed(20, LANES)
        state = np.array(
            [last, draw(0, 2**22 - 1, LANES), draw(-(2**21), 2**21 - 1, LANES)]
            + [draw(-(2**19), 2**19 - 1, LANES) for _ in range(4)]
        )
        block = last + draw.signed(15, 5, LANES).cumsum(axis=0)
        block[draw(0, 4), draw(0, 7)] = draw(-(2**31), 2**31 - 1)
        ring, at = draw.junk(RING_FRAMES, LANES), draw(0, 30000)
        lost = k.condition(block, 0, 5, ring, at, state, 2**15, *LIMITS[1:], LANES)
        draw.written(ring, np.arange(at, at + 5) % RING_FRAMES)
        assert (
            lost
            == np.packbits(
                (np.abs(block) > INPUT_LIMIT_UV).any(axis=0) | jumps(last, block), bitorder="little"
            )[0]
        )
        assert np.abs(state[3:]).max() <= 2**19


def jumps(last, block):
    return (np.abs(np.diff(block, axis=0, prepend=[last])) > 2**15).any(axis=0)


def test_tick_slopes(k, cases):
    for draw in cases(30):
        uv = draw(0, 65535, LANES) + draw(-655, 655, 60, LANES).cumsum(axis=0)
        at, tick, hop = draw(-5, 30000), draw(0, 6000), draw(0, 600)
        ring = draw.junk(RING_FRAMES, LANES)
        ring[np.arange(at - 5, at + 55) % RING_FRAMES] = uv % 65536
        slopes, activity = draw.junk(TICK_HISTORY, LANES), draw.junk(HOP_HISTORY, LANES)
        k.tick_slopes(ring, at, slopes, tick, activity, hop, LANES)
        exact = (uv[10:] - uv[:-10]).reshape(10, 5, LANES).sum(axis=1)
        stored = draw.written(slopes, np.arange(tick, tick + 10) % TICK_HISTORY)
        assert_array_equal(stored - WAVE_ZERO, exact)
        assert_array_equal(draw.written(activity, hop % HOP_HISTORY), np.abs(exact).sum(axis=0))


def test_noise_floors(k, cases):
    for draw in cases():
        activity, floors = draw(0, 2**21, HOP_HISTORY, LANES), draw.junk(LANES)
        hop, reach, silence = draw(-4, 600), draw(0, 7), draw(0, 2**20)
        k.noise_floors(activity, hop, reach, silence, floors)
        near = activity.take(range(hop - reach, hop + reach + 1), axis=0, mode="wrap")
        exact = np.maximum(near[: reach + 1].min(axis=0), near[reach:].min(axis=0))
        assert_array_equal(floors, np.where(near.max(axis=0) > silence, exact, -1))


def test_lane_weights(k, cases):
    for draw in cases(150):
        floors = np.where(draw(0, 3, LANES), draw(0, 2**20, LANES), -1)
        slack, weights = draw(2, 2**20), draw.junk(LANES)
        live = np.sort(floors[floors >= 0])
        assert k.lane_weights(floors, slack, weights) == len(live)
        median = live[(len(live) - 1) // 2] if len(live) else 0
        exact = (floors >= 0) * np.minimum(1, (median + slack) / (floors + slack))
        assert_array_equal(weights, np.floor(256 * exact + 0.5))


def test_envelope(k, cases):
    for draw in cases(40):
        slopes, weights = draw(-(2**15), 2**15 - 1, TICK_HISTORY, LANES), draw(0, 256, LANES)
        tick, cap = draw(-40, 6000), draw(0, 4)
        terms, (heights, bends) = np.zeros(32, int), np.zeros((2, TICK_HISTORY), int)
        for first in tick, tick + 10:
            k.envelope(slopes + WAVE_ZERO, first, weights, cap, terms, heights, bends, LANES)
        ticks = np.arange(tick, tick + 20) % TICK_HISTORY
        turns = np.abs(slopes[ticks] - slopes[ticks - 2]) * weights / 256
        sizes = np.sort((np.abs(slopes[ticks]) * weights / 256 + turns) / 2, axis=1)
        if cap:
            sizes[:, -1] = np.minimum(sizes[:, -1], cap * sizes[:, -2])
        for sums, exact in (heights, sizes), (bends, turns):
            running = np.convolve(exact.sum(axis=1), np.ones(10))[:20]
            assert np.abs(sums[ticks] - running).max() <= 10 * (0.5 + 11 / 512)
            assert not np.delete(sums, ticks).any()


def test_find_peak(k, cases):
    found = set()
    for draw in cases(200):
        sums, tick, reach = draw(0, 2**30, TICK_HISTORY), draw(-60, 6000), draw(1, 20)
        near = [
            sums.take(range(at - reach, at + reach + 1), mode="wrap") for at in tick + np.arange(10)
        ]
        exact = next((offset for offset, it in enumerate(near) if it.argmax() == reach), -1)
        assert k.find_peak(sums, tick, reach) == exact
        found.add(exact)
    assert found >= {-1, 0, 1, 2}
