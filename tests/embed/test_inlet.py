import numpy as np
import pytest
from numpy.testing import assert_array_equal

from ecgcart.analysis import backends
from ecgcore.layout import FS_HZ, NO_SAMPLE
from ecgembed import LOST, inlet
from ecgembed.inlet import Inlet

RATES_HZ = [200, 250, 256, 360, 500, 512, 1000]


def make(rate_hz, gain=1, rails=None, backlog_ms=0):
    return Inlet(backends.load("c"), bytes(1), rate_hz, gain, rails, backlog_ms)


def drain(it, last=False):
    made = []
    while frames := it.take(it.written, last):
        made += list(it.block[0:frames])
    return made


def convert(it, counts, unread=range(0)):
    made = []
    for k, count in enumerate(counts):
        it.put(int(count))
        made += [] if k in unread else drain(it)
    return np.array(made + drain(it, last=True))


def sine(hz, rate_hz, samples):
    return 1000 * np.sin(2 * np.pi * hz * np.arange(samples) / rate_hz)


def test_the_pulse_is_the_one_that_its_comment_names():
    x = np.arange(64) / 16
    window = np.i0(5 * np.sqrt(1 - (x / 4) ** 2)) / np.i0(5)
    assert_array_equal(inlet._PULSE_Q14, np.rint(2**14 * np.sinc(x) * window))


@pytest.mark.parametrize("rate_hz", RATES_HZ)
@pytest.mark.parametrize("hz", [1, 17, 60])
def test_a_wave_keeps_its_size_and_time_on_any_offset(rate_hz, hz):
    made = convert(make(rate_hz), np.rint(400_000 + sine(hz, rate_hz, rate_hz)))
    assert len(made) == FS_HZ
    assert np.abs(made - 400_000 - sine(hz, FS_HZ, FS_HZ))[10:-10].max() < 2 + hz / 10


def test_what_lies_above_the_cores_band_does_not_fold_into_it():
    made = convert(make(1000), np.rint(sine(450, 1000, 1000)))
    assert np.abs(made[10:-10]).max() < 5


@pytest.mark.parametrize("gain", [0.0476837, 0.5, -5, 805.66])
def test_counts_become_microvolts(gain):
    counts = np.rint(sine(3, FS_HZ, 100) / abs(gain))
    assert np.abs(convert(make(FS_HZ, gain), counts) - counts * gain).max() < 0.55


@pytest.mark.parametrize("count", [LOST, 0, 4095, 2**31 - 1])
@pytest.mark.parametrize(("rate_hz", "gap"), [(500, (100, 100)), (250, (192, 207))])
def test_a_lost_or_clipped_sample_is_a_gap_and_harms_nothing_else(count, rate_hz, gap):
    counts = np.full(200, 2000)
    counts[100] = count
    made = convert(make(rate_hz, rails=(0, 4095)), counts)
    assert_array_equal(np.flatnonzero(made != 2000), np.arange(gap[0], gap[1] + 1))
    assert set(made) == {2000, NO_SAMPLE}


@pytest.mark.parametrize("rate_hz", RATES_HZ)
def test_samples_wait_for_the_backlog_and_after_that_are_a_gap_of_the_same_length(rate_hz):
    counts = np.rint(sine(7, rate_hz, 2 * rate_hz))
    prompt = convert(make(rate_hz), counts)
    for first in range(rate_hz // 2, rate_hz * 6 // 10, rate_hz // 50):
        late = range(first, first + rate_hz * 3 // 10)
        assert_array_equal(convert(make(rate_hz, backlog_ms=300), counts, late), prompt)
    it = make(rate_hz, backlog_ms=300)
    made = convert(it, counts, range(rate_hz // 2, rate_hz * 3 // 2))
    lost = made == NO_SAMPLE
    assert_array_equal(made[~lost], prompt[~lost])
    assert 600 <= it.overrun_ms == 2 * lost.sum() <= 800


@pytest.mark.parametrize("rate_hz", [360, 1000])
def test_the_count_of_samples_wraps_unnoticed(rate_hz):
    counts, it = np.rint(sine(7, rate_hz, rate_hz + 1)), make(rate_hz)
    it.written = it._cycle - 100
    it.restart(it.written)
    assert_array_equal(convert(it, counts), convert(make(rate_hz), counts))
