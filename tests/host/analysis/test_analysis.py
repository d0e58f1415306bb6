"""`ecgcart.analyze` from end to end."""

import json
from dataclasses import replace

import numpy as np
import pytest

import ecgcart
from ecgcart import frames, reasons, synth
from ecgcart.analysis import backends, playback
from ecgcart.analysis.collector import Collector
from ecgcart.recording import Marker
from ecgcore import codes
from ecgcore.core import Core
from ecgcore.params.t_end import TAIL_PERMILLE
from ecgcore.settings import Settings
from hearts import LEADS, analyze, regular, render

CHEST = ["V2", "V3", "V4", "V5", "V6"]


@pytest.fixture(scope="module")
def ischaemic():
    test = synth.exercise_test(seed=2, dispersion_ms=70, st_depression_uv=220, ectopics_per_min=2)
    return test, ecgcart.analyze(replace(test.recording, markers=[])).to_dict()


def test_an_ischaemic_test_is_positive_on_both_counts(ischaemic):
    _, result = ischaemic
    summary = result["summary"]
    assert (summary["qtd"]["verdict"], summary["st"]["verdict"]) == ("positive", "positive")
    assert summary["qtd"]["late_ms"] == pytest.approx(70, abs=12)
    assert summary["combined"] == {"both": "positive", "either": "positive"}
    assert (summary["phases_from"], summary["peak_s"]) == ("heart_rate", pytest.approx(600, abs=10))
    assert [result["epochs"][k]["phase"] for k in (0, 30, 70)] == ["rest", "exercise", "recovery"]


def test_every_beat_is_found_and_sorted_but_for_those_on_the_t_wave(ischaemic):
    """A small ectopic beat within 280 ms of a QRS can be masked by it: a limit in the docs."""
    test, result = ischaemic
    found_s = np.array([beat["time_s"] for beat in result["beats"]])
    nearest = np.abs(found_s[:, None] - test.truth.beat_s).argmin(axis=1)
    assert found_s == pytest.approx(test.truth.beat_s[nearest], abs=0.06)
    assert len(set(nearest)) == len(nearest)
    assert [beat["label"] == "ectopic" for beat in result["beats"]] == list(
        test.truth.ectopic[nearest]
    )
    in_reach = np.diff(test.truth.beat_s, prepend=-1) >= 0.28
    assert set(np.flatnonzero(in_reach)) <= set(nearest)


def test_qt_and_st_follow_the_truth(ischaemic):
    test, result = ischaemic

    def measured_and_true(key):
        truth = getattr(test.truth, key)
        epochs = result["epochs"]
        measured = [[e["leads"][v][key] for v in CHEST] for e in epochs]
        true = [
            [test.truth.mean(truth[v], e["start_s"], e["end_s"]) for v in CHEST] for e in epochs
        ]
        return np.array(measured), np.array(true)

    # The truth ends T at its tangent; the default profile adds the tail, a share of J to there.
    qt_ms, tangent_ms = measured_and_true("qt_ms")
    error = qt_ms - tangent_ms - TAIL_PERMILLE / 1000 * (tangent_ms - test.truth.qrs_ms)
    assert np.sqrt(np.mean(error**2)) < 5
    assert np.sqrt(np.mean(np.subtract(*measured_and_true("st60_uv")) ** 2)) < 15


def test_whatever_is_missing_has_a_reason(ischaemic):
    for epoch in ischaemic[1]["epochs"]:
        for item in (epoch, *epoch["leads"].values()):
            assert (item["qt_ms"] is None) == (item["reason"] is not None)


@pytest.mark.parametrize("profile", ["default", "thesis"])
def test_a_normal_test_is_negative_and_keeps_its_markers_times(profile):
    recording = synth.exercise_test(seed=1, exercise_s=360, recovery_s=120).recording
    recording.markers = [Marker(62.5, "stage"), Marker(240, "stage"), Marker(417, "recovery")]
    result = ecgcart.analyze(recording, profile).to_dict()
    summary = result["summary"]
    assert summary["combined"] == {"both": "negative", "either": "negative"}
    assert (summary["stages_s"], summary["peak_s"]) == ([62.5, 240], 417)
    assert [result["epochs"][k]["stage"] for k in (5, 6, 24, 41, 42)] == [None, 1, 2, 2, None]


def test_a_resting_record_is_measured_but_not_judged():
    result = analyze(render(regular()))
    assert result["epochs"][0]["qt_ms"] == pytest.approx(400, abs=6)
    for verdict in (result["summary"]["qtd"], result["summary"]["st"]):
        assert (verdict["verdict"], verdict["reason"]) == ("indeterminate", "no_exercise")
    assert json.loads(json.dumps(result, allow_nan=False)) == result


def test_one_lead_is_enough_for_a_qt():
    epoch = analyze(render(regular())[:, [1]], leads=["II"])["epochs"][0]
    assert list(epoch["leads"]) == ["II"]
    assert (epoch["qt_ms"], epoch["qtd_ms"]) == (pytest.approx(400, abs=6), None)


def test_the_c_backend_is_the_default():
    assert backends.default() == "c"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"profile": "best"}, "no profile 'best'"),
        ({"backend": "gpu"}, "no backend 'gpu'"),
        ({"qrs_bounds_ms": (40, None)}, "QRS onset of 40 ms"),
        ({"qrs_bounds_ms": (None, float("nan"))}, "QRS end of nan ms"),
    ],
)
def test_a_bad_option_is_named(options, message):
    with pytest.raises(ecgcart.InputError, match=message):
        ecgcart.analyze(render(regular()), fs=500, leads=LEADS, units="uV", **options)


def test_every_reason_has_a_sentence():
    assert all(reasons.explain(name) != name.replace("_", " ") for name in codes.REASONS[1:])


def test_a_result_is_written_from_python_as_the_command_writes_it(tmp_path):
    result = ecgcart.analyze(synth.resting_record().recording)
    ecgcart.write(result, tmp_path / "out", report=True)
    assert json.loads((tmp_path / "out/result.json").read_text()) == result.to_dict()
    assert (tmp_path / "out/report.html").stat().st_size > 10_000


def test_epochs_that_never_arrive_keep_their_place_even_at_the_end():
    class Lossy(Collector):
        def on_epoch(self, epoch):
            if epoch.number not in (1, 3):
                super().on_epoch(epoch)

    recording = synth.resting_record(35).recording
    plan, kernels, settings = frames.plan(recording), backends.load(backends.default()), Settings()
    collector = Lossy(plan.names, settings)
    playback.play(Core(kernels, settings, collector), kernels, playback.steps(recording, plan))
    epochs = collector.result("lossy", 500, 35).to_dict()["epochs"]
    assert [epoch["end_s"] for epoch in epochs] == [10, 20, 30, 35]
    assert [epoch["reason"] for epoch in epochs] == [None, "not_received"] * 2
