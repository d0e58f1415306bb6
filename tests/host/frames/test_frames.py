from itertools import combinations

import numpy as np
import pytest

from ecgcart import frames
from ecgcart.readers import open_recording
from ecgcart.recording import Recording
from ecgcart.schema import DISPLAY_ORDER
from ecgcore.layout import LEAD_NAMES, NO_SAMPLE

LANE_COLUMNS = [DISPLAY_ORDER.index(name) for name in LEAD_NAMES[:8]]
RATES = [100, 128, 250, 257, 360, 499.7, 800, 1000, 2048, 10_000]


def lanes(uv, fs=500, leads=("II",), size=frames.BLOCK_FRAMES):
    recording = open_recording(uv, fs=fs, leads=leads, units="uV")
    return np.concatenate(list(frames.blocks(recording, frames.plan(recording), size)))


def lost(uv, fs=500):
    return np.flatnonzero(lanes(uv, fs)[:, 1] == NO_SAMPLE)


def tones(times_s):
    return 900 * np.sin(2 * np.pi * 7 * times_s) + 300 * np.cos(2 * np.pi * 31 * times_s)


def test_at_500_hz_the_samples_pass_unchanged_in_any_column_order(ecg):
    order = np.random.default_rng(0).permutation(12)
    block = lanes(ecg[:, order], leads=[DISPLAY_ORDER[k] for k in order])
    assert block.dtype == np.int32
    assert np.array_equal(block, ecg[:, LANE_COLUMNS])


@pytest.mark.parametrize("pair", list(combinations(range(6), 2)))
def test_any_two_limb_leads_give_i_and_ii(ecg, pair):
    one, two = ecg[:, 0], ecg[:, 1]
    limb = np.c_[one, two, two - one, -(one + two) / 2, one - two / 2, two - one / 2]
    block = lanes(limb[:, pair], leads=[DISPLAY_ORDER[k] for k in pair])
    assert np.array_equal(block[:, :2], ecg[:, :2])
    assert (block[:, 2:] == NO_SAMPLE).all()


def test_a_gap_in_lead_i_is_filled_from_the_other_limb_leads(ecg):
    uv = ecg.copy()
    uv[1000:1500, 0] = np.nan
    assert np.abs(lanes(uv, leads="standard")[:, 0] - ecg[:, 0]).max() <= 1


@pytest.mark.parametrize(
    ("leads", "masks", "names"),
    [
        (["V5", "II"], (0b1000010, 0b1000010), {1: "II", 6: "V5"}),
        (["III", "V1"], (0b101, 0b100), {0: "III", 2: "V1"}),
        (["MCL1", "I"], (0b11, 0b01), {0: "I", 1: "MCL1"}),
        (["aVL", "III"], (0b11, 0b11), {k: LEAD_NAMES[k] for k in (0, 1, 8, 9, 10, 11)}),
    ],
)
def test_plan(leads, masks, names):
    plan = frames.plan(Recording("", 500, leads, 0, None))
    assert (plan.lanes, plan.standard) == masks
    assert plan.names == tuple(names.get(k) for k in range(12))


@pytest.mark.parametrize("fs", RATES)
def test_resampling_has_no_delay_and_keeps_the_amplitude(fs):
    got = lanes(tones(np.arange(int(4 * fs)) / fs) + 400_000, fs)[:, 1]
    assert len(got) == np.ceil(int(4 * fs) * 500 / fs)
    error = got - 400_000 - tones(np.arange(len(got)) / 500)
    assert np.abs(error[60:-60]).max() < 2


@pytest.mark.parametrize("fs", RATES)
def test_an_electrode_offset_changes_nothing_else_even_at_the_edges(fs):
    uv = np.rint(tones(np.arange(int(4 * fs)) / fs))
    assert np.array_equal(lanes(uv - 400_000, fs)[:, 1] + 400_000, lanes(uv, fs)[:, 1])


def test_what_would_alias_is_removed():
    hum = 1000 * np.sin(2 * np.pi * 490 * np.arange(8000) / 2000)
    assert np.abs(lanes(hum, 2000)[20:-20, 1]).max() <= 1


@pytest.mark.parametrize("fs", [128, 360, 499.7, 500, 1000])
def test_block_size_makes_no_difference(fs):
    uv = tones(np.arange(int(16 * fs)) / fs) * np.linspace(1, 0.1, int(16 * fs)) / 3
    uv[int(2 * fs) : int(2.1 * fs)] = 2000
    uv[int(4 * fs) : int(4.2 * fs)] = np.nan
    uv[int(6 * fs) : int(13 * fs)] = 7
    uv[int(14 * fs)] = np.nan
    whole = lanes(uv, fs)
    for size in (137, 1000):
        assert np.array_equal(lanes(uv, fs, size=size), whole)


@pytest.mark.parametrize(("fs", "reach"), [(500, 0), (1000, 12), (360, 17)])
@pytest.mark.parametrize("bad", [np.nan, np.inf, 1e300])
def test_a_gap_spreads_no_further_than_the_filter_and_stays_in_its_lead(fs, reach, bad):
    uv = np.tile(tones(np.arange(4 * fs) / fs)[:, None], 2)
    clean = lanes(uv, fs, ["I", "II"])
    uv[2 * fs : 3 * fs, 1] = bad
    block = lanes(uv, fs, ["I", "II"])
    changed = np.argwhere(block != clean)
    assert set(changed[:, 1]) == {1}
    assert 1000 - reach <= changed[0, 0] <= 1000
    assert 1499 <= changed[-1, 0] <= 1499 + reach
    assert (block[changed[:, 0], 1] == NO_SAMPLE).all()


def test_up_to_4_ms_are_bridged(ecg):
    uv = ecg[:, 1].copy()
    uv[[100, 200, 201, 300, 301, 302]] = np.nan
    assert lost(uv).tolist() == [300, 301, 302]
    assert lanes(uv)[100, 1] == round((uv[99] + uv[101]) / 2)


def test_a_briefly_clipped_r_peak_passes(ecg):
    uv = np.minimum(ecg[:, 1], 0.7 * ecg[:, 1].max())
    assert (uv != ecg[:, 1]).sum() > 20
    assert not lost(uv).size


def test_a_clipped_t_wave_is_blanked_and_nothing_else(ecg):
    uv = np.minimum(ecg[:, 7], 350)
    blanked = lost(uv)
    assert len(blanked) > 6 * 25
    assert (uv[blanked] == 350).all()


@pytest.mark.parametrize("offset_uv", [0, 300_000])
def test_a_quantised_flat_baseline_is_no_clipping(offset_uv):
    phase_s = np.arange(5000) / 500 % 1.5
    uv = 1000 * np.exp(-(((phase_s - 0.2) / 0.015) ** 2))
    uv += 300 * np.exp(-(((phase_s - 0.5) / 0.07) ** 2))
    assert not lost(np.rint(uv / 10) * 10 + offset_uv).size


def test_a_held_lead_is_blanked_for_just_that_long(ecg):
    uv = ecg[:, 1].copy()
    uv[1000:2100] = 12.5
    assert lost(uv).tolist() == list(range(1000, 2100))


def test_a_baseline_on_a_known_rail_is_blanked(ecg):
    uv = np.maximum(ecg[:, 1:2], 150)
    recording = Recording("", 500, ["II"], len(uv), lambda start, stop: uv[start:stop])
    assert (next(frames.blocks(recording, frames.plan(recording)))[:, 1] != NO_SAMPLE).all()
    recording.rails_uv["II"] = (150, 5000)
    blanked = next(frames.blocks(recording, frames.plan(recording)))[:, 1] == NO_SAMPLE
    assert blanked.mean() > 0.5
    assert (uv[blanked] == 150).all()
