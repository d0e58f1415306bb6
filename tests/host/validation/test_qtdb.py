"""`ecgcart validate qtdb`, on records whose marks are set."""

import json
from types import SimpleNamespace

import numpy as np
import pytest
import wfdb

from ecgcart.cli import main
from ecgcart.validation import qtdb, tables
from ecgcart.validation.databases import DATABASES
from hearts import regular, render

FS_HZ = 250


def write_record(folder, name, beats):
    """Thirty seconds with a QT of 400 ms. `beats` holds (onset in s, symbol, marked QT in ms)."""
    signal_mv = render(regular(seconds=30), 30)[::2, [1, 6]] / 1000
    wfdb.wrsamp(
        name, FS_HZ, ["mV"] * 2, ["ECG1", "ECG2"], signal_mv, fmt=["16"] * 2, write_dir=folder
    )
    marks = []
    for onset_s, symbol, qt_ms in beats:
        marks += [(onset_s, "("), (onset_s + 0.04, symbol), (onset_s + 0.088, ")")]
        marks.append((onset_s + 0.3, "t"))
        if qt_ms:
            marks.append((onset_s + qt_ms / 1000, ")"))
        marks += [(onset_s + 0.52, "u"), (onset_s + 0.6, ")")]
    samples = np.rint([FS_HZ * time_s for time_s, _ in marks]).astype(int)
    # The library writes only annotators whose names are letters.
    wfdb.wrann(name, "atr", samples, [symbol for _, symbol in marks], write_dir=str(folder))
    (folder / f"{name}.atr").rename(folder / f"{name}.q1c")
    return folder / f"{name}.hea"


def marked(first_s, *qts_ms, symbol="N"):
    return [(first_s + k, symbol, qt_ms) for k, qt_ms in enumerate(qts_ms)]


def test_an_epoch_needs_three_normal_beats_with_both_marks(tmp_path):
    beats = marked(1.5, 380, 420, 400) + marked(4.5, 480, 480, symbol="V")
    beats += marked(11.5, 400, 400, None)
    assert qtdb.read_marks(write_record(tmp_path, "sel1", beats)) == {0: pytest.approx(400)}


def test_a_record_has_the_median_error_and_uncertainty_of_its_marked_epochs(tmp_path, monkeypatch):
    beats = marked(1.5, *[400] * 3) + marked(11.5, *[440] * 3) + marked(21.5, *[420] * 3)
    found = [(410, 6), (460, 10), (None, None), (900, 90)]
    data = {"epochs": [{"qt_ms": qt, "qt_uncertainty_ms": doubt} for qt, doubt in found]}
    monkeypatch.setattr(qtdb, "analyze", lambda *_, **__: SimpleNamespace(data=data))
    (pair,) = qtdb.compare(write_record(tmp_path, "sel1", beats), ["default"])
    assert (pair.reference_ms, pair.measured_ms) == pytest.approx((420, 435))
    (band,) = tables.uncertainty_rows([pair])
    assert (band["predicted_rms_ms"], band["rms_ms"], band["within_two_percent"]) == (8, 15, 100)


def test_the_command_scores_both_profiles_and_names_what_it_leaves_out(tmp_path, capsys):
    write_record(tmp_path, "sel100", marked(11.5, *[360] * 4))
    write_record(tmp_path, "sele0104", marked(11.5, None, None, None))
    assert main(["validate", "qtdb", str(tmp_path), "--json"]) == 0
    output = capsys.readouterr()
    scores = json.loads(output.out)
    assert (scores["records"], "Laguna et al. 1997" in scores["credit"]) == (1, True)
    assert [row["method"] for row in scores["agreement"]] == ["default", "thesis"]
    assert scores["agreement"][0]["bias_ms"] == pytest.approx(40, abs=12)
    assert "left out for want of marks: sele0104" in output.err


@pytest.mark.parametrize(
    ("options", "cause"),
    [([], "no record in"), (["--method", "christov"], "choose default or thesis")],
)
def test_refusals_name_their_cause(tmp_path, capsys, options, cause):
    write_record(tmp_path, "sel35", marked(1.5, None))
    assert main(["validate", "qtdb", str(tmp_path), *options]) == 2
    assert cause in capsys.readouterr().err


def test_a_download_takes_the_signals_and_one_set_of_marks():
    listed = [
        "sel16265.dat",
        "sele0104.hea",
        "sel30.q1c",
        "sel30.q2c",
        "sel30.pu0",
        "doc/sel30.hea",
    ]
    assert [name for name in listed if DATABASES["qtdb"].needs(name)] == listed[:3]
