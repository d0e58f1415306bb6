"""A kernel on narrow frames does what it does on eight lanes of which the last are empty."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from ecgcore.layout import BEAT_FRAMES, HOP_HISTORY, LANES, RING_FRAMES, TICK_HISTORY, WAVE_ZERO


class Frames:
    """An argument that is as wide as the frames. `empty` is what a lane without a signal holds."""

    def __init__(self, values, empty=0):
        self.values, self.empty = values, empty

    def cut(self, width, to):
        return np.where(np.arange(LANES) < width, self.values, self.empty)[:, :to].copy()


def calls(draw, width):
    def frames(low, high, count, empty=0):
        return Frames(draw(low, high, count, LANES), empty)

    def by_lane(low, high, *rows):
        return draw(low, high, *rows, LANES) * (np.arange(LANES) < width)

    def zeros(*shape):
        return np.zeros(shape, int)

    at, mask = RING_FRAMES - draw(1, 40), draw(0, (1 << width) - 1)  # so that the ring's end is met
    ring, wave = frames(0, 600, RING_FRAMES), frames(0, 65535, BEAT_FRAMES, WAVE_ZERO)
    ticks = frames(0, 65535, TICK_HISTORY, WAVE_ZERO)
    slopes, template = frames(-9999, 9999, 30), frames(-9999, 9999, 20)
    beat = ring, at, -50, by_lane(0, 2400), by_lane(-999, 999)
    return {
        "empty_ring": (ring, zeros(7, LANES)),
        "condition": (frames(-900, 900, 60), 5, 50, ring, at, zeros(7, LANES), 1500, 9999, 64),
        "tick_slopes": (ring, at, ticks, 60, zeros(HOP_HISTORY, LANES), 3),
        "envelope": (ticks, 60, by_lane(0, 256), 2, zeros(32), *zeros(2, TICK_HISTORY)),
        "cut_slopes": (ring, at, 30, slopes),
        "project": (slopes, 30, by_lane(-256, 256), draw(0, 1), zeros(30)),
        "back_project": (slopes, 30, draw.signed(12, 30), zeros(LANES)),
        "compare": (slopes, 7, template, 20, zeros(LANES), zeros(LANES)),
        "blend": (slopes, 7, template, 20, by_lane(0, 256), 3),
        "levels": (ring, at, 50, zeros(LANES)),
        "residuals": (*beat, wave, 3, 10, 20, 30, zeros(LANES)),
        "average_in": (*beat, by_lane(0, 2**14), wave),
        "mix": (wave, 3, 40, by_lane(-512, 512, 2), 1, zeros(43)),
        "roughness": (wave, 2, 40, mask, zeros(42), zeros(42)),
        "distance": (wave, 3, 9, mask),
    }


@pytest.mark.parametrize("width", [1, 3, 7])
def test_narrow_frames(k, cases, width):
    for name, given in calls(next(cases()), width).items():
        narrow, full = (
            [it.cut(width, to) if isinstance(it, Frames) else np.array(it) for it in given]
            for to in (width, LANES)
        )
        assert k.call(name, [*narrow, width]) == k.call(name, [*full, LANES]), name
        for ours, theirs in zip(narrow, full, strict=True):
            cut = theirs if ours.shape == theirs.shape else theirs[:, :width]
            assert_array_equal(ours, cut, name)
