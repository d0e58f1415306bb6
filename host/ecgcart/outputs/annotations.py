"""Beats and wave marks as WFDB annotation files, in the MIT format of WFDB's annot(5).

They are written here because importing `wfdb.wrann` takes longer than most analyses.
"""

import struct
from bisect import bisect_left
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ..schema import EpochInfo, LeadInfo, ResultInfo

NORMAL, UNCLASSIFIED, NOTE, T_PEAK, WAVE_ONSET, WAVE_END = 1, 13, 22, 27, 39, 40
SKIP, CHANNEL, AUX = 59, 62, 63
LONGEST_STEP = 1023
LONGEST_SKIP = (1 << 31) - 1


class Mark(NamedTuple):
    time_s: float
    code: int
    channel: int = 0
    note: str = ""


def beats(data: ResultInfo) -> bytes:
    """The core does not tell a ventricular beat from any other ectopic one, so neither is V."""
    marks = (
        Mark(beat["time_s"], NORMAL)
        if beat["label"] == "dominant"
        else Mark(beat["time_s"], UNCLASSIFIED, note=beat["label"])
        for beat in data["beats"]
    )
    return _encoded(marks, data["record"]["fs_hz"])


def waves(data: ResultInfo) -> bytes:
    """Each epoch's marks, which come from its average, laid on its middle dominant beat."""
    times_s = [beat["time_s"] for beat in data["beats"] if beat["label"] == "dominant"]
    marks = (mark for epoch in data["epochs"] for mark in _of_epoch(epoch, times_s, data))
    return _encoded(marks, data["record"]["fs_hz"])


def _of_epoch(epoch: EpochInfo, times_s: list[float], data: ResultInfo) -> list[Mark]:
    first, last = bisect_left(times_s, epoch["start_s"]), bisect_left(times_s, epoch["end_s"])
    if first == last:
        return []
    beat_s = times_s[(first + last) // 2]
    marks = [
        Mark(beat_s + offset_ms / 1000, code, channel, name if code == NORMAL else "")
        for channel, name in enumerate(data["record"]["leads"])
        if name in epoch["leads"]
        for offset_ms, code in _of_lead(epoch["leads"][name])
    ]
    inside = [mark for mark in marks if 0 <= mark.time_s < data["record"]["duration_s"]]
    return sorted(inside, key=lambda mark: mark.time_s)


def _of_lead(lead: LeadInfo) -> Iterator[tuple[float, int]]:
    onset_ms, end_ms = lead["qrs_onset_ms"], lead["qrs_end_ms"]
    if onset_ms is None or end_ms is None:
        return
    yield from ((onset_ms, WAVE_ONSET), (0.0, NORMAL), (end_ms, WAVE_END))
    if lead["qt_ms"] is not None:
        if lead["t_peak_ms"] is not None:  # a reader may have ended T where no peak was found
            yield lead["t_peak_ms"], T_PEAK
        yield onset_ms + lead["qt_ms"], WAVE_END


def _encoded(marks: Iterable[Mark], fs_hz: float) -> bytes:
    out = bytearray(_word(NOTE, 0) + _aux(f"## time resolution: {fs_hz:.12g}"))
    sample = channel = 0
    for mark in marks:
        step = round(mark.time_s * fs_hz) - sample
        sample += step
        while not 0 <= step <= LONGEST_STEP:
            skip = min(step, LONGEST_SKIP)
            out += _word(SKIP, 0) + struct.pack("<hH", skip >> 16, skip & 0xFFFF)
            step -= skip
        out += _word(mark.code, step)
        if mark.channel != channel:
            channel = mark.channel
            out += _word(CHANNEL, channel)
        if mark.note:
            out += _aux(mark.note)
    return bytes(out + _word(0, 0))


def _word(code: int, value: int) -> bytes:
    return struct.pack("<H", code << 10 | value)


def _aux(text: str) -> bytes:
    data = text.encode("ascii", "replace")[:255]
    return _word(AUX, len(data)) + data + b"\0" * (len(data) % 2)
