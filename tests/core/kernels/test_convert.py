import numpy as np
import pytest
from numpy.testing import assert_array_equal

from ecgcore.layout import FS_HZ, LANES, NO_SAMPLE


def test_microvolts(k, cases):
    for draw in cases(150):
        width, slots = draw(1, LANES), draw(30, 60)
        frames, at, gain_q18 = draw(1, 30), draw(0, slots - 1), draw.sign() * draw(262, 1000 << 18)
        most = min(2**24, 2**39 // abs(gain_q18))
        first, last = sorted(draw(0, frames - 1, 2))
        low, high, queue = draw(-most, 0), draw(0, most), draw(-most, most, slots, width)
        queue[draw(0, slots - 1)] = draw(-(2**31) + 1, 2**31 - 1)
        out = draw.junk(frames + 1, width)
        k.microvolts(queue, slots, at, first, last, frames, low, high, gain_q18, out, width)
        counts = queue[(at + np.clip(np.arange(frames), first, last)) % slots]
        exact = np.where(
            (low < counts) & (counts < high), (counts * gain_q18 + 2**17) >> 18, NO_SAMPLE
        )
        assert_array_equal(draw.written(out, slice(frames)), exact)


@pytest.mark.parametrize("rate_hz", [200, 250, 256, 360, 512, 999, 1000])
def test_resample(k, cases, rate_hz):
    """Each weight may be off by its rounding, and by a 256th of a step of the pulse."""
    higher_hz, frames = max(rate_hz, FS_HZ), 12
    reach = -(-4 * higher_hz // FS_HZ)
    pulse = np.rint(2**14 * FS_HZ / higher_hz * np.sinc(np.arange(82) / 16) ** 3).astype(int)
    for draw in cases(8):
        width, phase = draw(1, LANES), draw(0, FS_HZ - 1)
        times = reach - 1 + (phase + np.arange(frames) * rate_hz) / FS_HZ
        uv = draw.signed(20, width) + draw(-(2**14), 2**14 - 1, int(times[-1]) + reach + 1, width)
        uv[draw(0, len(uv) - 1), 0] = NO_SAMPLE
        out = draw.junk(frames + 1, width)
        k.resample(uv, rate_hz, phase, reach, pulse, frames, out, width)
        for time, made in zip(times, draw.written(out, slice(frames)), strict=True):
            taps = int(time) + np.arange(1 - reach, reach + 1)
            weights = np.interp(16 * abs(taps - time) * FS_HZ / higher_hz, np.arange(82), pulse)
            rises, lost = uv[taps] - uv[int(time)], (uv[taps] == NO_SAMPLE).any(axis=0)
            slack = (
                0.5
                + np.abs(rises).sum(axis=0) * (0.5 + 2 * np.abs(np.diff(pulse)).max() / 256) / 2**14
            )
            assert_array_equal(made == NO_SAMPLE, lost)
            assert (abs(made - uv[int(time)] - weights @ rises / 2**14) <= slack)[~lost].all()
