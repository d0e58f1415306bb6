"""The default profile over several epochs: the P wave that it learns, and QT that leaps."""

import numpy as np
import pytest

from hearts import LEADS, Beat, analyze, regular, render, values


def speeding_up(beat_at, peak_bpm, seconds=120):
    """Twenty seconds at 65 bpm, a steady rise, and twenty seconds at the peak."""
    beats, t = [], 0.5
    while t < seconds - 0.3:
        bpm = np.interp(t, [20, seconds - 20], [65, peak_bpm])
        beats.append((t, beat_at(60 / bpm)))
        t += 60 / bpm
    return beats


@pytest.mark.parametrize(("t_uv", "p_uv"), [(350, 120), (200, 200), (-250, 200)])
def test_a_long_qt_is_followed_under_the_p_wave(t_uv, p_uv):
    def beat_at(rr_s):
        return Beat(qt_ms=500 * rr_s**0.3, pr_ms=170 * rr_s**0.25, t_uv=t_uv, p_uv=p_uv)

    peak = beat_at(60 / 130)
    assert peak.qt_ms > 60_000 / 130 - peak.pr_ms + 50  # T ends after the top of the next P wave
    epochs = analyze(render(speeding_up(beat_at, 130), 120))["epochs"]
    rest_error = values(epochs[1], "qt_ms") - beat_at(60 / 65).qt_ms
    assert values(epochs[-2], "qt_ms") - peak.qt_ms == pytest.approx(rest_error, abs=10)
    assert sum(epochs[-2]["leads"][lead]["in_dispersion"] for lead in LEADS) >= 6


def qts_by_epoch(*qts_ms):
    beats = [(t, Beat(qt_ms=qts_ms[int(t // 10)])) for t, _ in regular(seconds=10 * len(qts_ms))]
    return analyze(render(beats, 10 * len(qts_ms)))["epochs"]


def test_a_qt_that_leaps_and_returns_is_withheld():
    epochs = qts_by_epoch(400, 400, 480, 400)
    assert [epoch["reason"] for epoch in epochs] == [None, None, "no_lead_measured", None]
    assert {lead["reason"] for lead in epochs[2]["leads"].values()} == {"qt_leap"}
    assert epochs[3]["qt_ms"] == pytest.approx(epochs[1]["qt_ms"], abs=2)


def test_a_leap_that_lasts_is_believed_in_its_second_epoch():
    epochs = qts_by_epoch(400, 400, 480, 480)
    assert epochs[3]["qt_ms"] - epochs[1]["qt_ms"] == pytest.approx(80, abs=6)


def test_a_smaller_leap_is_reported_as_less_certain():
    epochs = qts_by_epoch(400, 400, 435)
    assert epochs[2]["qt_ms"] - epochs[1]["qt_ms"] == pytest.approx(35, abs=5)
    assert epochs[2]["qt_uncertainty_ms"] > 15 > epochs[1]["qt_uncertainty_ms"]


def test_one_lead_leaves_the_whole_beat_less_certain_than_eight():
    uv = render(regular())
    eight, one = analyze(uv)["epochs"][0], analyze(uv[:, 1:2], ["II"])["epochs"][0]
    assert 4 < eight["qt_uncertainty_ms"] < 12 < one["qt_uncertainty_ms"] < 20


def test_a_t_wave_buried_in_a_sagging_st_segment_is_not_given_the_sags_end():
    epoch = analyze(render(regular(Beat(st_uv=-250, t_uv=80, qt_ms=420))))["epochs"][0]
    assert epoch["qt_ms"] is None or epoch["qt_ms"] == pytest.approx(420, abs=20)


@pytest.mark.parametrize("t_uv", [150, 220])
def test_a_low_t_wave_after_a_sagging_st_segment_is_measured_to_its_own_end(t_uv):
    epoch = analyze(render(regular(Beat(st_uv=-250, t_uv=t_uv, qt_ms=420))))["epochs"][0]
    assert epoch["qt_ms"] == pytest.approx(420, abs=20)


def test_a_low_notched_long_t_wave_is_measured_to_the_end_of_its_second_hump():
    epoch = analyze(render(regular(Beat(t_shape="notched", t_uv=140, qt_ms=540))))["epochs"][0]
    assert epoch["qt_ms"] == pytest.approx(540, abs=20)
