"""Corrections through the core, on a synthetic test whose dispersion is 20 ms."""

import csv
import json
from dataclasses import replace
from statistics import median, stdev

import numpy as np
import pytest

import ecgcart
from ecgcart import cli, synth
from ecgcart.outputs import text_summary

HEADING = "start_s,end_s,lead,field,value\n"


@pytest.fixture(scope="module")
def recording():
    test = synth.exercise_test(
        rest_s=20, exercise_s=120, recovery_s=15, peak_hr_bpm=110, st_depression_uv=300
    )
    signal = test.signal_uv()
    signal[10 * 500 : 20 * 500, test.recording.leads.index("V3")] = np.nan
    return replace(test.recording, read=lambda start, stop: signal[start:stop])


@pytest.fixture(scope="module")
def automatic(recording):
    return ecgcart.analyze(recording).to_dict()


def corrected(recording, *rows, **keywords):
    return ecgcart.analyze(recording, corrections=rows, **keywords).to_dict()


def lengthened(automatic, lead, by_ms):
    return [
        (it["start_s"], it["end_s"], lead, "qt_ms", it["leads"][lead]["qt_ms"] + by_ms)
        for it in automatic["epochs"]
    ]


def unflagged(epoch):
    def bare(part):
        return {k: v for k, v in part.items() if k not in ("corrected", "automatic_qt_ms")}

    return bare(epoch) | {"leads": {name: bare(lead) for name, lead in epoch["leads"].items()}}


@pytest.mark.parametrize("profile", ["default", "thesis"])
def test_one_qt_changes_its_epoch_and_no_other(recording, profile):
    was = ecgcart.analyze(recording, profile).to_dict()
    data = corrected(recording, (0, 10, "V5", "qt_ms", 455.3), profile=profile)
    epoch, lead = data["epochs"][0], data["epochs"][0]["leads"]["V5"]
    assert (lead["qt_ms"], lead["corrected"], lead["in_dispersion"]) == (455.3, True, True)
    assert lead["automatic_qt_ms"] == was["epochs"][0]["leads"]["V5"]["qt_ms"]
    assert lead["qt_uncertainty_ms"] is epoch["qt_uncertainty_ms"] is None
    trusted = [it["qt_ms"] for it in epoch["leads"].values() if it["in_dispersion"]]
    assert epoch["qt_ms"] == pytest.approx(median(trusted), abs=0.2)
    assert epoch["qtd_ms"] == pytest.approx(455.3 - min(trusted), abs=0.2)
    assert epoch["qt_sd_ms"] == pytest.approx(stdev(trusted), abs=0.2)
    assert [it["corrected"] for it in data["epochs"]] == [True] + [False] * 15
    assert list(map(unflagged, data["epochs"][1:])) == was["epochs"][1:]


def test_a_longer_qt_in_one_lead_turns_the_verdict(recording, automatic):
    data = corrected(recording, *lengthened(automatic, "V5", 70))
    qtd, was = data["summary"]["qtd"], automatic["summary"]["qtd"]
    assert (was["verdict"], qtd["verdict"]) == ("negative", "positive")
    assert all("V5" in pair for pair in qtd["pairs"]) and 70 < qtd["late_ms"] < 95
    assert data["corrections"]["automatic"]["qtd"]["late_ms"] == was["late_ms"]
    text = " ".join(text_summary.as_text(data).split())
    assert "16 QTs set and 0 values left out, in 16 epochs" in text
    assert f"automatic, before corrections negative, {was['late_ms']:.1f} ms" in text
    row = text_summary.as_row(data)
    assert (row["corrected_values"], row["automatic_qtd_verdict"]) == (16, "negative")


def test_the_figures_follow(recording):
    values = corrected(recording, (0, 20, "all", "qt_ms", 500))["figures"]["values"]
    bazett_ms = 500 * (values["rest_hr_bpm"]["value"] / 60) ** 0.5
    assert values["rest_qtc_bazett_ms"]["value"] == pytest.approx(bazett_ms, abs=1)


def test_a_lead_that_is_left_out_leaves_the_st_verdict_too(recording, automatic):
    assert automatic["summary"]["st"]["verdict"] == "positive"
    leads = ("II", "V4", "V5")
    data = corrected(recording, *[(0, 155, lead, "exclude") for lead in leads])
    assert data["summary"]["st"]["verdict"] == "indeterminate"
    assert data["corrections"]["automatic"]["st"]["verdict"] == "positive"
    assert not set(leads) & {lead for pair in data["summary"]["qtd"]["pairs"] for lead in pair}
    for epoch in data["epochs"]:
        lead = epoch["leads"]["V5"]
        assert (lead["reason"], lead["st_reason"]) == ("excluded", "excluded")
        assert lead["qt_ms"] is lead["st60_uv"] is epoch["qrs_t_cosine"] is None

    data = corrected(recording, *[(0, 155, lead, "exclude_qt") for lead in leads])
    assert data["summary"]["st"] == automatic["summary"]["st"]
    assert data["epochs"][5]["leads"]["V5"]["reason"] == "excluded"


def test_the_main_st_verdict_follows_what_is_left_out(recording):
    data = corrected(recording, (50, 155, "all", "exclude"))
    assert data["corrections"]["automatic"]["st_guideline"]["verdict"] == "positive"
    assert data["summary"]["st_guideline"]["verdict"] == "indeterminate"
    assert data["epochs"][10]["qrs_changed"] is data["epochs"][10]["conduction"] is None


def test_a_span_holds_whole_epochs_and_a_later_row_wins(recording):
    data = corrected(recording, (25, "1:05", "all", "exclude"), (40, 50, "v2", "qt_ms", 350))
    epochs = data["epochs"]
    assert [k for k, epoch in enumerate(epochs) if epoch["corrected"]] == [3, 4, 5]
    assert [epoch["qt_ms"] for epoch in epochs[3:6]] == [None, 350, None]
    assert (epochs[3]["reason"], epochs[3]["qtd_ms"]) == ("excluded", None)
    assert (data["corrections"]["moved"], data["corrections"]["excluded"]) == (1, 35)


def test_a_correction_that_has_no_effect_is_warned_of(recording):
    rows = (10, 20, "V3", "qt_ms", 400), (70, 80, "V5", "qt_ms", 900), (0, 10, "II", "qt_ms", 200)
    data = corrected(recording, *rows)
    assert data["epochs"][1]["leads"]["V3"]["qt_ms"] is None
    assert data["epochs"][0]["leads"]["II"]["t_peak_ms"] is None  # T now ends before it
    said = [text for text in data["warnings"] if text.startswith("a reader's QT")]
    for text, words in zip(said, ("not applied", "next beat", "rejected"), strict=True):
        assert words in text
    assert [text.rpartition(": ")[2] for text in said] == ["V3 at 10 s", *["V5 at 70 s"] * 2]


def test_a_file_beside_a_recording_serves_a_batch(tmp_path, capsys):
    signal = synth.resting_record(leads=["II", "V5"]).signal_uv()
    for name in "ab":
        np.save(tmp_path / f"{name}.npy", signal)
    (tmp_path / "a.corrections.csv").write_text(HEADING + "0,10,V5,qt_ms,444\n")
    (tmp_path / "other.corrections.csv").write_text(HEADING + "0,10,V5,qt_ms,333\n")
    flags = ["--fs", "500", "--leads", "II,V5", "--units", "uV", "--no-report"]
    out = tmp_path / ".out"
    assert cli.main(["analyze", str(tmp_path), *flags, "--out", str(out)]) == 0
    cohort = list(csv.DictReader((out / "summary.csv").read_text().splitlines()))
    assert [(row["name"], row["corrected_values"]) for row in cohort] == [("a", "1"), ("b", "0")]
    (row,) = csv.DictReader((out / "a" / "epochs.csv").read_text().splitlines())
    assert (row["V5_qt_ms"], row["V5_corrected"], row["II_corrected"]) == ("444.0", "true", "false")

    def v5_ms(*more):
        capsys.readouterr()
        assert cli.main(["analyze", str(tmp_path / "a.npy"), *flags, "--json", *more]) == 0
        return json.loads(capsys.readouterr().out)["epochs"][0]["leads"]["V5"]["qt_ms"]

    assert v5_ms("--corrections", str(tmp_path / "other.corrections.csv")) == 333
    assert v5_ms("--no-corrections") == float(row["V5_automatic_qt_ms"])
    assert cli.main(["analyze", str(tmp_path), *flags, "--corrections", "a.corrections.csv"]) == 2
    assert "belongs to one recording" in capsys.readouterr().err
