"""Writes a synthetic test to disk: a WFDB record, its markers and its true values."""

import csv
import re
from pathlib import Path

import numpy as np

from .. import __version__
from ..errors import InputError
from ..outputs.wfdb_header import header_text
from . import SyntheticTest
from .render import PAGE_SAMPLES


def write(test: SyntheticTest, stem: Path) -> list[Path]:
    """Write the record `stem` and the files that go with it; the header comes first in the list."""
    if not re.fullmatch(r"[\w-]+", stem.name, re.ASCII):
        raise InputError(f"{stem.name!r} cannot name a WFDB record: use letters, digits, - and _")
    stem.parent.mkdir(parents=True, exist_ok=True)
    paths = [*_write_record(test, stem), _write_truth(test, stem)]
    return [*paths, _write_markers(test, stem)] if test.recording.markers else paths


def _write_record(test: SyntheticTest, stem: Path) -> list[Path]:
    """Written here a page at a time, because `wfdb.wrsamp` wants the whole signal in memory."""
    recording = test.recording
    header, samples = stem.with_suffix(".hea"), stem.with_suffix(".dat")
    sums = np.zeros(len(recording.leads), dtype=np.int64)
    with samples.open("wb") as file:
        for start in range(0, recording.samples, PAGE_SAMPLES):
            steps = np.rint(recording.read(start, start + PAGE_SAMPLES))
            steps = np.clip(steps, -32767, 32767).astype("<i2")
            sums += steps.sum(axis=0, dtype=np.int64)
            file.write(steps.tobytes())
    text = header_text(
        stem.name,
        recording.leads,
        fs_hz=recording.fs_hz,
        samples=recording.samples,
        bits=16,
        firsts=np.rint(recording.read(0, 1)[0]).astype(int),
        checksums=sums % 65536,
        comment=f"Synthetic, from ecgcart {__version__}: {test.plan}",
    )
    header.write_text(text, encoding="ascii")
    return [header, samples]


def _write_truth(test: SyntheticTest, stem: Path) -> Path:
    truth = test.truth
    columns = {"qtd_ms": truth.qtd_ms}
    for name in ("qt_ms", "st60_uv", "st80_uv"):
        columns |= {f"{lead}_{name}": values for lead, values in getattr(truth, name).items()}
    values = np.column_stack(list(columns.values()))
    path = stem.with_suffix(".truth.csv")
    with path.open("w", newline="", encoding="ascii") as file:
        table = csv.writer(file)
        table.writerow(["time_s", "label", *columns])
        for time_s, ectopic, row in zip(truth.beat_s, truth.ectopic, values, strict=True):
            cells = ["" if ectopic else f"{value:.1f}" for value in row]
            table.writerow([f"{time_s:.4f}", "ectopic" if ectopic else "dominant", *cells])
    return path


def _write_markers(test: SyntheticTest, stem: Path) -> Path:
    path = stem.with_suffix(".markers.csv")
    rows = [f"{marker.time_s:.10g},{marker.kind}\n" for marker in test.recording.markers]
    path.write_text("time_s,kind\n" + "".join(rows), encoding="ascii")
    return path
