"""The QRS bounds in the face of pacing spikes and noise, in the core and in the reference."""

import numpy as np
import pytest

from ecgcart.analysis import backends
from ecgcart.verify.reference import qrs as reference
from ecgcart.verify.reference.records import Average as ReferenceAverage
from ecgcore.averager import Average
from ecgcore.layout import BEAT_CENTRE, BEAT_FRAMES, LANES, WAVE_PER_UV, WAVE_ZERO
from ecgcore.qrs import QrsBounds
from ecgcore.scratch import Scratch
from ecgcore.settings import Settings
from hearts import Beat, lobe

MS = 2.0 * (np.arange(BEAT_FRAMES) - BEAT_CENTRE)


def in_core(uv, noise_uv):
    kernels = backends.load("c")
    scratch, average = Scratch(kernels), Average(kernels, bytes(range(LANES)))
    for frame, value in enumerate(uv):
        average.wave[frame * LANES] = WAVE_ZERO + round(value * WAVE_PER_UV)
    average.sound, average.noise_q4[0] = 1, 16 * noise_uv
    bounds = QrsBounds(kernels, scratch, LANES)
    assert bounds.find(average)
    return bounds.onset_q4 / 16, bounds.j_q4 / 16, bounds.paced


def in_reference(uv, noise_uv):
    average = ReferenceAverage(beats=10)
    average.wave[:, 0], average.counts[0], average.noise_uv[0] = uv, 10, noise_uv
    bounds = reference.find(average, Settings(lanes=1), reference.UsualWidth()).bounds
    return bounds.onset, bounds.j, bounds.level < bounds.onset


@pytest.fixture(params=[in_core, in_reference])
def bounds_ms(request):
    """The onset and J point of one lead's average beat, and whether it is paced."""

    def find(uv, noise_uv=0):
        onset, j, paced = request.param(uv, noise_uv)
        return 2 * (onset - BEAT_CENTRE), 2 * (j - BEAT_CENTRE), paced

    return find


def test_a_spike_that_the_beats_were_aligned_on_is_not_the_whole_qrs(bounds_ms):
    spike = np.interp(MS, [-6, 0, 6], [0, 1500, 0])
    uv = spike - 600 * lobe(MS, 20, 110, 170) + 300 * lobe(MS, 190, 360, 500)
    onset, j, paced = bounds_ms(uv)
    assert paced
    assert (onset, j) == pytest.approx((20, 170), abs=10)


def test_a_broad_spike_that_ends_in_the_qrs_is_one_still(bounds_ms):
    spike = np.interp(MS, [-92, -82, -58, -46], [0, 400, 400, 0])
    uv = spike - 1000 * lobe(MS, -80, 0, 80)
    onset, _, paced = bounds_ms(uv)
    assert paced
    assert onset == pytest.approx(-50, abs=10)


def test_a_narrow_qrs_before_a_tall_early_t_wave_is_no_spike(bounds_ms):
    uv = 1000 * lobe(MS, -20, 0, 20) + 900 * lobe(MS, 50, 150, 230)
    onset, j, paced = bounds_ms(uv)
    assert not paced
    assert (onset, j) == pytest.approx((-20, 20), abs=8)


def test_an_atrial_spike_does_not_make_the_qrs_paced(bounds_ms):
    uv = Beat().uv(MS + 44)[:, 1] + np.interp(MS, [-210, -206, -202], [0, 2000, 0])
    onset, j, paced = bounds_ms(uv)
    assert not paced
    assert (onset, j) == pytest.approx((-44, 46), abs=10)


def test_noise_in_one_lead_seldom_carries_the_onset_into_the_p_wave(bounds_ms):
    clean = Beat(pr_ms=130).uv(MS + 44)[:, 1]
    strays = 0
    for white in np.random.default_rng(0).normal(size=(40, BEAT_FRAMES)):
        noise = np.convolve(white, np.hanning(9), "same")
        strays += abs(bounds_ms(clean + 15 * noise / noise.std(), 15)[0] + 44) > 20
    assert strays <= 4
