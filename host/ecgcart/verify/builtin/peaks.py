"""An envelope with thousands of peaks of every size and timing, for the detector."""

import numpy as np

from ecgcore.layout import HOP_FRAMES, HOP_TICKS, LANES
from ecgcore.params.detection import FLOOR_REACH_HOPS, PEAK_REACH_TICKS

from ..reference.envelope import Envelope
from .hearts import spread

HOPS = 12_000
BEATS = 14  # in a stretch with one rate and one size


def drill(number: int) -> Envelope:
    dice = np.random.default_rng([4, number])
    heights, bends = np.zeros((2, HOPS * HOP_TICKS))
    tick, end = int(dice.integers(400)), (HOPS - 4 * FLOOR_REACH_HOPS) * HOP_TICKS
    rr, size = 80.0, 400.0
    while tick < end:
        rr = np.clip(rr * spread(dice, 0.6, 1.6), 30, 230)
        size = np.clip(size * spread(dice, 0.4, 2.5), 25, 3000)
        for _ in range(BEATS):
            cycle = int(rr * dice.choice([1, 1, 1, 1, dice.uniform(0.5, 2)]))
            cycle += int(dice.uniform(100, 500)) * (dice.random() < 0.04)
            qrs = size * dice.choice([1, 1, 1, spread(dice, 0.08, 3)]) * dice.normal(1, 0.05)
            # The beat, then what may pass for a T wave, for a P wave, and for either.
            waves = [(0, qrs, dice.uniform(0.8, 1.4))]
            times = [dice.integers(21, 66), cycle - dice.integers(21, 36), dice.integers(cycle)]
            for at in map(int, times):
                if dice.random() < 0.45:
                    waves.append((at, size * spread(dice, 0.06, 1.3), dice.uniform(0.3, 1.4)))
            for at, height, sharpness in waves:
                near = heights[
                    max(tick + at - PEAK_REACH_TICKS, 0) : tick + at + PEAK_REACH_TICKS + 1
                ]
                if 0 <= tick + at < end and not near.any():
                    heights[tick + at], bends[tick + at] = height, height * sharpness
            tick += cycle
    heights, bends = np.round([heights * HOP_FRAMES, bends * HOP_FRAMES]) / HOP_FRAMES
    live_lanes = np.repeat(dice.integers(4, size=HOPS // 100), 100)
    return Envelope(heights, bends, np.ones((HOPS, LANES)), np.zeros(HOPS), live_lanes)
