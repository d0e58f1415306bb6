"""Lays the parts of one file, such as the strips of a 3 × 4 layout, each at its own time."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ..escaping import printable
from ..recording import Signal
from .events import listed
from .source import Channel, Source
from .units import uv_per

LONGEST_PAUSE_S = 3600  # a part further than this from the others is another recording
SAME_SIGNAL = 0.9  # the correlation of one lead with itself through another filter
SHARED_SAMPLES = 2  # parts may overlap by this many, because their times are rounded

Key = tuple[str, int, float | None]  # a label, how many before it have that label, and its rate


@dataclass(frozen=True)
class Part:
    """Channels that were recorded together."""

    channels: list[Channel]
    columns: list[Signal]
    start_s: float | None  # on any clock that the parts share; None if the file does not say

    @classmethod
    def of(cls, source: Source, start_s: float | None) -> "Part":
        columns = [
            source.read([k], 0, channel.samples)[:, 0] if channel.role == "signal" else np.empty(0)
            for k, channel in enumerate(source.channels)
        ]
        return cls(source.channels, columns, start_s)


@dataclass(frozen=True)
class _Piece:
    start: int  # in samples from the start of the first part
    values: Signal

    @property
    def stop(self) -> int:
        return self.start + len(self.values)


def place(parts: list[Part], notes: list[str]) -> Source:
    """A part with no time, far from the rest, or at odds with an earlier one is left out."""
    models: dict[Key, Channel] = {}
    pieces: dict[Key, list[_Piece]] = {}
    spans_s: list[tuple[float, float]] = []
    left_out = []
    for number, part in enumerate(parts, 1):
        start_s = 0.0 if number == 1 else _start_s(part, parts[0], spans_s)
        new = {} if start_s is None else _pieces(part, start_s, models)
        if start_s is None or any(_clash(new[key], pieces.get(key, [])) for key in new):
            labels = [printable(it.label[:32]) for it in part.channels if it.role == "signal"]
            left_out.append(f"part {number} ({listed(labels)})")
            continue
        for key, channel in zip(new, part.channels, strict=True):
            models.setdefault(key, channel)
            pieces.setdefault(key, []).append(new[key])
        spans_s.append((start_s, start_s + max(map(_length_s, part.channels))))

    first_s = min(start_s for start_s, _ in spans_s)
    columns = [_shifted(pieces[key], round(-first_s * (key[2] or 0))) for key in models]
    channels = [
        replace(channel, samples=max(piece.stop for piece in column))
        for channel, column in zip(models.values(), columns, strict=True)
    ]

    def read(wanted: list[int], start: int, stop: int) -> Signal:
        table = np.full((stop - start, len(wanted)), np.nan)
        for out, channel in zip(table.T, wanted, strict=True):
            for piece in columns[channel]:
                if (low := max(start, piece.start)) < (high := min(stop, piece.stop)):
                    out[low - start : high - start] = _between(piece, low, high)
        return table

    notes = [*dict.fromkeys(notes), *_notes(columns, spans_s, left_out)]
    return Source(channels, read, warnings=notes)


def _length_s(channel: Channel) -> float:
    return channel.samples / (channel.fs_hz or math.inf)


def _start_s(part: Part, first: Part, spans_s: list[tuple[float, float]]) -> float | None:
    if part.start_s is None or first.start_s is None or not all(it.fs_hz for it in part.channels):
        return None
    start_s = part.start_s - first.start_s
    near = any(a - LONGEST_PAUSE_S <= start_s <= b + LONGEST_PAUSE_S for a, b in spans_s)
    return start_s if near else None


def _pieces(part: Part, start_s: float, models: dict[Key, Channel]) -> dict[Key, _Piece]:
    """Each column in the stored numbers of the first part that had its lead."""
    pieces = {}
    labels = [channel.label for channel in part.channels]
    for k, (own, column) in enumerate(zip(part.channels, part.columns, strict=True)):
        key = (own.label, labels[:k].count(own.label), own.fs_hz)
        values = rescaled(column[: own.samples], own, models.get(key, own))
        pieces[key] = _Piece(round(start_s * (own.fs_hz or 0)), values)
    return pieces


def rescaled(values: Signal, own: Channel, model: Channel) -> Signal:
    """The stored numbers of one channel as those of another."""
    if (own.scale, own.unit, own.zero) == (model.scale, model.unit, model.zero) or not model.scale:
        return values
    ratio = own.scale * (uv_per(own.unit) or 1) / (model.scale * (uv_per(model.unit) or 1))
    return (values - own.zero) * ratio + model.zero


def _between(piece: _Piece, low: int, high: int) -> Signal:
    return piece.values[low - piece.start : high - piece.start]


def _clash(new: _Piece, placed: list[_Piece]) -> bool:
    """Whether a lead has two different signals at one time."""
    for old in placed:
        low, high = max(new.start, old.start), min(new.stop, old.stop)
        if high - low > SHARED_SAMPLES:
            a, b = (np.nan_to_num(_between(piece, low, high)) for piece in (new, old))
            with np.errstate(all="ignore"):
                if not (np.array_equal(a, b) or np.corrcoef(a, b)[0, 1] >= SAME_SIGNAL):
                    return True
    return False


def _shifted(pieces: list[_Piece], samples: int) -> list[_Piece]:
    """The longest last, so that it prevails where pieces overlap."""
    moved = [_Piece(max(piece.start + samples, 0), piece.values) for piece in pieces]
    return sorted(moved, key=lambda piece: len(piece.values))


def _notes(
    columns: list[list[_Piece]], spans_s: list[tuple[float, float]], left_out: list[str]
) -> list[str]:
    notes = []
    if len({min(piece.start for piece in column) for column in columns}) > 1:
        notes.append(
            "its leads were recorded in turn, not all at once, and each is put at its own time;"
            " a lead is measured only if it has three whole beats that the others can time"
        )
    pauses_s, end_s = 0.0, min(spans_s)[0]
    for start_s, stop_s in sorted(spans_s):
        pauses_s, end_s = pauses_s + max(start_s - end_s, 0), max(end_s, stop_s)
    if round(pauses_s, 2):
        notes.append(f"gaps between its parts come to {round(pauses_s, 2):g} s")
    if left_out:
        notes.append(
            "further waveforms are left out, because they have no time of their own or lie over an"
            f" hour away: {listed(left_out)}"
        )
    return notes
