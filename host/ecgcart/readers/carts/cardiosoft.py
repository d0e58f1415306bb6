"""GE CardioSoft and CASE XML: a resting strip, or the full disclosure of a stress test."""

from contextlib import suppress
from xml.etree.ElementTree import Element, fromstring

import numpy as np

from ...errors import InputError
from ...recording import Marker, Signal
from .. import limits
from ..source import CUT_SHORT, Channel, Source, is_interleaved, read_columns, reading_as, truncated

NUMBERED_LEADS = {"1": "I", "2": "II", "3": "III"}
LARGEST_FIELD = 1e9
RECOVERY_PHASES = ("rest", "recovery")  # once exercise has begun


def read(data: bytes) -> Source:
    """`data` has passed the checks of `markup`, so it declares no entity."""
    with reading_as("CardioSoft XML"):
        root = fromstring(data)
        if root.find("FullDisclosure/FullDisclosureData") is not None:
            return _full_disclosure(root, _child(root, "FullDisclosure"))
        if root.find("StripData/WaveformData") is not None:
            return _strip(_child(root, "StripData"))
    raise InputError("holds no rhythm strip; export it from CardioSoft with its full disclosure")


def _strip(strip: Element) -> Source:
    leads = strip.findall("WaveformData")
    columns = [_numbers(lead) for lead in leads]
    source = _source(strip, [lead.get("lead", "") for lead in leads], columns)
    stated = 0
    with suppress(InputError):  # the count serves only this warning
        stated = int(_number(strip, "ChannelSampleCountTotal") or 0) * len(columns)
    if (found := sum(map(len, columns))) < stated:
        source.warnings.append(truncated(found, stated))
    return source


def _full_disclosure(root: Element, disclosure: Element) -> Source:
    """Published readers differ on the order of the values, so the samples decide."""
    labels = [label.strip() for label in disclosure.findtext("LeadOrder", "").split(",")]
    count = int(_number(disclosure, "NumberOfChannels") or len(labels))
    limits.check_channels(count)
    if len(labels) != count:
        labels = [""] * count
    values = np.concatenate([_numbers(part) for part in disclosure.iter("FullDisclosureData")])
    run = 1 if is_interleaved(values, count) else int(_number(disclosure, "SampleRate") or 0)
    if not run:
        raise InputError("its full disclosure states no sampling rate")
    spare = len(values) % (count * run)
    runs = values[: len(values) - spare].reshape(-1, count, run)
    source = _source(disclosure, labels, [runs[:, lead].ravel() for lead in range(count)])
    try:
        source.markers = _markers(root, _seconds(disclosure.find("StartTime")))
    except InputError as error:
        source.warnings.append(f"the protocol's phases are left out: {error}")
    source.warnings += [CUT_SHORT] if spare else []
    return source


def _source(parent: Element, labels: list[str], columns: list[Signal]) -> Source:
    fs_hz, resolution_uv = _number(parent, "SampleRate"), _number(parent, "Resolution")
    unit, scale = ("uV", resolution_uv) if resolution_uv else ("", 1.0)
    channels = [
        Channel(NUMBERED_LEADS.get(label, label), len(column), fs_hz, unit, scale)
        for label, column in zip(labels, columns, strict=True)
    ]
    return Source(channels, read_columns(columns))


def _markers(root: Element, first_sample_s: float) -> list[Marker]:
    """Phases follow each other from the start of the test, and stages from that of their phase."""
    markers: list[Marker] = []
    time_s = -first_sample_s
    for phase in root.iterfind("Protocol/Phase"):
        name = phase.findtext("PhaseName", "").strip().lower()
        if name == "exercise":
            lengths_s = [_seconds(length) for length in phase.iterfind("Stage/StageDuration")]
            starts_s = time_s + np.cumsum([0.0, *lengths_s[:-1]])
            markers += [Marker(float(start_s), "stage") for start_s in starts_s]
        elif markers and name in RECOVERY_PHASES:
            return [*markers, Marker(time_s, "recovery")]
        if phase.find("PhaseDuration") is None:
            break
        time_s += _seconds(phase.find("PhaseDuration"))
    return markers


def _child(parent: Element, tag: str) -> Element:
    return next(parent.iterfind(tag))


def _numbers(element: Element) -> Signal:
    """Its own text, not that of the count which some versions put inside it."""
    text = " ".join([element.text or "", *(child.tail or "" for child in element)])
    try:
        return np.array(text.replace(",", " ").split(), dtype=np.float64)
    except ValueError as error:
        raise InputError(f"its {element.tag} holds something other than numbers") from error


def _number(parent: Element, tag: str) -> float | None:
    text = parent.findtext(tag, "").strip()
    if not text:
        return None
    with suppress(ValueError):
        if 0 <= (number := float(text.replace(",", "."))) < LARGEST_FIELD:
            return number
    raise InputError(f"its {tag} is {text[:20]!r}, not a number from zero up")


def _seconds(time: Element | None) -> float:
    if time is None:
        return 0.0
    return 60 * (_number(time, "Minute") or 0) + (_number(time, "Second") or 0)
