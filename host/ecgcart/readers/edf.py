"""EDF, EDF+ and BDF, through edfio.

edfio is handed the header and a few data records at a time: given the path, it would map all of
an EDF file into memory and unpack all of a BDF one. It does not tell when each record of a
discontinuous file starts, so the annotations are read here.
"""

import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

import edfio
import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..recording import Signal
from . import edf_header, events, limits
from .edf_header import FIXED_BYTES, LABEL_BYTES, RECORD_S, RECORDS, RESERVED, SIGNALS
from .source import CUT_SHORT, Channel, Source, reading_as, truncated
from .units import split_label

PAGE_BYTES = 8_000_000
ANNOTATIONS = (b"EDF Annotations", b"BDF Annotations")
SHOWN = b"(annotations)".ljust(LABEL_BYTES)  # under its own label, edfio hides the signal
TAL = re.compile(rb"([+-]\d+\.?\d*)(?:\x15[\d.]*)?\x14([^\0]*)")  # onset, duration, texts


class _File:
    def __init__(self, path: Path) -> None:
        self.path = path
        with path.open("rb") as file:
            self.header = bytearray(file.read(FIXED_BYTES))
            count = int(edf_header.positive(self.header, SIGNALS, "number of signals"))
            limits.check_channels(count)
            self.header += file.read(FIXED_BYTES * max(count, 0))
        if count < 1 or len(self.header) < FIXED_BYTES * (count + 1):
            raise InputError("ends within its header, or has no signals")
        edf_header.mend(self.header, count)
        self.stated_records = int(edf_header.number(self.header, RECORDS) or -1)  # −1: unknown
        self.record_s = edf_header.positive(self.header, RECORD_S, "duration of a data record")
        self.annotated = [index for index in range(count) if self._show_annotations(index)]
        self.sample_bytes = 3 if self.header[0] == 0xFF else 2
        self.signals = self.parse(b"", 0)
        self.per_record = [signal.samples_per_data_record for signal in self.signals]
        self.record_bytes = sum(self.per_record) * self.sample_bytes
        if not self.record_bytes:
            raise InputError("holds no samples")
        self.records, self.spare_bytes = divmod(
            path.stat().st_size - len(self.header), self.record_bytes
        )
        if 0 < self.stated_records <= self.records:
            self.records, self.spare_bytes = self.stated_records, 0

    def _show_annotations(self, index: int) -> bool:
        label = slice(FIXED_BYTES + index * LABEL_BYTES, FIXED_BYTES + (index + 1) * LABEL_BYTES)
        if found := self.header[label].strip() in ANNOTATIONS:
            self.header[label] = SHOWN
        return found

    def parse(self, data: bytes, records: int) -> Any:
        self.header[RECORDS] = b"%-8d" % records
        read = edfio.read_bdf if self.sample_bytes == 3 else edfio.read_edf
        return read(bytes(self.header) + data, header_encoding="latin-1").signals

    def pages(self, first: int, last: int) -> Iterator[tuple[int, int, bytes]]:
        """(first record, how many, their bytes)."""
        step = max(PAGE_BYTES // self.record_bytes, 1)
        with self.path.open("rb") as file:
            file.seek(len(self.header) + first * self.record_bytes)
            for record in range(first, last, step):
                count = min(step, last - record)
                yield record, count, file.read(count * self.record_bytes)


def read(path: Path) -> Source:
    with reading_as("EDF"):
        file = _File(path)
        limits.check_duration(file.records * file.record_s)
        onsets_s, annotations = _annotations(file)
        kept = [index for index in range(len(file.signals)) if index not in file.annotated]
        starts = cache(lambda per_record: _record_starts(file, onsets_s, per_record))
        channels = [_channel(file, index, starts(file.per_record[index])) for index in kept]

    def read(channels: list[int], start: int, stop: int) -> Signal:
        indices = [kept[channel] for channel in channels]
        with reading_as("EDF"):
            return _samples(file, indices, starts(file.per_record[indices[0]]), start, stop)

    warnings = [CUT_SHORT] if file.spare_bytes else []
    if file.records < file.stated_records:
        warnings = [truncated(file.records, file.stated_records)]
    if kept and (lost := channels[0].samples - file.records * file.per_record[kept[0]]):
        warnings.append(f"gaps between its records come to {lost / (channels[0].fs_hz or 1):g} s")
    return Source(channels, read, events.markers_among(annotations, warnings), warnings)


def _channel(file: _File, index: int, starts: NDArray[np.int64]) -> Channel:
    signal = file.signals[index]
    low, high = signal.digital_min, signal.digital_max
    scale = (signal.physical_max - signal.physical_min) / (high - low) if high > low else 0.0
    label, labelled_unit = split_label(signal.label)
    return Channel(
        label=label,
        samples=int(starts[-1]) + file.per_record[index],
        fs_hz=round(file.per_record[index] / file.record_s, 6),
        unit=signal.physical_dimension.replace("Â", "") or labelled_unit,  # Â: µ in UTF-8
        scale=scale,
        zero=low - signal.physical_min / scale if scale else 0.0,
        rails=(low, high),
    )


def _annotations(file: _File) -> tuple[Signal, list[tuple[float, str]]]:
    """When each record starts, and each (time, text); both count from the first sample."""
    onsets_s = np.arange(file.records) * file.record_s
    found = []
    edges = np.cumsum([0, *file.per_record]) * file.sample_bytes
    for first, count, data in file.pages(0, file.records if file.annotated else 0):
        for record in range(count):
            at = record * file.record_bytes
            text = b"\0".join(data[at + edges[k] : at + edges[k + 1]] for k in file.annotated)
            if lists := TAL.findall(text):
                onsets_s[first + record] = float(lists[0][0])
            found += [
                (float(onset) - float(onsets_s[0]), words.decode(errors="replace"))
                for onset, texts in lists
                for words in texts.split(b"\x14")
                if words
            ]
    return onsets_s - onsets_s[0], found


def _record_starts(file: _File, onsets_s: Signal, per_record: int) -> NDArray[np.int64]:
    """The sample at which each record starts. Less than a sample's difference is rounding."""
    if file.header[RESERVED][3:5] != b"+D":
        return np.arange(file.records, dtype=np.int64) * per_record
    limits.check_duration(onsets_s.max() + file.record_s)
    gaps = (np.diff(onsets_s) / file.record_s - 1) * per_record
    if (gaps <= -1).any():
        raise InputError(f"its data record {int(np.argmax(gaps <= -1)) + 2} starts too early")
    steps = per_record + np.where(gaps < 1, 0, np.rint(gaps))
    return np.cumsum(np.append(0, steps), dtype=np.int64)


def _samples(
    file: _File, indices: list[int], starts: NDArray[np.int64], start: int, stop: int
) -> Signal:
    per_record = file.per_record[indices[0]]
    table = np.full((stop - start, len(indices)), np.nan)
    first, last = np.searchsorted(starts, [start - per_record + 1, stop])
    for record, count, data in file.pages(int(first), int(last)):
        signals = file.parse(data, count)
        rows = (starts[record : record + count, None] + np.arange(per_record)).ravel() - start
        inside = slice(*np.searchsorted(rows, [0, len(table)]))
        table[rows[inside]] = np.stack([signals[k].digital[inside] for k in indices], axis=1)
    return table
