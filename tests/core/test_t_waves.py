"""The default profile on one wave shape at a time."""

import numpy as np
import pytest

from hearts import LEADS, T_GAIN, Beat, analyze, at_rate, first_epoch, regular, render, values

WAVES = {
    "upright": Beat(),
    "inverted": Beat(t_uv=-350),
    "up_down": Beat(t_shape="biphasic"),
    "down_up": Beat(t_shape="biphasic", t_uv=-300),
    "notched": Beat(t_shape="notched"),
}
HARD = {
    "U wave": Beat(u_uv=90),
    "T taller than R": Beat(t_uv=1200, qrs_uv=600),
    "steep T three times R": Beat(t_uv=1500, qrs_uv=500, qt_ms=340),
    "inverted QRS": Beat(qrs_uv=-1000),
    "ST elevation": Beat(st_uv=400),
    "ST depression": Beat(st_uv=-300),
    "bundle branch block": Beat(qrs_ms=160, qt_ms=470, t_uv=-400),
    "flat-bottomed S wave": Beat(qrs_ms=130, qt_ms=440, s_floor_ms=40),
    "QRS of 200 ms": Beat(qrs_ms=200, qt_ms=520),
    "paced": Beat(qrs_ms=160, qt_ms=470, t_uv=-400, p_uv=0, spike_uv=1500),
    "paced, large spike": Beat(qrs_ms=160, qt_ms=470, t_uv=-400, p_uv=0, spike_uv=20_000),
    "abrupt upstroke": Beat(abrupt_uv=1000),
    "abrupt upstroke to a plateau": Beat(qrs_ms=160, qt_ms=470, t_uv=-400, abrupt_uv=2000),
    "short QT": Beat(qt_ms=280),
    "long PR": Beat(pr_ms=300),
}


@pytest.mark.parametrize("shape", WAVES)
def test_each_shape_is_named_and_measured(shape):
    epoch = first_epoch(WAVES[shape])
    assert {epoch["leads"][lead]["t_shape"] for lead in LEADS} == {shape}
    assert values(epoch, "qt_ms") == pytest.approx(400, abs=15)


@pytest.mark.parametrize("name", HARD)
def test_qrs_and_qt_of_hard_beats(name):
    beat = HARD[name]
    epoch = first_epoch(beat)
    assert epoch["hr_bpm"] == pytest.approx(60, abs=0.2)
    assert epoch["qrs_ms"] == pytest.approx(beat.qrs_ms, abs=12)
    assert epoch["qt_ms"] == pytest.approx(beat.qt_ms, abs=12)
    assert values(epoch, "qt_ms") == pytest.approx(beat.qt_ms, abs=16)


@pytest.mark.parametrize("bpm", [40, 60])
def test_a_qt_of_700_ms(bpm):
    assert first_epoch(Beat(qt_ms=700), bpm)["qt_ms"] == pytest.approx(700, abs=15)


@pytest.mark.parametrize("bpm", [30, 45, 100, 130, 160, 190, 220])
def test_every_rate_with_p_on_t_at_the_top(bpm):
    beat = at_rate(bpm)
    epoch = first_epoch(beat, bpm)
    assert epoch["hr_bpm"] == pytest.approx(bpm, abs=0.5)
    assert epoch["qt_ms"] == pytest.approx(beat.qt_ms, abs=12)


@pytest.mark.parametrize("bpm", [60, 120, 150])
def test_without_a_t_wave_the_p_wave_is_not_measured_in_its_place(bpm):
    epoch = first_epoch(at_rate(bpm, t_uv=0), bpm)
    assert (epoch["qt_ms"], epoch["reason"]) == (None, "no_lead_measured")
    for lead in epoch["leads"].values():
        assert (lead["qt_ms"], lead["reason"], lead["t_shape"]) == (None, "low_t", "flat")
        assert lead["st60_uv"] == pytest.approx(0, abs=5)


def test_an_inverted_t_wave_that_runs_on_into_the_p_wave():
    slow_return = Beat(t_uv=-150, u_uv=-60, p_uv=200, qt_ms=390)
    assert values(first_epoch(slow_return, 88), "qt_ms", ["II"]) == pytest.approx(390, abs=25)


@pytest.mark.parametrize("later_ms", [-50, 40, 80, 120])
def test_one_leads_difference_is_kept_whole_and_moves_no_other(later_ms):
    plain = values(first_epoch(), "qt_ms")
    epoch = first_epoch(Beat(later_ms={"V3": later_ms}))
    expected = np.where(np.array(LEADS) == "V3", later_ms, 0)
    assert values(epoch, "qt_ms") - plain == pytest.approx(expected, abs=5)
    assert epoch["leads"]["V3"]["in_dispersion"]
    assert epoch["qtd_ms"] >= abs(later_ms) - 10


def with_an_early_end_in_v1(t_uv):
    uv = render(regular())
    uv[:, 2] = render(regular(Beat(t_uv=t_uv, qt_ms=350)))[:, 2]
    return analyze(uv)["epochs"][0]


def test_a_very_low_wave_that_ends_far_from_the_others_is_not_given_their_qt():
    epoch = with_an_early_end_in_v1(60)
    assert (epoch["leads"]["V1"]["qt_ms"], epoch["leads"]["V1"]["reason"]) == (None, "low_t")
    assert epoch["qtd_ms"] < 25


def test_a_low_wave_is_less_certain_and_cannot_widen_the_dispersion():
    epoch = with_an_early_end_in_v1(160)
    low, tall = epoch["leads"]["V1"], epoch["leads"]["V3"]
    assert low["qt_ms"] == pytest.approx(350, abs=20)
    assert low["qt_uncertainty_ms"] > 2 * tall["qt_uncertainty_ms"]
    assert not low["in_dispersion"]
    assert epoch["qtd_ms"] < 25


def test_the_t_peak_and_its_height():
    epoch = first_epoch()
    after_onset = values(epoch, "t_peak_ms") - values(epoch, "qrs_onset_ms")
    assert after_onset == pytest.approx(90 + 0.66 * 310, abs=8)
    assert values(epoch, "t_uv") == pytest.approx(350 * T_GAIN, rel=0.02)


def test_the_whole_beat_has_a_qt_only_if_a_lead_has_one():
    fading = [(t, Beat(t_uv=60 - t / 6, u_uv=25)) for t, _ in regular(seconds=300)]
    epochs = analyze(render(fading, 300, noise_uv=25)[:, :2], LEADS[:2])["epochs"]
    measured = [any(lead["qt_ms"] for lead in epoch["leads"].values()) for epoch in epochs]
    assert set(measured) == {True, False}
    assert [epoch["qt_ms"] is not None for epoch in epochs] == measured
