import struct
import tracemalloc

import edfio
import numpy as np
import pytest
import wfdb
from ecgdatakit import FileParser

from ecgcart import InputError
from ecgcart.readers import open_recording
from ecgcart.readers.events import from_annotation
from ecgcart.recording import Marker
from ecgcart.schema import DISPLAY_ORDER

LEADS = list(DISPLAY_ORDER)
STATED = {"fs": 500, "leads": "standard", "units": "uV"}


def signal(recording):
    """Read in pieces that line up with no frame, record or segment."""
    starts = range(0, recording.samples, 777)
    return np.vstack([recording.read(start, start + 777) for start in starts])


def same(recording, uv):
    got = signal(recording)
    return got.shape == uv.shape and np.allclose(got, uv, equal_nan=True)


def cut(path, size_bytes):
    path.write_bytes(path.read_bytes()[:size_bytes])
    return path


def write_wfdb(folder, name, counts, leads, fmt="16", gain=1000):
    n = len(leads)
    wfdb.wrsamp(
        name,
        500,
        ["mV"] * n,
        leads,
        d_signal=counts.astype(int),
        fmt=[fmt] * n,
        adc_gain=[gain] * n,
        baseline=[0] * n,
        write_dir=str(folder),
    )
    return folder / f"{name}.hea"


def edit(header, old, new):
    assert old in header.read_text()
    header.write_text(header.read_text().replace(old, new), encoding="utf-8")
    return header


@pytest.mark.parametrize("fmt", ["16", "212", "24", "516"])
def test_wfdb_formats(tmp_path, ecg, fmt):
    assert same(open_recording(write_wfdb(tmp_path, "a", ecg[:, :3], LEADS[:3], fmt)), ecg[:, :3])


@pytest.mark.parametrize("name", ["a.hea", "a.dat", "a"])
def test_wfdb_by_header_signal_file_or_bare_name(tmp_path, ecg, name):
    folder = tmp_path / "odd [1] name"
    folder.mkdir()
    write_wfdb(folder, "a", ecg, LEADS)
    recording = open_recording(str(folder / name))
    assert (recording.name, recording.leads, recording.warnings) == ("a", LEADS, [])
    assert same(recording, ecg)


@pytest.mark.parametrize(
    ("old", "new"), [("1000(0)/mV", "1(0)/µV"), ("1000(0)/mV", "1000"), (" 500 3000", " 500")]
)
def test_wfdb_header_spellings(tmp_path, ecg, old, new):
    assert same(open_recording(edit(write_wfdb(tmp_path, "a", ecg, LEADS), old, new)), ecg)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("II\na.dat 16", "II\na.dat 17", "unknown signal format, or several"),
        ("a 12 500", "a 13 500", "describes 12 signals"),
        ("a 12 500", "a 999 500", "limit of 512"),
        ("a 12 500", "a 12 50", "outside 100 to 10,000 Hz"),
        ("a 12 500", "<html>", "cannot be read as WFDB"),
    ],
)
def test_wfdb_refusals(tmp_path, ecg, old, new, cause):
    with pytest.raises(InputError, match=cause):
        open_recording(edit(write_wfdb(tmp_path, "a", ecg, LEADS), old, new))


def test_wfdb_defaults_are_not_silent(tmp_path, ecg):
    header = edit(write_wfdb(tmp_path, "a", ecg, LEADS), "1000(0)/mV", "0")
    assert "states no gain" in open_recording(header).warnings[0]
    assert same(open_recording(header, gain=1), ecg)
    with pytest.raises(InputError, match="--fs"):
        open_recording(edit(header, " 500 3000", ""))


def test_options_that_contradict_the_file_say_so(tmp_path, ecg):
    header = write_wfdb(tmp_path, "a", ecg[:, :1], ["I"])
    warnings = open_recording(header, fs=250, units="V", leads="V3").warnings
    assert [warning.split()[0] for warning in warnings[:3]] == ["--leads", "--fs", "--units"]


def test_wfdb_segments_with_a_gap_another_order_and_another_gain(tmp_path, ecg):
    counts = ecg[:1000, :2].copy()
    counts[5, 0] = -32768
    write_wfdb(tmp_path, "s1", counts, ["I", "II"])
    write_wfdb(tmp_path, "s2", 2 * ecg[1500:, [6, 1]], ["V1", "II"], gain=2000)
    (tmp_path / "m.hea").write_text("m/4 3 500 3000\nm_layout 0\ns1 1000\n~ 500\ns2 1500\n")
    expected = ecg[:, [0, 1, 6]]
    expected[5, 0] = expected[1000:, 0] = expected[1000:1500] = expected[:1500, 2] = np.nan
    assert same(open_recording(tmp_path / "m"), expected)


def test_wfdb_truncated_or_missing_signal_file(tmp_path, ecg):
    header = write_wfdb(tmp_path, "a", ecg[:, :3], LEADS[:3], "212")
    cut(tmp_path / "a.dat", 9006)
    recording = open_recording(header)
    assert same(recording, ecg[:2001, :3])
    assert "truncated; the 66.7%" in recording.warnings[0]
    (tmp_path / "a.dat").unlink()
    with pytest.raises(InputError, match=r"a\.hea: its signal file a\.dat is missing"):
        open_recording(header)


def test_wfdb_without_its_second_signal_file(tmp_path, ecg):
    header = edit(write_wfdb(tmp_path, "a", ecg, LEADS), "a 12 ", "a 13 ")
    header.write_text(f"{header.read_text()}a.xyz 16 2000 16 0 0 0 0 vx\n")
    recording = open_recording(header)
    assert same(recording, ecg)
    assert recording.warnings[0] == "its signal file a.xyz is missing"


def write_edf(path, uv, annotations=None):
    bdf = path.suffix == ".bdf"
    make, whole = (edfio.BdfSignal, edfio.Bdf) if bdf else (edfio.EdfSignal, edfio.Edf)
    top = 8_000_000 if bdf else 8000
    ranges = {"physical_range": (-8, 8), "digital_range": (-top, top)}
    signals = [make(np.zeros(len(uv) // 20), 25, label="Resp", physical_range=(-1, 1))]
    signals += [
        make(lead / 1000, 500, label=f"ECG {name}", physical_dimension="mV", **ranges)
        for lead, name in zip(uv.T, LEADS, strict=False)
    ]
    notes = annotations and [edfio.EdfAnnotation(t, None, text) for t, text in annotations]
    whole(signals, annotations=notes, patient=edfio.Patient(name="Jane_Doe")).write(path)
    return path


@pytest.mark.parametrize("name", ["a.edf", "a.bdf"])
def test_edf_and_bdf_with_stage_annotations(tmp_path, ecg, name):
    notes = [(0, "Rest"), (1, "Exercise"), (1, "Stage 1"), (2.5, "Stufe 2"), (3, "BP 140/80")]
    notes += [(4, "Recovery"), (5, "Recovery stage 2")]
    recording = open_recording(write_edf(tmp_path / name, ecg, notes))
    assert (recording.leads, recording.fs_hz) == (LEADS, 500)
    assert same(recording, ecg)
    assert recording.markers == [Marker(1, "stage"), Marker(2.5, "stage"), Marker(4, "recovery")]
    assert recording.warnings == ["channels left out: Resp"]


@pytest.mark.parametrize(
    "text", ["Sleep stage 2", "Pre-exercise", "Peak exercise", "Stage 0", "Rest stage", "Backstage"]
)
def test_annotations_that_start_no_stage(text):
    assert from_annotation(1, text) is None


def test_discontinuous_edf_keeps_its_clock(tmp_path, ecg):
    path = write_edf(tmp_path / "a.edf", ecg, [(0, "Rest")])
    data = path.read_bytes().replace(b"EDF+C", b"EDF+D")
    for old, new in ((b"5", b"8"), (b"4", b"7")):
        data = data.replace(b"+%s\x14\x14" % old, b"+%s\x14\x14" % new)
    path.write_bytes(data)
    recording = open_recording(path)
    assert same(recording, np.vstack([ecg[:2000], np.full((1500, 12), np.nan), ecg[2000:]]))
    assert "come to 3 s" in recording.warnings[0]
    path.write_bytes(data.replace(b"+8\x14\x14", b"+6\x14\x14"))
    with pytest.raises(InputError, match="record 6 starts too early"):
        open_recording(path)


def test_truncated_edf(tmp_path, ecg):
    recording = open_recording(cut(write_edf(tmp_path / "a.edf", ecg), -100))
    assert same(recording, ecg[:2500])
    assert "truncated" in recording.warnings[0]
    with pytest.raises(InputError, match="within its header"):
        open_recording(cut(tmp_path / "a.edf", 300))


@pytest.mark.parametrize("kind", ["wfdb", "edf", "bdf", "npy"])
def test_a_day_long_file_is_read_a_stretch_at_a_time(tmp_path, ecg, kind):
    """The file is sparse: all but its first seconds are zeros that take no room."""
    samples, options = 86_400 * 500, {}
    if kind == "wfdb":
        path = edit(write_wfdb(tmp_path, "a", ecg, LEADS), " 3000", f" {samples}")
    elif kind == "npy":
        path, options = tmp_path / "a.npy", STATED
        np.lib.format.open_memmap(path, "w+", np.int16, (samples, 12))
    else:
        path = write_edf(tmp_path / f"a.{kind}", ecg)
        path.write_bytes(path.read_bytes()[:236] + b"86400   " + path.read_bytes()[244:])
    with (tmp_path / "a.dat" if kind == "wfdb" else path).open("r+b") as file:
        file.truncate(samples * 40)
    tracemalloc.start()
    try:
        recording = open_recording(path, **options)
        assert recording.read(samples - 30_000, samples).shape == (30_000, 12)
        assert tracemalloc.get_traced_memory()[1] < 40e6
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("raw", "to_bytes"),
    [
        ("int16", lambda uv: uv.astype("<i2").tobytes()),
        ("int32,offset=5,big-endian", lambda uv: b"hello" + uv.astype(">i4").tobytes()),
        ("float32,channels=12,by-lead", lambda uv: uv.T.astype("<f4").tobytes()),
    ],
)
def test_raw_layouts(tmp_path, ecg, raw, to_bytes):
    (tmp_path / "a.bin").write_bytes(to_bytes(ecg))
    assert same(open_recording(tmp_path / "a.bin", raw=raw, **STATED), ecg)
    with pytest.raises(InputError, match="--raw"):
        open_recording(tmp_path / "a.bin", raw=f"{raw},sideways", **STATED)


@pytest.mark.parametrize("order", "CF")
def test_the_thesis_files_in_either_order_of_values(tmp_path, ecg, order):
    counts = np.rint(ecg / 2.9)
    for name in ("A.RES", "A.EXR"):
        (tmp_path / name).write_bytes(b"Jane Doe".ljust(73) + counts.astype("<i2").tobytes(order))
    recording = open_recording(tmp_path / "A.EXR", rest=tmp_path / "A.RES")
    assert (recording.duration_s, recording.leads) == (12, LEADS)
    assert np.allclose(signal(recording)[3000:], counts * 2.9)
    assert "gives no lead order" in recording.warnings[0]


def test_ishne_agrees_with_ecgdatakit(tmp_path, ecg):
    header = bytearray(b"ISHNE1.0".ljust(522, b"\0"))
    struct.pack_into("<4i", header, 10, 4, 3000, 522, 526)
    struct.pack_into("<4h", header, 156, 3, 6, 11, 15)
    struct.pack_into("<3h", header, 206, 500, 1000, 250)
    struct.pack_into("<h", header, 272, 500)
    path = tmp_path / "a.ecg"
    path.write_bytes(header + b"note" + (ecg[:, [1, 6, 10]] * [2, 1, 4]).astype("<i2").tobytes())
    recording, theirs = open_recording(path), FileParser.parse(path, units="uV").leads
    assert recording.leads == [lead.label for lead in theirs] == ["II", "V1", "V5"]
    assert (recording.fs_hz, recording.warnings) == (500, [])
    assert same(recording, np.transpose([lead.samples for lead in theirs]))
    assert "truncated" in open_recording(cut(path, -600)).warnings[0]


@pytest.mark.parametrize("store", [np.float32, np.int16, np.asfortranarray])
def test_npy(tmp_path, ecg, store):
    np.save(tmp_path / "a.npy", store(np.ascontiguousarray(ecg)))
    assert same(open_recording(tmp_path / "a.npy", **STATED), ecg)
    assert "truncated" in open_recording(cut(tmp_path / "a.npy", -99), **STATED).warnings[0]


def test_npz_describes_itself(tmp_path, ecg):
    np.savez_compressed(tmp_path / "a.npz", x=ecg / 1000, fs=500, leads=LEADS, units="mV")
    assert same(open_recording(tmp_path / "a.npz"), ecg)


def test_pickled_arrays_are_refused(tmp_path):
    np.save(tmp_path / "a.npy", np.array([{}] * 5000))
    np.savez(tmp_path / "a.npz", np.array([{}] * 5000))
    for name in ("a.npy", "a.npz"):
        with pytest.raises(InputError, match=r"(?i)object"):
            open_recording(tmp_path / name, **STATED)
