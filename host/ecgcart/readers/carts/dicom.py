"""DICOM waveforms. Each multiplex group is a part, with a time offset of its own."""

import io
import math
from contextlib import suppress
from pathlib import Path
from typing import Any

import pydicom
from pydicom import uid
from pydicom.dataset import Dataset, FileMetaDataset

from ...errors import InputError
from .. import limits
from ..parts import Part
from ..source import Source, reading_as, truncated
from . import library

FORMAT = "DICOM"
PREAMBLE_BYTES = 128
LONGEST_BEAT_S = 2.0  # a derived group this short is an average beat, whatever its label
SIZES = ("NumberOfWaveformChannels", "WaveformBitsAllocated", "SamplingFrequency")
SYNTAXES = {  # by (implicit, little-endian)
    (True, True): uid.ImplicitVRLittleEndian,
    (False, True): uid.ExplicitVRLittleEndian,
    (False, False): uid.ExplicitVRBigEndian,
}


def read(path: Path) -> Source:
    limits.check_size(path.stat().st_size, limits.CART_MB, "a DICOM file")
    data = path.read_bytes()
    if data.startswith(b"DICM"):
        data = bytes(PREAMBLE_BYTES) + data
    notes: list[str] = []
    parts: list[Part] = []
    with reading_as(FORMAT):
        dataset = pydicom.dcmread(io.BytesIO(data), force=True)
        if not dataset.get("WaveformSequence"):
            raise InputError("is a DICOM file without a waveform")
        limits.check_parts(len(dataset.WaveformSequence))
        for group in dataset.WaveformSequence:
            if not group.get("WaveformData"):
                notes.append("a multiplex group without samples is left out")
                continue
            _mend(group, notes)
            if not (parts and _is_one_beat(group)):
                leads = library.parse(_alone(group, dataset), FORMAT, notes)
                parts += [library.part(leads, _start_s(group))] if leads else []
    return library.source(parts, notes)


def _mend(group: Any, notes: list[str]) -> None:
    """Count the whole frames that are there, and stop zero from meaning "no sample"."""
    if not any(group.get("WaveformPaddingValue") or b"\0"):
        group.pop("WaveformPaddingValue", None)  # an ECG passes through zero at every beat
    for field in SIZES:
        if not (_number(group, field) or 0) > 0:
            raise InputError(f"its {field} is missing, or not a number above zero")
    frame_bytes = group.NumberOfWaveformChannels * group.WaveformBitsAllocated // 8
    frames, stated = len(group.WaveformData) // frame_bytes, group.get("NumberOfWaveformSamples")
    if stated and frames >= stated:
        return
    group.NumberOfWaveformSamples = frames
    group.WaveformData = group.WaveformData[: frames * frame_bytes]
    notes += [truncated(frames, stated)] if stated else []


def _is_one_beat(group: Any) -> bool:
    short = group.NumberOfWaveformSamples <= LONGEST_BEAT_S * group.SamplingFrequency
    return bool(short and group.get("WaveformOriginality") == "DERIVED")


def _alone(group: Any, whole: Any) -> bytes:
    """A file of this group and nothing else: the library reads only the first."""
    dataset = Dataset()
    dataset.preamble = bytes(PREAMBLE_BYTES)
    dataset.file_meta = FileMetaDataset()
    dataset.file_meta.TransferSyntaxUID = SYNTAXES[whole.original_encoding]
    dataset.WaveformSequence = [group]
    file = io.BytesIO()
    dataset.save_as(file)
    return file.getvalue()


def _start_s(group: Any) -> float | None:
    offset_ms = _number(group, "MultiplexGroupTimeOffset")
    return None if offset_ms is None else offset_ms / 1000


def _number(group: Any, field: str) -> float | None:
    with suppress(ValueError, TypeError):
        return number if math.isfinite(number := float(group.get(field))) else None
    return None
