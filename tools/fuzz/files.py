"""Small sound files of each format, and what is done with a damaged one."""

import struct
from collections.abc import Callable, Iterable
from pathlib import Path

import edfio
import numpy as np

from ecgcart import frames, synth
from ecgcart.readers import open_recording
from ecgcart.recording import Recording

FS_HZ = 100
UV = (
    synth.resting_record(duration_s=4, leads=["I", "II"]).signal_uv()[:: 500 // FS_HZ].astype("<i2")
)
HOUR = Recording("hour", 500, ["II"], 1_800_000, lambda start, stop: np.zeros((stop - start, 1)))


def _rows(top: str, row: Callable[[int, int, int], str]) -> bytes:
    return (top + "".join(f"{row(k, a, b)}\n" for k, (a, b) in enumerate(UV.tolist()))).encode()


def _joined(values: Iterable[object]) -> str:
    return ",".join(map(str, values))


_LABCHART = "Interval=\t0.01 s\nExcelDateTime=\t{}\nChannelTitle=\tI\tII\nRange=\t2 uV\t2 uV\n"
TABLES = [
    _rows("time (s),I (uV),II (uV)\n", lambda k, a, b: f"{k / FS_HZ:.3f},{a},{b}"),
    _rows('Zeit;"I";II\nms;µV;µV\n', lambda k, a, b: f"{10 * k};{a},5;{b * 3:,}"),
    _rows("# fs: 100\n# unit: uV\nn I II\n", lambda k, a, b: f"{k % 64} {a} {b}"),
    _rows(
        "timestamp,ecg [uV],hr\n", lambda k, a, b: f"10:00:{k // 20 / 5 + k % 20 / 1e4:07.4f},{a}"
    ),
    _rows("'sample interval','II'\n'0.01 sec','uV'\n", lambda k, a, b: f"{k},{b}"),
    _rows("a\n10 msec/sample\n1 channels\nECG\nuV\nsec\tCH1\n", lambda k, a, b: f"{k / 100}\t{b}"),
    _rows(
        "%OpenBCI Raw EXG Data\n%Sample Rate = 100 Hz\nSample Index, EXG Channel 0, Timestamp\n",
        lambda k, a, b: f"{k % 256}, {b}, {1.7e9 + k // 10 / 10}",
    ),
    b"".join(
        _rows(_LABCHART.format(day), lambda k, a, b: f"{a}\t{b}") for day in (45_000, 45_000.0001)
    ),
]
MARKERS = [
    b'time_s,kind,note\n60,stage,"a, b"\n180,Stage 2,\n360,recovery,signal recovered\n',
    b"title\n;kind;Time\n;;min\n0;stage;1,5\n1;stage;3:00\n2;recovery;1.200\n",
    b"60 Bruce stage 1\n2 min stage 2\n360,5,end of exercise\n",
]

_FIELDS = "<SampleRate>100</SampleRate>\n<Resolution>1</Resolution>\n"
_MINUTE = "<Minute>0</Minute><Second>1</Second>"
CARDIOSOFT = [
    (
        f"<CardiologyXML><StripData>{_FIELDS}<ChannelSampleCountTotal>400</ChannelSampleCountTotal>"
        f'\n<WaveformData lead="II">{_joined(UV[:, 1])}</WaveformData></StripData></CardiologyXML>'
    ).encode(),
    (
        f"<CardiologyXML><Protocol><Phase><PhaseName>Exercise</PhaseName>\n<PhaseDuration>{_MINUTE}"
        f"</PhaseDuration>\n<Stage><StageDuration>{_MINUTE}</StageDuration></Stage></Phase>\n<Phase>"
        f"<PhaseName>Rest</PhaseName></Phase></Protocol>\n<FullDisclosure>{_FIELDS}"
        "<NumberOfChannels>2</NumberOfChannels>\n<LeadOrder>I,2</LeadOrder>\n<FullDisclosureData>"
        f"{_joined(UV.ravel())}</FullDisclosureData></FullDisclosure></CardiologyXML>"
    ).encode(),
]
ISHNE = [
    struct.pack("<8s2x2i138x3h44x2h62xh248x", b"ISHNE1.0", 0, len(UV), 2, 5, 6, 999, 999, FS_HZ)
    + UV.tobytes()
]
WFDB = [
    b"a 2 100 400 10:00:00 01/02/2020\n"
    b"a.dat 16 1000(0)/mV 16 0 0 0 0 I\na.dat 16:1 1.0E3 12 0 0 0 0 II\n",
    b"a 1 100\n# remark\na.dat 212x2+4 200/mV\n",
    b"a/3 2 100 900\nsegment 400\n~ 100\nsegment 400\n",
]
EDF = [
    edfio.Edf(
        [edfio.EdfSignal(UV[:, 1].astype(float), FS_HZ, label="II", physical_dimension="uV")],
        annotations=[edfio.EdfAnnotation(1, None, "Stage 1")],
    )
    .to_bytes()
    .replace(b"EDF+C", b"EDF+D")
]


def read(path: Path) -> None:
    """As far as the core's first frames, and the recording's last samples."""
    recording = open_recording(path)
    next(frames.blocks(recording, frames.plan(recording), 500))
    recording.read(recording.samples - 100, recording.samples)


def read_markers(path: Path) -> None:
    open_recording(HOUR, markers=path)


def read_wfdb(path: Path) -> None:
    path.with_name("a.dat").write_bytes(UV.tobytes())
    path.with_name("segment.hea").write_bytes(WFDB[0])
    read(path)
