from datetime import time

import h5py
import numpy as np
import openpyxl
import pytest
from scipy.io import savemat

from ecgcart import InputError
from ecgcart.readers import files, limits, open_recording
from ecgcart.readers.source import NotARecordingError
from ecgcart.recording import Marker

LEADS = ["I", "II", "V1"]
TIMES_S = np.arange(1600) / 500


@pytest.fixture
def uv(ecg):
    return ecg[:1600, [0, 1, 6]]


def holds(recording, uv):
    assert (recording.fs_hz, recording.leads) == (500, LEADS)
    assert np.allclose(recording.read(0, recording.samples), uv, equal_nan=True)


MATLAB = {
    "matrix": lambda uv: {"ecg": uv, "Fs": 500, "leads": LEADS, "units": "uV"},
    "rows, in a struct": lambda uv: {
        "rec": {"x": uv.T / 1000, "fs": 500, "labels": np.array(LEADS, object), "unit": "mV"}
    },
    "vectors": lambda uv: dict(zip(LEADS, uv.T, strict=True)) | {"t": TIMES_S, "units": "uV"},
    "biopac": lambda uv: {
        "data": uv,
        "isi": 2,
        "isi_units": "ms",
        "labels": LEADS,
        "units": ["uV"] * 3,
    },
}


@pytest.mark.parametrize("variables", MATLAB.values(), ids=MATLAB)
def test_matlab_describes_itself(tmp_path, uv, variables):
    savemat(tmp_path / "a.mat", variables(uv), do_compression=True)
    holds(open_recording(tmp_path / "a.mat"), uv)


def test_matlab_version_4_and_what_it_does_not_state(tmp_path, uv):
    savemat(tmp_path / "a.mat", {"val": uv.T.astype(np.int16)}, format="4")
    holds(open_recording(tmp_path / "a.mat", fs=500, leads=LEADS, units="uV"), uv)
    with pytest.raises(InputError, match=r"--leads.*--fs.*--units"):
        open_recording(tmp_path / "a.mat")


def test_matlab_version_7_3(tmp_path, uv):
    def text(name, words):
        file[name] = np.array([[ord(letter)] for letter in words], np.uint16)
        file[name].attrs["MATLAB_class"] = np.bytes_("char")
        return file[name].ref

    with h5py.File(tmp_path / "a.mat", "w", userblock_size=512) as file:
        file["rec/signal"], file["rec/fs"] = uv.T, [[500.0]]
        text("rec/units", "uV")
        file["leads"] = np.array([[text(f"#refs#/{it}", it)] for it in LEADS], h5py.ref_dtype)
        file["leads"].attrs["MATLAB_class"] = np.bytes_("cell")
    with (tmp_path / "a.mat").open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file")
    holds(open_recording(tmp_path / "a.mat"), uv)


def test_matlab_refusals(tmp_path, uv, monkeypatch):
    path = tmp_path / "a.mat"
    savemat(path, {"before": uv, "after": uv})
    with pytest.raises(InputError, match="before, after; name the one"):
        open_recording(path)
    savemat(path, {"ages": [61, 47]})
    with pytest.raises(NotARecordingError):
        open_recording(path)
    savemat(path, {"signal": np.zeros(200_000)}, do_compression=True)
    monkeypatch.setattr(limits, "MATLAB_MB", 1)
    with pytest.raises(InputError, match="unpacked MATLAB file of 2 MB"):
        open_recording(path)


def save_workbook(path, *sheets):
    book = openpyxl.Workbook(write_only=True)
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def test_a_workbook_and_its_markers(tmp_path, uv):
    uv[:, 2] += 5000  # every cell then has the form 5.123
    uv[9, 2] = np.nan
    rows = [[None if np.isnan(it) else it for it in row] for row in np.c_[TIMES_S, uv / 1000]]
    top = [["Resting ECG"], [], ["Time", *LEADS], ["s", "mV", "mV", "mV"]]
    path = save_workbook(tmp_path / "a.xlsx", [["Notes"]], top + rows)
    marks = [["Time", "Kind"], [1.5, "stage"], [time(0, 0, 3), "recovery"]]
    recording = open_recording(path, markers=save_workbook(tmp_path / "a.markers.xlsx", marks))
    holds(recording, uv)
    assert recording.markers == [Marker(1.5, "stage"), Marker(3, "recovery")]
    assert recording.warnings == ["only its largest sheet, number 2, is read"]
    assert list(files.in_folder(tmp_path, raw=False)) == [path]


def test_workbook_refusals(tmp_path, monkeypatch):
    path = save_workbook(tmp_path / "a.xlsx", [[k, 40 + k] for k in range(20)])
    with pytest.raises(NotARecordingError, match="too few rows"):
        open_recording(path)
    monkeypatch.setattr(limits, "WORKBOOK_CELLS", 30)
    with pytest.raises(InputError, match="limit of 30 cells"):
        open_recording(path)
    path.write_bytes(b"\xd0\xcf\x11\xe0" + bytes(999))
    with pytest.raises(InputError, match=r"save it as \.xlsx"):
        open_recording(path)
