"""Waves and noise that are no beats, and signals that are no ECG."""

import numpy as np
import pytest

from hearts import ECTOPIC, Beat, analyze, assert_found, at_rate, lobe, regular, render


def lead_ii(uv):
    return analyze(uv[:, 1:2], ["II"])


def motion(seconds, seed=0):
    """Noise in the QRS's own band, which comes in bursts as an electrode's does."""
    rng = np.random.default_rng(seed)
    kicks = rng.laplace(size=500 * seconds) ** 3
    noise = np.convolve(kicks, np.hanning(25), "same")
    return 400 * noise[:, None] / noise.std()


@pytest.mark.parametrize(
    ("beat", "bpm"),
    [
        (Beat(t_uv=900, qt_ms=460), 55),
        (Beat(t_uv=1200, qrs_uv=500), 70),
        (Beat(t_uv=1300, qt_ms=600), 42),
    ],
    ids=["late", "taller than R", "long QT"],
)
def test_a_tall_t_wave_is_no_beat(beat, bpm):
    beats = regular(beat, bpm, 19)
    result = lead_ii(render(beats, 20))
    assert_found(result, beats)
    assert result["epochs"][1]["hr_bpm"] == pytest.approx(bpm, abs=0.5)


def test_a_beat_beside_a_larger_artefact_is_found_in_its_place():
    beats = regular(seconds=20)
    uv = render(beats, 20)
    ms = 2.0 * np.arange(len(uv)) - 14_370
    uv[:, 1] += 1500 * (lobe(ms, -20, -10, 0) - lobe(ms, 0, 10, 20) + lobe(ms, 20, 30, 40))
    result = lead_ii(uv)
    assert_found(result, beats)
    assert result["beats"][14]["label"] == "noisy"
    assert result["epochs"][1]["hr_bpm"] == pytest.approx(60, abs=0.2)


def test_an_ectopic_beat_just_ahead_of_its_time_keeps_its_own():
    beats = regular(seconds=20)
    beats[14] = (14.3, ECTOPIC)
    result = analyze(render(beats, 20))
    assert_found(result, beats)
    assert result["beats"][14]["label"] == "ectopic"


@pytest.mark.parametrize("profile", ["default", "thesis"])
@pytest.mark.parametrize("signal", ["motion", "P waves"])
def test_no_ecg_gives_no_rate_no_qt_and_no_st(signal, profile):
    p_waves = render(regular(Beat(qrs_uv=0, t_uv=0, p_uv=180), 70, 30), 30)[:, 1:2]
    result = analyze(motion(30) if signal == "motion" else p_waves, ["II"], profile=profile)
    for epoch in result["epochs"]:
        assert (epoch["hr_bpm"], epoch["qt_ms"], epoch["reason"]) == (None, None, "no_ecg")
        assert epoch["leads"]["II"]["st60_uv"] is None
    assert any("3 of 3 epochs show no believable QRS" in it for it in result["warnings"])


@pytest.mark.parametrize(
    ("beat", "bpm"),
    [(Beat(qrs_uv=150, qrs_ms=70, t_uv=50, p_uv=15), 70), (at_rate(200, qrs_ms=140, p_uv=0), 200)],
    ids=["small", "wide and fast"],
)
def test_an_unusual_ecg_is_believed(beat, bpm):
    epoch = lead_ii(render(regular(beat, bpm)))["epochs"][0]
    assert epoch["hr_bpm"] == pytest.approx(bpm, abs=1)


def test_an_ecg_is_believed_at_once_after_noise():
    uv = render(regular(seconds=40, first_s=20.5), 40)
    uv[:10_000] += motion(20)
    rates = [epoch["hr_bpm"] for epoch in lead_ii(uv)["epochs"]]
    assert rates[:2] == [None, None]
    assert None not in rates[2:]
    assert rates[3] == pytest.approx(60, abs=1)
