"""Cart files in parts, and header fields that must not cost a recording. No cart wrote these."""

import base64
import io
import struct
from binascii import crc_hqx

import edfio
import numpy as np
import pytest
from pydicom.dataset import Dataset

from ecgcart import InputError
from ecgcart.readers import open_recording
from ecgcart.schema import DISPLAY_ORDER

# (first sample, last sample + 1, leads): four columns of three, and a rhythm strip.
LAYOUT = [(750 * k, 750 * k + 750, DISPLAY_ORDER[3 * k : 3 * k + 3]) for k in range(4)]
LAYOUT.append((0, 3000, ["II"]))
SCP_CODES = dict(zip(DISPLAY_ORDER, [1, 2, 61, 62, 63, 64, 3, 4, 5, 6, 7, 8], strict=True))


def counts(ecg, lead, start, stop):
    return ecg[start:stop, DISPLAY_ORDER.index(lead)].astype("<i2")


def strips(layout):
    return [(start, stop, lead) for start, stop, leads in layout for lead in leads]


def within(path, inside):
    for tag in reversed(path.split("/")):
        inside = f"<{tag}>{inside}</{tag}>"
    return inside


def aecg(ecg, layout, relative=False, scale="1"):
    def sequence(code, value):
        return within("component/sequence", f'<code code="{code}"/><value>{value}</value>')

    def series(start, stop, leads):
        head = f'"{2 * start}" unit="ms"' if relative else f'"202401011200{start / 500:06.3f}"'
        time = f'<head value={head}/><increment value="2" unit="ms"/>'
        inside = sequence("TIME_RELATIVE" if relative else "TIME_ABSOLUTE", time)
        for lead in leads:
            digits = " ".join(map(str, counts(ecg, lead, start, stop)))
            value = f'<scale value="{scale}" unit="uV"/><digits>{digits}</digits>'
            inside += sequence(f"MDC_ECG_LEAD_{lead}", value)
        return within("component/series/component/sequenceSet", inside)

    return f"<AnnotatedECG>{''.join(series(*part) for part in layout)}</AnnotatedECG>".encode()


def muse(ecg, layout, offset="LeadTimeOffset"):
    leads = "".join(
        f"<LeadData><LeadID>{lead}</LeadID><LeadSampleCountTotal>0</LeadSampleCountTotal>"
        f"<{offset}>{start * (2 if offset == 'LeadTimeOffset' else 1)}</{offset}>"
        "<LeadAmplitudeUnitsPerBit>1</LeadAmplitudeUnitsPerBit>"
        "<LeadAmplitudeUnits>MICROVOLTS</LeadAmplitudeUnits><WaveFormData>"
        f"{base64.b64encode(counts(ecg, lead, start, stop)).decode()}</WaveFormData></LeadData>"
        for start, stop, lead in strips(layout)
    )
    return (
        "<RestingECG><Waveform><WaveformType>Median</WaveformType></Waveform>"
        f"<Waveform><SampleBase>500</SampleBase>{leads}</Waveform></RestingECG>"
    ).encode()


def item(**fields):
    dataset = Dataset()
    dataset.update(fields)
    return dataset


def dicom(ecg, layout, implicit=True):
    """Without a preamble or meta information."""
    groups = [
        item(
            MultiplexGroupTimeOffset=2 * start,
            NumberOfWaveformChannels=len(leads),
            NumberOfWaveformSamples=0,
            SamplingFrequency=500,
            WaveformBitsAllocated=16,
            WaveformSampleInterpretation="SS",
            WaveformData=np.transpose([counts(ecg, it, start, stop) for it in leads]).tobytes(),
            ChannelDefinitionSequence=[
                item(
                    ChannelLabel=lead,
                    ChannelSensitivity=1,
                    ChannelSensitivityUnitsSequence=[item(CodeValue="uV")],
                )
                for lead in leads
            ],
        )
        for start, stop, leads in layout
    ]
    file = io.BytesIO()
    item(Modality="ECG", WaveformSequence=groups).save_as(file, implicit_vr=implicit)
    return file.getvalue()


def scp(ecg, layout, base=1):
    def checked(data):
        return struct.pack("<H", crc_hqx(data, 0xFFFF)) + data

    def section(number, body):
        return checked(struct.pack("<HIBB6x", number, 16 + len(body), 20, 20) + body)

    found = strips(layout)
    leads = bytes([len(found), 0]) + b"".join(
        struct.pack("<IIB", start + base, stop - 1 + base, SCP_CODES[lead])
        for start, stop, lead in found
    )
    columns = [counts(ecg, lead, start, stop).tobytes() for start, stop, lead in found]
    rhythm = struct.pack(f"<HHBB{len(found)}H", 1000, 2000, 0, 0, *map(len, columns))
    sections = {0: bytes(46), 3: section(3, leads), 6: section(6, rhythm + b"".join(columns))}
    at, pointers = 6 + base, b""
    for number, data in sections.items():
        pointers, at = pointers + struct.pack("<HII", number, len(data), at), at + len(data)
    body = section(0, pointers) + sections[3] + sections[6]
    return checked(struct.pack("<I", 6 + len(body)) + body)


@pytest.fixture
def opened(tmp_path):
    def save_and_open(data, name="a"):
        (tmp_path / name).write_bytes(data)
        return open_recording(tmp_path / name)

    return save_and_open


@pytest.mark.parametrize(
    ("write", "options"),
    [
        (aecg, {}),
        (aecg, {"relative": True, "scale": "1,0"}),
        (muse, {}),
        (muse, {"offset": "LeadOffsetFirstSample"}),
        (dicom, {}),
        (dicom, {"implicit": False}),
        (scp, {}),
        (scp, {"base": 0}),
    ],
)
def test_each_part_lies_at_its_own_time(opened, ecg, write, options):
    recording = opened(write(ecg, LAYOUT, **options))
    expected = np.full_like(ecg, np.nan)
    for start, stop, lead in strips(LAYOUT):
        expected[start:stop, DISPLAY_ORDER.index(lead)] = counts(ecg, lead, start, stop)
    assert recording.leads == list(DISPLAY_ORDER)
    pieces = [recording.read(start, start + 700) for start in range(0, recording.samples, 700)]
    assert np.array_equal(np.vstack(pieces), expected, equal_nan=True)
    assert len(recording.warnings) == 1 and "in turn" in recording.warnings[0]


def test_strips_out_of_order_and_apart(opened, ecg):
    recording = opened(aecg(ecg, [(2000, 3000, ["II"]), (0, 1000, ["II"])]))
    assert recording.warnings == ["gaps between its parts come to 2 s"]
    assert np.array_equal(recording.read(2000, 3000)[:, 0], ecg[2000:, 1])


@pytest.mark.parametrize("head", [b"20240101120000.000", b"20240102120000", b"unknown"])
def test_a_part_with_no_time_of_its_own_is_named(opened, ecg, head):
    data = aecg(ecg, [(0, 2000, ["II"]), (200, 3000, ["II", "V5"])])
    recording = opened(data.replace(b"20240101120000.400", head))
    assert (recording.leads, recording.samples) == (["II"], 2000)
    assert recording.warnings[0].endswith("part 2 (II, V5)")


def test_mending_an_scp_file_hides_no_damage(opened, ecg):
    data = scp(ecg, LAYOUT[-1:], base=0)
    assert "checksum" in opened(data[:-1] + bytes([data[-1] ^ 1])).warnings[0]


def test_a_calibration_pulse_that_differs_between_leads_is_cut_off(opened, ecg):
    uv = ecg.copy()
    uv[2500:] = 0
    uv[2700:2800] = 1000 - 5 * (np.arange(12) % 2)
    assert opened(muse(uv, [(0, 3000, DISPLAY_ORDER)])).samples == 2500


def test_a_refusal_names_the_field(opened, ecg):
    with pytest.raises(InputError, match="scale of MDC_ECG_LEAD_I is"):
        opened(aecg(ecg, LAYOUT, scale="high"))
    with pytest.raises(InputError, match="LeadTimeOffset of lead aVR"):
        opened(muse(ecg, LAYOUT).replace(b">1500<", b">later<"))


WFDB = "a 1 500 3000\na.dat 16 1000/mV 16 0 0 0 0 II\n"


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("3000", "3000 2020-01-02 03:04:05"),
        ("3000", "3000 25:61:00 31/02/20"),
        ("3000", "0"),
        ("3000", "12:00:00"),
        ("a 1 500", "ü.mat 1 5.0E2/100(0)"),
        ("1000/mV", "1.0E3(0.0)/mV"),
        ("1000/mV", "1,0/µV"),
        (" 16 0 0 0 0", ""),
        ("a.dat 16", "big.endian.dat 61"),
    ],
)
def test_wfdb_fields_that_are_harmless(opened, tmp_path, ecg, old, new):
    ecg[:, 1].astype("<i2").tofile(tmp_path / "a.dat")
    ecg[:, 1].astype(">i2").tofile(tmp_path / "big.endian.dat")
    recording = opened(WFDB.replace(old, new).encode(), "a.hea")
    assert (recording.fs_hz, recording.leads, recording.warnings) == (500, ["II"], [])
    assert np.allclose(recording.read(0, 9000), ecg[:, 1:2])


@pytest.mark.parametrize(
    ("old", "new", "field"),
    [
        ("500", "fast", "sampling rate"),
        ("1000/", "1.0.0/", "gain"),
        ("dat 16", "dat x", "signal format"),
        ("a.dat", "../a.dat", "name of a file"),
    ],
)
def test_wfdb_fields_that_are_not(opened, old, new, field):
    with pytest.raises(InputError, match=f"the {field} in its header"):
        opened(WFDB.replace(old, new).encode(), "a.hea")


def edf_with(ecg, at, text):
    """Lead II is the second of two signals."""
    ranges = {"physical_range": (-8000, 8000), "digital_range": (-8000, 8000)}
    signals = [
        edfio.EdfSignal(ecg[:, 1], 500, label=label, physical_dimension="uV", **ranges)
        for label in ("Resp", "II")
    ]
    data = edfio.Edf(signals).to_bytes()
    return data[:at] + text.ljust(8).encode("latin-1") + data[at + max(len(text), 8) :]


@pytest.mark.parametrize(
    ("at", "text"),
    [
        (8, "Jürgen\0\0"),
        (168, " " * 16),
        (168, "2020-01-02 25:61"),
        (184, "0"),
        (236, ""),
        (236, "0"),
        (244, "1,0"),
        (464, "n/a"),
        (472, "-8000,0"),
        (488, "8.0E3"),
        (520, "8000.0"),
        (696, "500,0"),
    ],
)
def test_edf_fields_that_are_harmless(opened, ecg, at, text):
    assert np.allclose(opened(edf_with(ecg, at, text)).read(0, 9000), ecg[:, 1:2])


@pytest.mark.parametrize(
    ("at", "field"), [(244, "duration of a data record"), (472, "range .* II"), (696, "signal 2")]
)
def test_edf_fields_that_are_not(opened, ecg, at, field):
    with pytest.raises(InputError, match=field):
        opened(edf_with(ecg, at, "n/a"))
