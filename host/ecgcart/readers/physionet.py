"""WFDB records, a stretch at a time. The wfdb package decodes the signal files."""

from bisect import bisect_right
from dataclasses import replace
from functools import cache
from itertools import accumulate
from pathlib import Path
from typing import Any

import numpy as np

# Its public functions would each parse the header again, and refuse what `wfdb_header` excuses.
from wfdb.io._signal import _rd_segment

from ..errors import InputError
from ..recording import Signal
from . import limits, wfdb_header
from .parts import rescaled
from .source import Channel, Source, reading_as, truncated
from .wfdb_header import Header, SignalLine

# Format -> (bits of a sample, bits that it takes in the file), from WFDB's signal(5). FLAC is 0.
FORMATS = {
    "8": (32, 8.0),
    "16": (16, 16.0),
    "24": (24, 24.0),
    "32": (32, 32.0),
    "61": (16, 16.0),
    "80": (8, 8.0),
    "160": (16, 16.0),
    "212": (12, 12.0),
    "310": (10, 32 / 3),
    "311": (10, 32 / 3),
    "508": (8, 0.0),
    "516": (16, 0.0),
    "524": (24, 0.0),
}
NO_FILE = "~"


def read(path: Path) -> Source:
    header = wfdb_header.read(path)
    if header.segments is None:
        return _single(path, header)
    return _segmented(path, header.segments, header.fs_hz)


def _single(path: Path, header: Header) -> Source:
    signals = header.signals
    absent = [signal.file for signal in signals if not (path.parent / signal.file).is_file()]
    if len(absent) == len(signals):
        raise InputError(f"its signal file {absent[0]} is missing")
    frames = stored = _frames_on_disk(path.parent, header, absent)
    warnings = [f"its signal file {name} is missing" for name in dict.fromkeys(absent)]
    if header.frames and stored < header.frames:
        warnings.insert(0, truncated(stored, header.frames))
        frames = max(stored - max(signal.skew for signal in signals), 0)
    seekable = all(signal.format != "8" for signal in signals)  # not in first differences
    if not seekable:
        size_bytes = frames * sum(signal.per_frame for signal in signals) * 8
        limits.check_size(size_bytes, limits.WHOLE_MB, "a signal")

    def load(channels: tuple[int, ...], first: int, last: int) -> list[Any]:
        with reading_as("WFDB"):
            columns: list[Any] = _rd_segment(
                file_name=[signal.file for signal in signals],
                dir_name=str(path.parent.absolute()),
                pn_dir=None,
                fmt=[signal.format for signal in signals],
                n_sig=len(signals),
                sig_len=stored,
                byte_offset=[signal.offset_bytes for signal in signals],
                samps_per_frame=[signal.per_frame for signal in signals],
                skew=[signal.skew for signal in signals],
                init_value=[signal.first_value for signal in signals],
                sampfrom=first,
                sampto=last,
                channels=list(channels),
                ignore_skew=False,
            )
        return columns

    load_whole = cache(load)

    def read(channels: list[int], start: int, stop: int) -> Signal:
        per_frame = signals[channels[0]].per_frame
        first = start // per_frame if seekable else 0
        if seekable:
            columns = load(tuple(channels), first, -(-stop // per_frame))
        else:
            columns = load_whole(tuple(channels), 0, frames)
        rows = slice(start - first * per_frame, stop - first * per_frame)
        table = np.stack([column[rows] for column in columns], axis=1, dtype=np.float64)
        table[table == [_invalid(signals[channel].format) for channel in channels]] = np.nan
        return table

    channels = [
        replace(_channel(it, header.fs_hz, frames), role="empty" if it.file in absent else "signal")
        for it in signals
    ]
    return Source(channels, read, warnings=warnings)


def _invalid(fmt: str) -> int:
    return -(1 << (FORMATS[fmt][0] - 1))


def _channel(signal: SignalLine, frames_hz: float | None, frames: int) -> Channel:
    rails = None
    if signal.format in FORMATS:
        bits = FORMATS[signal.format][0]
        half = 1 << (min(signal.bits or bits, bits) - 1)
        rails = (signal.zero - half + 1, signal.zero + half - 1)
    return Channel(
        label=signal.label,
        samples=frames * signal.per_frame,
        fs_hz=frames_hz and frames_hz * signal.per_frame,
        unit=signal.unit,
        scale=1 / (signal.gain or wfdb_header.DEFAULT_GAIN),
        zero=signal.baseline,
        rails=rails,
        uncalibrated=signal.gain is None,
    )


def _frames_on_disk(folder: Path, header: Header, absent: list[str]) -> int:
    """The stated length, or less if a signal file ends early."""
    lengths = [header.frames] if header.frames else []
    for name in sorted({signal.file for signal in header.signals} - set(absent)):
        members = [signal for signal in header.signals if signal.file == name]
        fmt, per_frame = members[0].format, [signal.per_frame for signal in members]
        if fmt not in FORMATS or {it.format for it in members} != {fmt} or not all(per_frame):
            raise InputError(f"its header gives {name} an unknown signal format, or several")
        size_bits = 8 * ((folder / name).stat().st_size - members[0].offset_bytes)
        if bits := FORMATS[fmt][1] * sum(per_frame):
            lengths.append(max(int(size_bits / bits + 1e-6), 0))
    if not lengths:
        raise InputError("its header states no length, which a compressed signal file needs")
    return min(lengths)


def _segmented(path: Path, listed: list[tuple[str, int]], fs_hz: float | None) -> Source:
    """Segments are matched by signal name, and rescaled to the first that has each signal."""
    if len(listed) > limits.SEGMENTS:
        raise InputError(f"has {len(listed):,} segments, over the limit of {limits.SEGMENTS:,}")
    edges = [0, *accumulate(length for _, length in listed)]
    open_segment = cache(lambda name: _segment(path.with_name(f"{name}.hea")))
    segments = [
        open_segment(name) if length and name != NO_FILE else None for name, length in listed
    ]
    firsts: dict[tuple[str, int], Channel] = {}
    for segment in filter(None, segments):
        for key, index in _keys(segment).items():
            firsts.setdefault(key, segment.channels[index])
    keys = list(firsts)
    per_frame = [round(it.fs_hz / fs_hz) if it.fs_hz and fs_hz else 1 for it in firsts.values()]

    def read(channels: list[int], start: int, stop: int) -> Signal:
        table = np.full((stop - start, len(channels)), np.nan)
        wanted = {keys[channel]: firsts[keys[channel]] for channel in channels}
        n = per_frame[channels[0]]
        for k in range(bisect_right(edges, start // n) - 1, len(segments)):
            first, last = max(start, edges[k] * n), min(stop, edges[k + 1] * n)
            if first >= stop:
                break
            if segment := segments[k]:
                _copy(segment, wanted, first - edges[k] * n, table[first - start : last - start])
        return table

    channels = [
        replace(channel, samples=edges[-1] * n)
        for channel, n in zip(firsts.values(), per_frame, strict=True)
    ]
    cut = any(segment and segment.warnings for segment in segments)
    return Source(
        channels, read, warnings=["part of a segment is missing, and counts as a gap"] * cut
    )


def _segment(path: Path) -> Source:
    if not path.is_file():
        raise InputError(f"its segment {path.name} is missing")
    header = wfdb_header.read(path)
    if header.segments is not None:
        raise InputError(f"its segment {path.name} has segments of its own")
    return _single(path, header)


def _keys(segment: Source) -> dict[tuple[str, int], int]:
    """(label, how many before it have that label) -> channel."""
    labels = [channel.label for channel in segment.channels]
    present = [k for k, channel in enumerate(segment.channels) if channel.role == "signal"]
    return {(labels[k], labels[:k].count(labels[k])): k for k in present}


def _copy(segment: Source, wanted: dict[tuple[str, int], Channel], start: int, out: Signal) -> None:
    """Fill `out` from `start` in the segment, for the wanted channels that it has."""
    index_of = _keys(segment)
    found = [
        (place, index_of[key], model)
        for place, (key, model) in enumerate(wanted.items())
        if key in index_of and segment.channels[index_of[key]].fs_hz == model.fs_hz
    ]
    if not found or (stop := min(start + len(out), segment.channels[found[0][1]].samples)) <= start:
        return
    values = segment.read([index for _, index, _ in found], start, stop)
    for column, (place, index, model) in zip(values.T, found, strict=True):
        out[: len(column), place] = rescaled(column, segment.channels[index], model)
