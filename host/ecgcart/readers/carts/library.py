"""Has ecgdatakit decode a cart's waveforms, and turns its leads into parts of a recording."""

import re
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from ...errors import InputError
from .. import limits
from ..leads import CHEST, LIMB
from ..parts import Part, place
from ..source import Channel, Source, reading_as
from .tails import tail_samples

PARSERS = {
    "GE MUSE XML": ("ge_muse_xml", "GEMuseXMLParser"),
    "Philips XML": ("sierra_xml", "SierraXMLParser"),
    "HL7 aECG": ("hl7_aecg", "HL7aECGParser"),
    "SCP-ECG": ("scp_ecg", "SCPECGParser"),
    "DICOM": ("dicom_waveform", "DICOMWaveformParser"),
}
PACKED = ("Philips XML", "SCP-ECG")
MISCOUNTED = "a lead has fewer or more samples than the file states"
# The library's warnings may quote a name or a date, so they are matched and never passed on.
CONCERNS = {
    r"crc|checksum": "a checksum in the file is wrong, so its samples may be damaged",
    r"not loaded|additional rhythm": (
        "the file holds further waveforms; only its main rhythm strip is analysed"
    ),
    r"unrecognised sequences": "sequences that are not coded as ECG leads are left out",
    r"samples?\b.*(expected|declare)|(expected|declare).*samples?\b": MISCOUNTED,
}


def parse(data: bytes, format_name: str, notes: list[str]) -> list[Any]:
    """The library reads only paths. The folder is private, and is gone afterwards."""
    limit_mb = limits.PACKED_MB if format_name in PACKED else limits.CART_MB
    limits.check_size(len(data), limit_mb, f"a {format_name} file")
    module, name = PARSERS[format_name]
    parser = getattr(import_module(f"ecgdatakit.parsing.parsers.{module}"), name)
    with TemporaryDirectory(prefix="ecgcart-") as folder, reading_as(format_name) as caught:
        path = Path(folder, "the file")
        path.write_bytes(data)
        try:
            leads: list[Any] = parser().parse(path).leads
        except Exception as error:
            raise ValueError(str(error).replace(str(path), "the file")) from error
    said = "\n".join(str(warning.message).lower() for warning in caught)
    notes += [note for pattern, note in CONCERNS.items() if re.search(pattern, said)]
    return leads


def part(leads: Sequence[Any], start_s: float | None) -> Part:
    columns = [np.asarray(lead.samples, dtype=np.float64) for lead in leads]
    channels = [_channel(lead, len(lead.samples)) for lead in leads]
    tail = tail_samples(channels, columns)
    return Part([_channel(lead, len(lead.samples) - tail) for lead in leads], columns, start_s)


def parts_by_start(leads: Sequence[Any], starts_s: Sequence[float]) -> list[Part]:
    """The library calls a lead's second strip `II_2`; here it is a further part of II."""
    groups: dict[tuple[float, str], list[Any]] = {}
    for lead, start_s in zip(leads, starts_s, strict=True):
        name, _, repeat = lead.label.partition("_")
        if name in (*LIMB, *CHEST) and repeat.isdecimal():
            lead.label = name
        else:
            repeat = ""
        groups.setdefault((start_s, repeat), []).append(lead)
    return [part(group, start_s) for (start_s, _), group in groups.items()]


def source(parts: list[Part], notes: list[str]) -> Source:
    filled = [it for it in parts if any(channel.samples for channel in it.channels)]
    if not filled:
        raise InputError("holds no rhythm strip")
    return place(filled, notes)


def with_decimal_points(xml: bytes) -> bytes:
    """Some writers follow their locale, and the library would take 2,5 µV for no gain at all."""
    return re.sub(rb"""(=["']-?\d+),(\d+["'])""", rb"\1.\2", xml)


def _channel(lead: Any, samples: int) -> Channel:
    fs_hz = lead.sampling_rate or None
    if not lead.is_raw:
        return Channel(lead.label, samples, fs_hz, lead.units)
    if not (lead.resolution and lead.resolution_unit):
        return Channel(lead.label, samples, fs_hz)
    zero = -lead.offset / lead.resolution
    return Channel(lead.label, samples, fs_hz, lead.resolution_unit, lead.resolution, zero)
