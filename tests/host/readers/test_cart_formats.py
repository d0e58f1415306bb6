import numpy as np
import pytest
import wfdb

from ecgcart import InputError, analyze
from ecgcart.readers import open_recording
from ecgcart.recording import Marker
from ecgcart.schema import DISPLAY_ORDER


def by_lead(recording):
    return dict(zip(recording.leads, recording.read(0, recording.samples).T, strict=True))


def duration(tag, seconds):
    return f"<{tag}><Minute>0</Minute><Second>{seconds}</Second></{tag}>"


def stress_xml(values):
    """Laid out as published readers of UK Biobank's bicycle tests expect; no cart wrote it."""
    stages = "".join(f"<Stage>{duration('StageDuration', s)}</Stage>" for s in (1, 2))
    phases = "".join(
        f"<Phase><PhaseName>{name}</PhaseName>{duration('PhaseDuration', s)}{inside}</Phase>"
        for name, s, inside in (("Pretest", 3, ""), ("Exercise", 3, stages), ("Rest", 1, ""))
    )
    return (
        f"<CardiologyXML><Protocol>{phases}</Protocol><FullDisclosure>{duration('StartTime', 1)}"
        "<NumberOfChannels>3</NumberOfChannels><SampleRate>500</SampleRate>"
        "<Resolution>5</Resolution><LeadOrder>I,2,3</LeadOrder><FullDisclosureData>"
        f"<SampleCountTotal>9000</SampleCountTotal>{','.join(map(str, values.ravel()))},"
        "</FullDisclosureData></FullDisclosure></CardiologyXML>"
    )


@pytest.mark.parametrize("run", [1, 500])
def test_cardiosoft_full_disclosure_in_either_order_of_values(tmp_path, ecg, run):
    counts = np.rint(ecg[:, :3] / 5).astype(int)
    text = stress_xml(counts.reshape(-1, run, 3).transpose(0, 2, 1))
    (tmp_path / "a.xml").write_text(text)
    recording = open_recording(tmp_path / "a.xml")
    assert (recording.leads, recording.warnings) == (["I", "II", "III"], [])
    assert np.array_equal(recording.read(0, 3000), counts * 5)
    assert recording.markers == [Marker(2, "stage"), Marker(3, "stage"), Marker(5, "recovery")]

    (tmp_path / "a.xml").write_text(text[: len(text) * 3 // 4])
    recording = open_recording(tmp_path / "a.xml")
    assert 2000 <= recording.samples < 2400
    assert np.array_equal(recording.read(0, 3000), counts[: recording.samples] * 5)
    assert "truncated" in recording.warnings[0]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('<!DOCTYPE a [<!ENTITY b "c">]><RestingECG>&b;</RestingECG>', "entity"),
        (f'<!DOCTYPE a [<!ATTLIST b c CDATA "{"d" * 999}">]><RestingECG/>', "long default"),
        ("<RestingECG>" + "<a>" * 200, "over the limit"),
        ("<html><body>1,2,3</body></html>", "begins <html>"),
        ("<RestingECG><a></b></RestingECG>", "not well-formed"),
        ("<RestingECG><Wave", "truncated"),
        ("<RestingECG/>", "no rhythm strip|MUSE"),
        ("<CardiologyXML/>", "full disclosure"),
    ],
    ids=lambda value: value[:20],
)
def test_xml_refusals(tmp_path, text, cause):
    (tmp_path / "a.xml").write_text(text)
    with pytest.raises(InputError, match=rf"a\.xml: .*({cause})"):
        open_recording(tmp_path / "a.xml")


def test_xml_past_the_size_limit_is_not_read(tmp_path):
    with (tmp_path / "a.xml").open("w") as file:
        file.write("<RestingECG>" + " " * 5000)
        file.truncate(200_000_000)
    with pytest.raises(InputError, match="200 MB is over the limit of 128 MB"):
        open_recording(tmp_path / "a.xml")


def test_one_ecg_in_three_formats_reads_the_same(data):
    names = ("aecg.xml", "example.scp", "waveform.dcm")
    first, *others = (by_lead(open_recording(data / "formats" / name)) for name in names)
    assert sorted(first) == sorted(DISPLAY_ORDER)
    assert first["V2"].min() == -771 * 2.5
    for other in others:
        assert all(np.array_equal(other[name], first[name]) for name in first)


@pytest.mark.parametrize(
    ("name", "bpm", "qt_ms"),
    [("muse.xml", 48, 452), ("cardiosoft.xml", 86, 376), ("philips.xml", 64, 399)],
)
def test_a_cart_file_gives_about_what_the_cart_measured(data, name, bpm, qt_ms):
    result = analyze(data / "formats" / name).to_dict()
    assert result["warnings"] == []
    assert result["epochs"][0]["hr_bpm"] == pytest.approx(bpm, abs=2)
    assert result["epochs"][0]["qt_ms"] == pytest.approx(qt_ms, abs=25)


def test_the_calibration_pulse_of_philips_is_cut_off(data):
    assert open_recording(data / "formats/philips.xml").duration_s == 10.6


@pytest.mark.parametrize("name", ["muse.xml", "cardiosoft.xml", "aecg.xml", "waveform.dcm"])
@pytest.mark.parametrize("share", [0.7, 0.85])
def test_a_truncated_cart_file_gives_what_is_left_and_nothing_else(data, tmp_path, name, share):
    content = (data / "formats" / name).read_bytes()
    (tmp_path / name).write_bytes(content[: int(share * min(len(content), 250_000))])
    recording = open_recording(tmp_path / name)
    whole = by_lead(open_recording(data / "formats" / name))
    assert "truncated" in recording.warnings[0]
    for lead, uv in by_lead(recording).items():
        there = np.flatnonzero(np.isfinite(uv))
        assert np.array_equal(uv[there], whole[lead][there])


@pytest.mark.parametrize(
    ("name", "leads"),
    [
        ("E07500.mat", list(DISPLAY_ORDER)),
        ("041s", ["III", "I", "V"]),
        ("03700181.hea", ["MCL1"]),
        ("test01_00s.dat", ["ECG_1", "ECG_2", "ECG_3", "ECG_4"]),
    ],
)
def test_wfdb_samples_read_in_pieces_as_wfdb_reads_them_whole(data, name, leads):
    recording = open_recording(data / "formats" / name)
    whole = wfdb.rdrecord(str(data / "formats" / recording.name), smooth_frames=False)
    step = recording.samples // 7 | 1
    pieces = [recording.read(start, start + step) for start in range(0, recording.samples, step)]
    assert (recording.leads, recording.fs_hz) == (leads, 500)
    expected = 1000 * np.transpose(whole.e_p_signal[: len(leads)])
    assert np.allclose(np.vstack(pieces), expected, equal_nan=True)


def test_one_recording_as_edf_and_as_headless_csv(data):
    edf = by_lead(open_recording(data / "formats/limb-leads.edf"))
    table = open_recording(data / "formats/limb-leads.csv", fs=800, leads="standard", units="uV")
    assert table.leads == list(DISPLAY_ORDER[:6])
    assert np.corrcoef(by_lead(table)["II"], edf["II"])[0, 1] > 0.999


def test_titled_text(data):
    recording = open_recording(data / "formats/titled.txt", fs=500, leads="standard", units="uV")
    assert (recording.samples, recording.warnings) == (5000, [])
    assert recording.read(0, 1)[0, :3].tolist() == [19, -19, -39]


def test_the_gains_of_ludb_are_doubted_and_its_counts_are_not(data):
    assert "II = I + III" in open_recording(data / "ludb/1.hea").warnings[0]
    assert open_recording(data / "ludb/1.hea", gain=1).warnings == []


@pytest.mark.parametrize(
    "name",
    [
        "muse.xml",
        "philips.xml",
        "cardiosoft.xml",
        "example.scp",
        "waveform.dcm",
        "limb-leads.edf",
        "titled.txt",
        "041s01.hea",
    ],
)
def test_a_damaged_file_is_read_or_refused_in_one_line(data, tmp_path, name):
    content = (data / "formats" / name).read_bytes()
    (tmp_path / "041s01.dat").write_bytes((data / "formats/041s01.dat").read_bytes())
    random = np.random.default_rng(8)
    refusals = []
    for trial in range(8):
        damaged = np.frombuffer(content, np.uint8)[: 60_000 if trial else 40].copy()
        damaged[random.integers(0, min(len(damaged), 3000), 4)] = random.integers(0, 256, 4)
        (tmp_path / name).write_bytes(damaged.tobytes())
        try:
            recording = open_recording(tmp_path / name)
            assert len(recording.read(0, recording.samples)) == recording.samples
        except InputError as error:
            refusals.append(str(error))
    assert refusals
    assert all(line.startswith(str(tmp_path / name)) and line.isprintable() for line in refusals)
