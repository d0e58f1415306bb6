"""GE MUSE XML. Older carts record the leads in turn, and give each an offset."""

import re
from contextlib import suppress
from typing import Any
from xml.etree.ElementTree import Element, tostring

from ecgdatakit.parsing.helpers.xml import parse_xml_root

from ...errors import InputError
from ..source import Source, reading_as
from . import library

FORMAT = "GE MUSE XML"
COUNTS = ("LeadSampleCountTotal", "LeadByteCountTotal")


def read(data: bytes) -> Source:
    """The library gets only the rhythm, so that no other field can cost the recording."""
    with reading_as(FORMAT):
        waveforms = parse_xml_root(data).findall("Waveform")
    rhythm = Element("RestingECG")
    rhythm.extend(w for w in waveforms if _text(w, "WaveformType").lower() in ("rhythm", ""))
    if not len(rhythm):
        raise InputError("holds no rhythm strip: no Waveform has the WaveformType Rhythm")
    notes: list[str] = []
    stated = _without_counts(rhythm, notes)
    leads = library.parse(tostring(rhythm), FORMAT, notes)
    if any(0 < count != len(lead.samples) for count, lead in zip(stated, leads, strict=False)):
        notes.append(library.MISCOUNTED)
    starts_s = [_start_s(lead, notes) for lead in leads]
    return library.source(library.parts_by_start(leads, starts_s), notes)


def _text(parent: Element, tag: str) -> str:
    return parent.findtext(tag, "").strip()


def _without_counts(rhythm: Element, notes: list[str]) -> list[int]:
    """Each lead's stated samples. The library would refuse a wrong count, or an empty lead."""
    stated = []
    for waveform in rhythm:
        for lead in waveform.findall("LeadData"):
            if not _text(lead, "WaveFormData"):
                waveform.remove(lead)
                notes.append(f"lead {_text(lead, 'LeadID')[:8]} has no samples")
                continue
            count = _text(lead, COUNTS[0])
            stated.append(int(count) if re.fullmatch(r"[0-9]{1,12}", count) else 0)
            for field in [child for child in lead if child.tag in COUNTS]:
                lead.remove(field)
    return stated


def _start_s(lead: Any, notes: list[str]) -> float:
    """LeadTimeOffset is in ms. ECGToolkit writes only LeadOffsetFirstSample, in samples.

    Open readers differ on that field, so it counts only where it is long enough for a turn.
    """
    if offset_ms := _offset(lead, "LeadTimeOffset"):
        return offset_ms / 1000
    samples = _offset(lead, "LeadOffsetFirstSample")
    if 0 < 2 * samples < len(lead.samples):
        notes.append("a short LeadOffsetFirstSample is not applied")
        return 0.0
    return float(samples / (lead.sampling_rate or 1))


def _offset(lead: Any, field: str) -> float:
    with suppress(ValueError):
        if 0 <= (offset := float(lead.annotations.get(field, "0").replace(",", "."))) < 1e9:
            return offset
    raise InputError(f"the {field} of lead {lead.label} is not a number from zero up")
