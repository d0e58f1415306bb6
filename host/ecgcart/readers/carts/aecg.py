"""HL7 aECG. A file has any number of rhythm series, and each any number of sequence sets."""

import math
import re
from contextlib import suppress
from datetime import UTC, datetime
from xml.etree.ElementTree import Element, tostring

from ecgdatakit.parsing.helpers.xml import parse_xml_root

from ...errors import InputError
from .. import limits
from ..source import Source, reading_as
from ..text.clock import unit_s
from . import library

FORMAT = "HL7 aECG"
# The library reads only the first set of a file, so each is given to it as a file of its own.
WRAPPER = (
    b"<AnnotatedECG><component><series><component>%s</component></series></component>"
    b"</AnnotatedECG>"
)
_TIMESTAMP = re.compile(r"(\d{12})(\d\d(?:\.\d+)?)?([+-]\d{4})?", re.ASCII)


def read(data: bytes) -> Source:
    with reading_as(FORMAT):
        root = parse_xml_root(library.with_decimal_points(data))
    found = [
        (series, sequences)
        for series in root.iterfind("component/series")
        if _code(series) != "REPRESENTATIVE_BEAT"
        for sequences in series.iterfind("component/sequenceSet")
        if any("_ECG_LEAD_" in _code(it) for it in sequences.iterfind("component/sequence"))
    ]
    limits.check_parts(len(found))
    notes: list[str] = []
    parts = []
    for series, sequences in found:
        _check_scales(sequences)
        leads = library.parse(WRAPPER % tostring(sequences), FORMAT, notes)
        parts.append(library.part(leads, _start_s(series, sequences)))
    return library.source(parts, notes)


def _attribute(parent: Element, path: str, name: str = "value") -> str:
    element = parent.find(path)
    return "" if element is None else element.get(name, "").strip()


def _code(parent: Element) -> str:
    return _attribute(parent, "code", "code").upper()


def _check_scales(sequences: Element) -> None:
    """The library would take a scale that it cannot read for 1."""
    for sequence in sequences.iterfind("component/sequence"):
        scaled = "_ECG_LEAD_" in _code(sequence) and _attribute(sequence, "value/scale", "unit")
        if scaled and _number(_attribute(sequence, "value/scale")) is None:
            raise InputError(f"the scale of {_code(sequence)[:32]} is not a number")


def _start_s(series: Element, sequences: Element) -> float | None:
    """A relative time counts from the start of its series."""
    began_s = _timestamp_s(_attribute(series, "effectiveTime/low"))
    for sequence in sequences.iterfind("component/sequence"):
        head = _attribute(sequence, "value/head")
        if _code(sequence) == "TIME_ABSOLUTE":
            return _timestamp_s(head)
        if _code(sequence) == "TIME_RELATIVE" and (offset := _number(head)) is not None:
            return (began_s or 0) + offset * (
                unit_s(_attribute(sequence, "value/head", "unit")) or 1
            )
    return None


def _timestamp_s(text: str) -> float | None:
    """YYYYMMDDHHMM, and then perhaps seconds and a time zone, which all parts share."""
    if match := _TIMESTAMP.fullmatch(re.sub(r"(?<=\d)[-:T ](?=\d\d(?!\d\d$))", "", text)):
        with suppress(ValueError):
            minute = datetime.strptime(match[1], "%Y%m%d%H%M").replace(tzinfo=UTC)
            return minute.timestamp() + float(match[2] or 0)
    return None


def _number(text: str) -> float | None:
    with suppress(ValueError):
        return number if math.isfinite(number := float(text)) else None
    return None
