"""Reads ECG carts' own formats through ecgdatakit: the waveforms, and no patient details."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from ..errors import InputError
from ..recording import Signal
from . import limits
from .source import Channel, Source, read_columns, reading_as, truncated

PARSERS = {
    "GE MUSE XML": ("ge_muse_xml", "GEMuseXMLParser"),
    "Philips XML": ("sierra_xml", "SierraXMLParser"),
    "HL7 aECG": ("hl7_aecg", "HL7aECGParser"),
    "SCP-ECG": ("scp_ecg", "SCPECGParser"),
    "DICOM": ("dicom_waveform", "DICOMWaveformParser"),
}
PACKED = ("Philips XML", "SCP-ECG")
# The library's warnings may quote a name or a date, so they are matched and never passed on.
CONCERNS = {
    r"crc|checksum": "a checksum in the file is wrong, so its samples may be damaged",
    r"not loaded": "the file holds further waveforms; only its main rhythm strip is analysed",
    r"samples?\b.*(expected|declare)|(expected|declare).*samples?\b": (
        "a lead has fewer or more samples than the file states"
    ),
}
FEWEST_TO_AGREE = 3
SHORTEST_TAIL_S = 0.05


def read_scp(path: Path) -> Source:
    return _source(*_parse(path, "SCP-ECG"))


def read_xml(text: str, format_name: str) -> Source:
    with _scratch_file() as path:
        path.write_text(text, encoding="utf-8")
        return _source(*_parse(path, format_name))


def read_dicom(path: Path) -> Source:
    import pydicom

    limits.check_size(path.stat().st_size, limits.CART_MB, "a DICOM file")
    with reading_as("DICOM"), _scratch_file() as mended:
        dataset = pydicom.dcmread(path)
        if not dataset.get("WaveformSequence"):
            raise InputError("is a DICOM file without a waveform")
        notes = [note for group in dataset.WaveformSequence if (note := _mend(group))]
        dataset.save_as(mended)
        leads, concerns = _parse(mended, "DICOM")
    return _source(leads, notes + concerns)


def _mend(group: Any) -> str | None:
    """Shorten a truncated waveform to its whole frames, and stop zero from meaning "no sample"."""
    if not any(group.get("WaveformPaddingValue") or b"\0"):
        group.pop("WaveformPaddingValue", None)  # an ECG passes through zero at every beat
    frame_bytes = group.NumberOfWaveformChannels * group.WaveformBitsAllocated // 8
    frames, stated = len(group.WaveformData) // frame_bytes, group.NumberOfWaveformSamples
    if frames >= stated:
        return None
    group.NumberOfWaveformSamples = frames
    group.WaveformData = group.WaveformData[: frames * frame_bytes]
    return truncated(frames, stated)


@contextmanager
def _scratch_file() -> Iterator[Path]:
    """The library reads only paths. The folder is private, and is gone afterwards."""
    with TemporaryDirectory(prefix="ecgcart-") as folder:
        yield Path(folder, "the file")


def _parse(path: Path, format_name: str) -> tuple[list[Any], list[str]]:
    limit_mb = limits.PACKED_MB if format_name in PACKED else limits.CART_MB
    limits.check_size(path.stat().st_size, limit_mb, f"a {format_name} file")
    module, name = PARSERS[format_name]
    parser = getattr(import_module(f"ecgdatakit.parsing.parsers.{module}"), name)
    with reading_as(format_name) as caught:
        try:
            leads = parser().parse(path).leads
        except Exception as error:
            raise ValueError(str(error).replace(str(path), "the file")) from error
    said = "\n".join(str(warning.message).lower() for warning in caught)
    return leads, [note for pattern, note in CONCERNS.items() if re.search(pattern, said)]


def _source(leads: list[Any], warnings: list[str]) -> Source:
    if not any(len(lead.samples) for lead in leads):
        raise InputError("holds no rhythm strip")
    columns = [np.asarray(lead.samples, dtype=np.float64) for lead in leads]
    tail = _tail_samples(columns)
    if tail < SHORTEST_TAIL_S * leads[0].sampling_rate:
        tail = 0
    channels = [_channel(lead, len(lead.samples) - tail) for lead in leads]
    return Source(channels, read_columns(columns), warnings=warnings)


def _channel(lead: Any, samples: int) -> Channel:
    fs_hz = lead.sampling_rate or None
    if not lead.is_raw:
        return Channel(lead.label, samples, fs_hz, lead.units)
    if not (lead.resolution and lead.resolution_unit):
        return Channel(lead.label, samples, fs_hz)
    zero = -lead.offset / lead.resolution
    return Channel(lead.label, samples, fs_hz, lead.resolution_unit, lead.resolution, zero)


def _tail_samples(columns: list[Signal]) -> int:
    """How long all leads are alike at the end: padding, or Philips's 1 mV calibration pulse."""
    if len(columns) < FEWEST_TO_AGREE or len({len(column) for column in columns}) > 1:
        return 0
    differing = np.any([column != columns[0] for column in columns[1:]], axis=0)
    return int(np.argmax(differing[::-1]))
