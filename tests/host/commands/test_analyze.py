import csv
import json
import os
import subprocess
import sys

import numpy as np
import pytest
import wfdb
from ecgdatakit import FileParser

import ecgcart
from ecgcart import outputs, synth
from ecgcart.cli import main
from ecgcart.commands import batch
from ecgcart.outputs import annotations, text_summary
from ecgcart.schema import DISPLAY_ORDER
from ecgcart.synth import files


@pytest.fixture(scope="module")
def record(tmp_path_factory):
    test = synth.exercise_test(rest_s=30, exercise_s=180, recovery_s=70, ectopics_per_min=2)
    return files.write(test, tmp_path_factory.mktemp("records") / "test")[0]


@pytest.fixture(scope="module")
def result(record):
    return ecgcart.analyze(record)


def run(capsys, *words):
    status = main(["analyze", *map(str, words)])
    return status, *capsys.readouterr()


def rows(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def save(path, uv, labels=DISPLAY_ORDER):
    path.parent.mkdir(exist_ok=True)
    np.savez(path, signal=uv, fs=500, leads=labels, units="uV")
    return path


def test_printed_stored_and_returned_results_are_the_same(capsys, record, result, tmp_path):
    status, out, _ = run(capsys, record, "--json", "--out", tmp_path)
    assert status == 0
    assert json.loads(out) == json.loads((tmp_path / "result.json").read_text()) == result.to_dict()
    assert {path.name for path in tmp_path.iterdir()} == {
        *("result.json", "report.html", "test.beats", "test.waves", "epochs.csv", "beats.csv"),
        *("figures.csv", "ectopics.csv", "qtc.csv", "pryor_stages.csv"),
    }
    assert all(outputs.is_output(path.name) for path in tmp_path.glob("*.csv"))


def test_the_tables_hold_the_result(result, tmp_path):
    outputs.write(result, tmp_path)
    beats = [(float(row["time_s"]), row["label"]) for row in rows(tmp_path / "beats.csv")]
    assert beats == [(beat["time_s"], beat["label"]) for beat in result.data["beats"]]
    for row, epoch in zip(rows(tmp_path / "epochs.csv"), result.data["epochs"], strict=True):
        assert (float(row["start_s"]), row["phase"]) == (epoch["start_s"], epoch["phase"])
        for name, lead in epoch["leads"].items():
            assert row[f"{name}_qt_ms"] == str(lead["qt_ms"] or "")
            assert row[f"{name}_reason"] == (lead["reason"] or "")


def test_wfdb_reads_the_annotations_back(result, tmp_path):
    outputs.write(result, tmp_path)
    beats = wfdb.rdann(str(tmp_path / "test"), "beats")
    assert beats.fs == 500
    assert beats.sample.tolist() == [round(beat["time_s"] * 500) for beat in result.data["beats"]]
    assert [note or "dominant" for note in beats.aux_note] == [
        b["label"] for b in result.data["beats"]
    ]
    assert set(beats.symbol) == {"N", "Q"}

    waves = wfdb.rdann(str(tmp_path / "test"), "waves")
    first = np.flatnonzero(waves.chan == result.data["record"]["leads"].index("V5"))[:5]
    assert [waves.symbol[k] for k in first] == ["(", "N", ")", "t", ")"]
    assert waves.aux_note[first[1]] == "V5"
    onset, beat, *_, end = 2 * waves.sample[first]
    assert end - onset == pytest.approx(result.data["epochs"][0]["leads"]["V5"]["qt_ms"], abs=2)
    assert end - beat == pytest.approx(result.averages[0].constructions["V5"].end[0], abs=2)


def test_annotations_across_days_at_a_fractional_rate(tmp_path):
    times_s = [0, 0.5, 250_000]
    beats = [{"time_s": time_s, "label": "dominant"} for time_s in times_s]
    content = annotations.beats({"beats": beats, "record": {"fs_hz": 9999.5}})
    (tmp_path / "a.beats").write_bytes(content)
    read = wfdb.rdann(str(tmp_path / "a"), "beats")
    assert np.allclose(read.sample / read.fs, times_s, atol=1e-4, rtol=0)


def test_the_summary_gives_verdicts_figures_and_the_notice(capsys, record, result):
    status, out, err = run(capsys, record)
    text = " ".join(out.split())
    assert (status, err) == (0, "")
    assert f"QT dispersion {result.data['summary']['qtd']['verdict']}" in text
    assert "Exercise 30 s to 3 min 30 s, from markers" in text
    assert "Heart rate at rest 70 bpm" in text
    assert text_summary.NOTICE in text
    assert "None" not in text


def test_the_flags_reach_the_analysis(capsys, record, tmp_path):
    flags = "--profile thesis --with pryor,christov --angina 1 --qrs-onset -38 --qrs-end 52"
    flags += " --stages 0:40,100 --recovery 200 --no-report"
    status, out, _ = run(capsys, record, *flags.split(), "--out", tmp_path)
    data = json.loads((tmp_path / "result.json").read_text())
    assert status == 0
    assert "QT, by Christov" in out
    assert list(data["methods"]) == ["pryor", "christov"]
    assert (data["settings"]["profile"], data["settings"]["angina"]) == ("thesis", 1)
    assert (data["summary"]["stages_s"], data["summary"]["peak_s"]) == ([40, 100], 200)
    assert (data["summary"]["st"]["qrs_onset_ms"], data["summary"]["st"]["qrs_end_ms"]) == (-38, 52)
    assert (tmp_path / "christov.csv").exists()
    assert not (tmp_path / "report.html").exists()


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["absent.edf"], "absent.edf: no such file"),
        (["empty.csv"], "empty.csv: is empty"),
        (["picture.png"], "picture.png: is in no format"),
        (["pipe"], "pipe: is not a regular file"),
        (["folder"], "folder: there is no recording"),
        (["x" * 300], "too long"),
        (["a.npz", "--with", "nobody"], "no method 'nobody'"),
        (["a.npz", "--qrs-end", "nan"], "out of range"),
        (["a.npz", "--jobs", "0"], "--jobs"),
        (["a.npz", "--out", "empty.csv"], "is a file"),
        (["a.npz", "--markers", "empty.csv"], "holds no marker"),
        (["a.npz", "empty.csv", "--rest", "a.npz"], "belongs to one recording"),
        (["beats.csv", "--out", "."], "would overwrite it"),
    ],
)
def test_bad_input_is_one_line_and_status_2(capsys, ecg, tmp_path, monkeypatch, words, cause):
    monkeypatch.chdir(tmp_path)
    save(tmp_path / "a.npz", ecg)
    (tmp_path / "empty.csv").touch()
    (tmp_path / "beats.csv").touch()
    (tmp_path / "picture.png").write_bytes(b"\x89PNG" + bytes(range(256)))
    (tmp_path / "folder").mkdir()
    os.mkfifo(tmp_path / "pipe")
    status, out, err = run(capsys, *words)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert cause in err


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_cohort_with_a_bad_file_and_two_of_one_name(capsys, ecg, tmp_path, jobs):
    save(tmp_path / "a/rest.npz", ecg)
    save(tmp_path / "b/REST.npz", ecg[:2000])
    (tmp_path / "a/broken.edf").write_bytes(b"\0\1" * 99)
    (tmp_path / "labels.csv").write_text("record,age\nrest,40\nREST,50\nbroken,60\n")
    out = tmp_path / "out"
    for _ in range(3 - jobs):  # a second run finds the first one's results in the folder
        words = [tmp_path, tmp_path / "a/rest.npz", "--out", out, "--no-report", "--json"]
        status, printed, err = run(capsys, *words, "--jobs", jobs)
        table = rows(out / "summary.csv")
        assert status == 2
        assert [row["status"] for row in table] == ["skipped", "failed", "ok", "ok"]
    assert "2 analysed, 1 failed" in err
    failure, *results = json.loads(printed)
    assert failure["error"] == table[1]["error"]
    assert [(row["results"], row["duration_s"]) for row in table[2:]] == [
        ("rest", "6.0"),
        ("REST-2", "4.0"),
    ]
    assert results == [
        json.loads((out / r["results"] / "result.json").read_text()) for r in table[2:]
    ]


def test_a_folder_gives_each_wfdb_record_once(capsys, record):
    status, out, _ = run(capsys, record.parent, record.with_suffix(".dat"))
    assert status == 0
    assert out.count(str(record.parent)) == 1


class Fatal:
    """Ends the process that unpickles it, as the kernel does to one that runs out of memory."""

    def __reduce__(self):
        return os._exit, (9,)


def test_a_killed_worker_costs_only_its_own_file(ecg, tmp_path):
    path = save(tmp_path / "a.npz", ecg)
    tasks = [batch.Task(path, True, None, False, False, o) for o in ({"fs": Fatal()}, {})]
    assert [outcome.status for outcome in batch.run(tasks, 2)] == ["failed", "ok"]


def test_a_failed_write_leaves_the_old_results(result, tmp_path, monkeypatch):
    (tmp_path / "result.json").write_text("old")
    monkeypatch.setattr(annotations, "waves", lambda data: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        outputs.write(result, tmp_path)
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [
        ("result.json", "old")
    ]


def test_text_from_a_file_stays_text(capsys, ecg, tmp_path):
    save(tmp_path / "in/=1+1.npz", ecg[:, :2], ["=ECG()", "@ECG;+2\x1b[2J"])
    status, out, err = run(capsys, tmp_path / "in", "--out", tmp_path / "out", "--no-report")
    assert status == 0
    assert "\x1b" not in out + err
    assert rows(tmp_path / "out/summary.csv")[0]["name"] == "'=1+1"
    for path in (tmp_path / "out").rglob("*.csv"):
        cells = [cell for row in rows(path) for item in row.items() for cell in item]
        parts = [part for cell in cells for part in cell.split(";")]
        assert not any(part.startswith(("=", "@", "+")) for part in parts)


@pytest.mark.filterwarnings("ignore")
def test_nothing_of_the_patient_reaches_the_results(capsys, data, tmp_path):
    content = (data / "formats/muse.xml").read_bytes()
    private = b"<PatientLastName>Zyxwv</PatientLastName><DateofBirth>Zyxwv 1961</DateofBirth>"
    patient = b"<RestingECG><PatientDemographics>%s</PatientDemographics>" % private
    (tmp_path / "a.xml").write_bytes(content.replace(b"<RestingECG>", patient))
    assert FileParser.parse(tmp_path / "a.xml").patient.last_name == "Zyxwv"
    status, out, err = run(capsys, tmp_path / "a.xml", "--out", tmp_path / "out")
    assert status == 0
    assert "Zyxwv" not in out + err
    assert not any(b"Zyxwv" in path.read_bytes() for path in (tmp_path / "out").iterdir())


def test_sparse_gaps_and_a_dead_stretch_cost_only_that_stretch_of_that_lead():
    uv = synth.resting_record(duration_s=40).signal_uv()
    options = {"fs": 500, "leads": "standard", "units": "uV"}
    clean = ecgcart.analyze(uv, **options).data
    uv[::211, 7] = uv[10_000:15_000, 9] = np.nan
    holed = ecgcart.analyze(uv, **options).data
    assert len(holed["beats"]) == len(clean["beats"])
    for index, (got, expected) in enumerate(zip(holed["epochs"], clean["epochs"], strict=True)):
        for name in ("II", "V2", "V4"):
            qt_ms = pytest.approx(expected["leads"][name]["qt_ms"], abs=5)
            assert got["leads"][name]["qt_ms"] == (None if (index, name) == (2, "V4") else qt_ms)


def test_resampling_an_array_loads_no_heavy_library_and_prints_on_an_ascii_console(ecg, tmp_path):
    script = (
        "import sys; from ecgcart.cli import main;"
        "assert main(['analyze', sys.argv[1], '--fs', '360']) == 0;"
        "assert not {'scipy', 'pandas', 'wfdb', 'ecgdatakit'} & set(sys.modules)"
    )
    words = [sys.executable, "-c", script, save(tmp_path / "ü.npz", ecg)]
    subprocess.run(words, check=True, env=os.environ | {"PYTHONIOENCODING": "ascii"})
