"""From the signal to the verdicts: blocks, elevation, artefact and runs of wide beats."""

import numpy as np
import pytest

import ecgcart
import hearts
from ecgcart import synth
from ecgcart.outputs.text_summary import as_text

SHORT = {"rest_s": 40, "exercise_s": 150, "recovery_s": 40}


def analyzed(**options):
    return ecgcart.analyze(synth.exercise_test(**SHORT | options).recording).to_dict()


def verdicts(data):
    parts = (data["summary"][key] for key in ("st_guideline", "st", "qtd"))
    return [part["reason"] or part["verdict"] for part in parts]


def test_a_clean_test_gets_every_verdict_even_at_200_bpm():
    data = analyzed(peak_hr_bpm=200)
    assert verdicts(data)[:2] == ["negative"] * 2 and data["summary"]["wide_runs"] == []
    assert {(e["conduction"], e["qrs_changed"]) for e in data["epochs"]} == {("narrow", False)}


def test_elevation_is_positive_and_described():
    data = analyzed(st_elevation_uv=250, recovery_s=150)
    (change,) = data["summary"]["st_guideline"]["changes"]
    assert verdicts(data) == ["positive", "negative", "negative"]
    assert data["summary"]["combined"]["either"] == "positive"
    assert (change["kind"], change["leads"]) == ("elevation", ["V2", "V3", "V4"])
    assert change["size_uv"] == pytest.approx(250 - 30, abs=20)  # effort lowers J a little
    assert 100 <= change["onset_s"] <= 120 and 260 <= change["resolved_s"] <= 310
    assert "positive: new elevation in V2, V3, V4, up to 2" in as_text(data)


def test_left_block_gets_no_verdict_and_no_st_figure():
    data = analyzed(left_block_bpm=0, st_depression_uv=200)
    assert verdicts(data) == ["left_block"] * 3
    assert data["summary"]["st_guideline"]["changes"] == []
    assert data["figures"]["values"]["st_response_uv"]["reason"] == "conduction"


def test_right_block_still_shows_lateral_depression():
    data = analyzed(right_block_bpm=0, st_depression_uv=200)
    (change,) = data["summary"]["st_guideline"]["changes"]
    assert {epoch["conduction"] for epoch in data["epochs"]} == {"right_block"}
    assert verdicts(data)[0] == "positive"
    assert "V5" in change["leads"] and not {"V1", "V2", "V3"} & set(change["leads"])


@pytest.mark.parametrize("side", ["left", "right"])
def test_a_block_that_comes_on_with_the_rate(side):
    data = analyzed(**{f"{side}_block_bpm": 118})
    assert verdicts(data) == ["conduction_changed"] * 3
    assert [data["epochs"][k]["qrs_changed"] for k in (8, 18)] == [False, True]
    assert data["epochs"][18]["conduction"] == f"{side}_block"
    assert any("not that of rest" in warning for warning in data["warnings"])


def test_a_pacing_spike_makes_the_epoch_paced():
    assert hearts.first_epoch(hearts.Beat(qrs_ms=150, spike_uv=1500))["conduction"] == "paced"


@pytest.mark.parametrize(("apart_bpm", "withheld"), [(4, True), (8, True), (60, False)])
def test_a_sway_near_the_hearts_rate_withholds_st(apart_bpm, withheld):
    uv = hearts.render(hearts.regular(hearts.at_rate(150), 150, 30), 30)
    uv += 200 * np.sin(2 * np.pi * (150 + apart_bpm) / 60 * np.arange(len(uv)) / 500)[:, None]
    for epoch in hearts.analyze(uv)["epochs"]:
        assert (epoch["leads"]["V5"]["st_reason"] == "artefact") == withheld
        assert (epoch["leads"]["V5"]["st60_uv"] is None) == withheld


def test_a_sway_that_falls_into_step_is_still_withheld():
    uv = hearts.render(hearts.regular(hearts.at_rate(150), 150, 110), 110)
    clean_uv = hearts.analyze(uv[:5000])["epochs"][0]["leads"]["V5"]["st60_uv"]
    time_s = np.arange(len(uv)) / 500
    turns = 2.5 * time_s + np.minimum(time_s, 60) / 10  # 6 bpm ahead, then exactly in step
    uv += (200 * np.sin(2 * np.pi * turns) * ((time_s > 10) & (time_s < 90)))[:, None]
    levels = [epoch["leads"]["V5"]["st60_uv"] for epoch in hearts.analyze(uv)["epochs"]]
    assert levels[1:9] == [None] * 8
    assert levels[10] == pytest.approx(clean_uv, abs=10)


def test_a_sudden_true_elevation_is_lost_for_one_epoch_at_most():
    beats = hearts.regular(hearts.at_rate(150), 150, 50)
    beats = [(t, hearts.at_rate(150, st_uv=300) if t > 25 else beat) for t, beat in beats]
    epochs = hearts.analyze(hearts.render(beats, 50))["epochs"]
    assert epochs[3]["leads"]["V5"]["st60_uv"] - epochs[1]["leads"]["V5"]["st60_uv"] > 280


@pytest.mark.parametrize("count", [2, 3, 120])
def test_a_fast_wide_run_is_reported_and_never_measured(count):
    wide = hearts.at_rate(180, qrs_ms=150, qrs_uv=1500, t_uv=-400, p_uv=0, other_axis=True)
    run = [(20 + k / 3, wide) for k in range(count)]
    after = hearts.regular(hearts.NORMAL, 60, 80, run[-1][0] + 1)
    data = hearts.analyze(hearts.render([*hearts.regular(seconds=20), *run, *after], 80))
    runs = data["summary"]["wide_runs"]
    assert [it["beats"] for it in runs] == [count] * (count >= 3)
    assert len(data["warnings"]) == len(runs)
    for it in runs:
        assert it["start_s"] == pytest.approx(20.07, abs=0.05)
        assert it["hr_bpm"] == pytest.approx(180, abs=3)
    assert {epoch["conduction"] for epoch in data["epochs"]} <= {"narrow", None}
    assert [epoch["reason"] for epoch in data["epochs"]].count("wide_run") == count // 30


def test_a_recording_that_starts_fast_and_wide_says_so():
    uv = hearts.render(hearts.regular(hearts.at_rate(150, qrs_ms=150, p_uv=0), 150))
    assert "wide and fast" in " ".join(hearts.analyze(uv)["warnings"])
