"""Parses a WFDB header as header(5) lays it out, and passes over the fields that no sample needs.

The wfdb package refuses a whole record for an odd date, and misreads a gain such as 1.0E3.
"""

import math
import re
from dataclasses import dataclass
from pathlib import Path

from ..errors import InputError
from . import limits
from .decoding import decode

DEFAULT_GAIN = 200.0
DEFAULT_UNIT = "mV"
NUMBERS_AFTER_GAIN = 5  # resolution, zero, first value, checksum, block size

_NUMBER = r"[-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][-+]?\d+)?"
_FORMAT = re.compile(r"(\d+)(?:x(\d{1,9}))?(?::(\d{1,9}))?(?:\+(\d{1,15}))?", re.ASCII)
_GAIN = re.compile(rf"({_NUMBER})?(?:\(({_NUMBER})\))?(?:/?([^\d.,(].*))?", re.ASCII)
_FILE = re.compile(r"[^/\\:\0]+")  # beside the header, and nowhere else


@dataclass(frozen=True)
class SignalLine:
    file: str
    format: str
    per_frame: int
    skew: int
    offset_bytes: int
    gain: float | None  # counts for each unit
    baseline: float
    unit: str
    bits: int
    zero: int
    first_value: int
    label: str


@dataclass(frozen=True)
class Header:
    fs_hz: float | None
    frames: int | None
    signals: list[SignalLine]
    segments: list[tuple[str, int]] | None  # name and frames, if it has these in place of signals


def read(path: Path) -> Header:
    limits.check_size(path.stat().st_size, limits.HEADER_MB, "a header")
    stripped = (line.strip() for line in decode(path.read_bytes()).split("\n"))
    lines = [line for line in stripped if line and not line.startswith("#")]
    if not lines:
        raise InputError(f"the header {path.name} is empty")
    if lines[0].startswith("<"):
        raise InputError("cannot be read as WFDB: it is a web page, as a failed download leaves")
    name, count, rate, length, *_ = lines[0].split() + [""] * 3
    signals = int(_number(count, "number of signals"))
    limits.check_channels(signals)
    fs_hz = _number(re.split(r"[/(]", rate)[0], "sampling rate") if rate else 0
    # A length of zero means unknown, and some writers put the date in its place.
    frames = int(_number(length, "length")) if re.fullmatch(_NUMBER, length) else 0
    stated = (fs_hz if fs_hz > 0 else None, frames if frames > 0 else None)
    if re.search(r"/\d+$", name):
        return Header(*stated, [], [_segment(line) for line in lines[1:]])
    if not 0 < signals == len(lines) - 1:
        raise InputError(f"its header describes {len(lines) - 1} signals, but announces {signals}")
    return Header(*stated, [_signal(line) for line in lines[1:]], None)


def _number(word: str, field: str) -> float:
    if re.fullmatch(_NUMBER, word, re.ASCII) and math.isfinite(n := float(word.replace(",", "."))):
        return n
    raise _bad(field, word)


def _bad(field: str, word: str) -> InputError:
    return InputError(f"cannot be read as WFDB: the {field} in its header is {word[:32]!r}")


def _file(word: str) -> str:
    if not _FILE.fullmatch(word):
        raise _bad("name of a file", word)
    return word


def _segment(line: str) -> tuple[str, int]:
    name, length, *_ = [*line.split(), ""]
    return _file(name), max(int(_number(length, "length of a segment")), 0)


def _signal(line: str) -> SignalLine:
    words = line.split()
    if not (layout := _FORMAT.fullmatch("".join(words[1:2]))):
        raise _bad("signal format", "".join(words[1:2]))
    scaling = words[2] if words[2:] and not words[2][0].isalpha() else ""
    if not (gain := _GAIN.fullmatch(scaling)):
        raise _bad("gain", scaling)
    taken = 2 + bool(scaling)
    numbers = []
    for word in words[taken : taken + NUMBERS_AFTER_GAIN]:
        if not re.fullmatch(_NUMBER, word, re.ASCII):
            break
        numbers.append(int(_number(word, "converter's range")))
    label = "".join(line.split(maxsplit=taken + len(numbers))[taken + len(numbers) :])
    bits, zero, first_value, *_ = [*numbers, 0, 0, 0]
    return SignalLine(
        file=_file(words[0]),
        format=layout[1],
        per_frame=int(layout[2] or 1),
        skew=int(layout[3] or 0),
        offset_bytes=int(layout[4] or 0),
        gain=_number(gain[1] or "0", "gain") or None,
        baseline=_number(gain[2], "baseline") if gain[2] else zero,
        unit=(gain[3] or "").strip("/") or DEFAULT_UNIT,
        bits=max(bits, 0),
        zero=zero,
        first_value=first_value,
        label=label.partition("\t")[0],
    )
