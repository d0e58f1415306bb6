"""Real average beats, made by the core, with the T ends that people or a cart marked in them."""

import csv
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ecgcart import frames
from ecgcart.analysis import backends, playback
from ecgcart.readers import open_recording
from ecgcart.recording import Recording
from ecgcart.validation import ludb, ptb, qtdb
from ecgcart.verify.reference.numbers import FRAME_MS, NAN, Floats
from ecgcart.verify.reference.traces import above_pq, noises, traces
from ecgcore.core import Core
from ecgcore.layout import LANES, LEAD_NAMES, LEADS, MISSING, WAVE_PER_UV, WAVE_ZERO
from ecgcore.records import Epoch, Listener
from ecgcore.settings import Settings

CART_EXCESS_MS = 13  # the GE cart of the Chapman records reads this much longer than LUDB's readers


@dataclass
class Beat:
    """Positions are frames of the average beat, and levels µV above PQ."""

    database: str
    record: str
    uv: Floats  # leads × frames
    noise_uv: Floats
    sound: list[int]  # the leads that can be measured
    onset: float  # where the PQ segment ends, which in a paced beat is before the spike
    qrs_onset: float
    j: float
    cycle: int
    end: float = NAN  # of the whole beat
    ends: Floats | None = None  # by lead, where each lead was marked


class _Averages(Listener):
    def __init__(self, database: str, recording: Recording) -> None:
        self._names = database, recording.name
        self.beats: dict[int, Beat] = {}
        kernels = backends.load(backends.default())
        plan = frames.plan(recording)
        self._core: Any = Core(kernels, Settings(0, plan.lanes, plan.standard), self)
        playback.play(self._core, kernels, playback.steps(recording, plan))

    def on_epoch(self, epoch: Epoch) -> None:
        if epoch.onset_q4 == MISSING:
            return
        average = self._core._beats.averager.closed
        lanes = backends.as_array(epoch.wave).reshape(-1, LANES)
        level = self._core._measurer.bounds.level_q4 / 16
        self.beats[epoch.number] = Beat(
            *self._names,
            np.array([above_pq(it, level) for it in traces((lanes - WAVE_ZERO) / WAVE_PER_UV)]),
            noises(np.array(average.noise_q4) / 16),
            [k for k in range(LEADS) if epoch.leads[k].level_uv != MISSING],
            level,
            epoch.onset_q4 / 16,
            epoch.j_q4 / 16,
            average.cycle,
        )


def _marked(database: str, recording: Recording, qts_ms: dict[int, float]) -> Iterator[Beat]:
    beats = _Averages(database, recording).beats
    for number, qt_ms in qts_ms.items():
        if (beat := beats.get(number)) and beat.sound and np.isfinite(qt_ms):
            start = (
                beat.onset if database == "qtdb" else beat.qrs_onset
            )  # its marks include a spike
            beat.end = start + qt_ms / FRAME_MS
            yield beat


def _ludb(folder: Path) -> Iterator[Beat]:
    for header in sorted(folder.glob("*.hea")):
        case = ludb.read_case(header)
        for beat in _marked("ludb", case.recording, {0: case.qt_ms}):
            qts_ms = np.array([case.lead_qt_ms.get(name, NAN) for name in LEAD_NAMES])
            beat.record, beat.ends = case.name, beat.qrs_onset + qts_ms / FRAME_MS
            yield beat


def _ptb(folder: Path) -> Iterator[Beat]:
    marks = ptb.read_marks(folder / ptb.MARKS_CSV)
    for header in sorted(folder.glob("*.hea")):
        case = ptb.read_case(header, marks)
        yield from _marked("ptb", case.recording, {0: case.qt_ms})


def _chapman(folder: Path) -> Iterator[Beat]:
    with (folder / "reference.csv").open(encoding="utf-8") as table:
        for row in csv.DictReader(table):
            recording = open_recording(folder / f"{row['record']}.hea")
            yield from _marked("chapman", recording, {0: int(row["qt_ms"]) - CART_EXCESS_MS})


def _qtdb(folder: Path) -> Iterator[Beat]:
    for header in sorted(folder.glob("*.hea")):
        if marks := qtdb.read_marks(header):
            yield from _marked("qtdb", open_recording(header), marks)


def read(data: Path) -> list[Beat]:
    readers = {"ludb": _ludb, "ptb": _ptb, "chapman": _chapman, "qtdb": _qtdb}
    return [beat for name, reader in readers.items() for beat in reader(data / name)]
