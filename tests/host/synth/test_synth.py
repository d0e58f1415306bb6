import csv

import numpy as np
import pytest
import wfdb

from ecgcart import InputError, synth
from ecgcart.cli import main
from ecgcart.readers import open_recording
from ecgcart.recording import Marker

CLEAN = {"noise_uv": 0, "wander_uv": 0}
SHORT = {"rest_s": 20, "exercise_s": 60, "recovery_s": 20}


def test_samples_depend_on_the_seed_and_not_on_how_they_are_read():
    whole = synth.exercise_test(seed=3, **SHORT).signal_uv()
    again = synth.exercise_test(seed=3, **SHORT).recording
    pieces = [again.read(start, start + 3333) for start in range(0, again.samples, 3333)]
    assert whole.shape == (50_000, 12)
    assert np.array_equal(np.concatenate(pieces), whole)
    assert not np.array_equal(synth.exercise_test(seed=4, **SHORT).signal_uv(), whole)


def test_limb_leads_obey_einthoven_and_goldberger():
    one, two, three, avr, avl, avf = synth.resting_record().signal_uv().T[:6]
    assert np.allclose(one + three, two)
    assert np.allclose(avr + avl + avf, 0)
    assert np.allclose(avf, (two + three) / 2)


@pytest.mark.parametrize("at_s", [10, 78])
def test_the_truth_is_what_the_samples_show(at_s):
    test = synth.exercise_test(
        **SHORT, **CLEAN, peak_hr_bpm=100, dispersion_ms=70, st_depression_uv=200, fs_hz=2000
    )
    truth = test.truth
    beat = np.searchsorted(truth.beat_s, at_s)
    onset = round((truth.beat_s[beat] + truth.qrs_onset_ms / 1000) * 2000)
    signal = test.recording.read(onset, onset + 850)
    j = round(truth.qrs_ms * 2)
    for lead, uv in zip(test.recording.leads, signal.T, strict=True):
        assert uv[0] == pytest.approx(0, abs=1)
        assert uv[j + 120] == pytest.approx(truth.st60_uv[lead][beat], abs=2)
        assert uv[j + 160] == pytest.approx(truth.st80_uv[lead][beat], abs=2)
        peak = j + 200 + (uv[j + 200 :] * (-1 if lead == "aVR" else 1)).argmax()
        slope = np.gradient(uv)
        steepest = peak + np.abs(slope[peak:]).argmax()
        end_ms = (steepest - uv[steepest] / slope[steepest]) / 2
        assert end_ms == pytest.approx(truth.qt_ms[lead][beat], abs=0.5), lead


def test_what_is_injected_arrives_in_late_exercise():
    truth = synth.exercise_test(dispersion_ms=70, st_depression_uv=200, peak_hr_bpm=140).truth
    assert truth.mean(truth.qtd_ms, 0, 60) == pytest.approx(16)
    assert truth.mean(truth.qtd_ms, 450, 600) == pytest.approx(70)
    assert truth.mean(truth.st60_uv["V5"], 450, 600) == pytest.approx(-200, abs=2)
    for end_s, hr_bpm in (60, 70), (600, 140):
        beat_s = truth.beat_s[(truth.beat_s > end_s - 10) & (truth.beat_s < end_s)]
        assert 60 / np.diff(beat_s).mean() == pytest.approx(hr_bpm, abs=1.5)


def test_ectopic_beats_come_early_with_a_pause_and_have_no_qt():
    truth = synth.resting_record(600, ectopics_per_min=6).truth
    ectopics = np.flatnonzero(truth.ectopic[:-1])
    rr_s = np.diff(truth.beat_s)
    assert 40 < len(ectopics) < 75
    assert rr_s[ectopics - 1].max() < 0.65 < 1.05 < rr_s[ectopics].min()
    assert np.array_equal(np.isnan(truth.qt_ms["V2"]), truth.ectopic)


@pytest.mark.parametrize(
    ("option", "rms_uv"), [("noise_uv", 50), ("wander_uv", 50), ("mains_uv", 50 / 2**0.5)]
)
def test_each_noise_has_its_stated_size(option, rms_uv):
    clean = synth.resting_record(100, leads=["V3"], **CLEAN).signal_uv()
    noisy = synth.resting_record(100, leads=["V3"], **CLEAN | {option: 50}).signal_uv()
    assert (noisy - clean).std() == pytest.approx(rms_uv, rel=0.03)


def test_markers_follow_the_bruce_stages():
    stages = [Marker(time_s, "stage") for time_s in (60, 240, 420)]
    assert synth.exercise_test().recording.markers == [*stages, Marker(600, "recovery")]
    assert synth.exercise_test(marked=False).recording.markers == []
    assert synth.resting_record().recording.markers == []


@pytest.mark.parametrize(
    "options",
    [
        {"rest_s": -1},
        {"peak_hr_bpm": float("nan")},
        {"leads": ["II", "II"]},
        {"leads": ["X"]},
        {"leads": []},
        {"rest_s": 0, "exercise_s": 0, "recovery_s": 0},
    ],
)
def test_an_impossible_plan_is_refused(options):
    with pytest.raises(InputError):
        synth.exercise_test(**options)


def test_the_command_writes_wfdb_and_the_truth(tmp_path):
    words = ["--resting", "--seed", "5", "--leads", "II,V5", "--ectopics-per-min", "20"]
    assert main(["synth", str(tmp_path / "new" / "rest"), *words]) == 0
    test = synth.resting_record(seed=5, leads=["II", "V5"], ectopics_per_min=20)
    record = wfdb.rdrecord(str(tmp_path / "new" / "rest"), physical=False)
    assert (record.fs, record.sig_name, record.units) == (500, ["II", "V5"], ["mV", "mV"])
    assert record.checksum == record.calc_checksum()
    assert np.abs(record.dac() * 1000 - test.signal_uv()).max() <= 0.501
    rows = list(csv.DictReader((tmp_path / "new" / "rest.truth.csv").read_text().splitlines()))
    assert [row["label"] == "ectopic" for row in rows] == test.truth.ectopic.tolist()
    written_ms = [float(row["V5_qt_ms"] or "nan") for row in rows]
    assert np.allclose(written_ms, test.truth.qt_ms["V5"], atol=0.051, equal_nan=True)


def test_the_command_refuses_a_name_that_wfdb_cannot_hold(tmp_path, capsys):
    assert main(["synth", str(tmp_path / "my test"), "--resting"]) == 2
    assert "cannot name a WFDB record" in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


def test_a_written_test_opens_with_its_markers(tmp_path):
    assert main(["synth", str(tmp_path / "test"), "--exercise-s", "200", "--recovery-s", "5"]) == 0
    recording = open_recording(tmp_path / "test.hea")
    assert recording.markers == [Marker(60, "stage"), Marker(240, "stage"), Marker(260, "recovery")]
    assert (recording.duration_s, recording.warnings) == (265, [])
