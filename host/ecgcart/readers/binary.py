"""Reads files of fixed-size samples: raw binary, the thesis's files, ISHNE and NumPy."""

import struct
import zipfile
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..recording import Signal
from ..schema import DISPLAY_ORDER
from . import limits
from .arrays import check_layout, from_array
from .options import Options
from .source import CUT_SHORT, Channel, Source, is_interleaved, reading_as, truncated

TYPES = ("int8", "uint8", "int16", "uint16", "int32", "uint32", "float32", "float64")
PROBED_VALUES = 120_000

# Özçakır (1998), sections 3.1 and 3.2.
THESIS_PRESET = "exr"
THESIS_HEADER_BYTES = 73
THESIS_HZ = 500
THESIS_UV = 2.9
THESIS_NOTE = (
    "read as the thesis describes its files (500 Hz, 2.9 µV a count); the thesis gives no lead"
    " order, so {} is taken (--leads changes it)"
)

# The ISHNE Holter Standard Output File Format (Badilini, 1998).
ISHNE_HEADER = struct.Struct("<10x2i138xh12h24x12h42xh248x")
ISHNE_LEADS = ("", "", "X", "Y", "Z", *DISPLAY_ORDER, "ES", "AS", "AI")
ISHNE_LEAD_FAULT = -32768

NPZ_SIGNALS = ("signal", "ecg", "data")


@dataclass(frozen=True)
class Layout:
    dtype: np.dtype[Any]
    channels: int
    offset_bytes: int = 0
    interleaved: bool = True  # else all of one channel, then all of the next
    missing: int | None = None


def read_raw(path: Path, options: Options) -> Source:
    if options.raw in (None, THESIS_PRESET):
        return _read_thesis(path, options)
    return _open(path, parse_layout(options))


def parse_layout(options: Options) -> Layout:
    """Such as int16,channels=12,offset=73,big-endian,by-lead."""
    kind, *words = [word.strip() for word in (options.raw or "").lower().split(",")]
    numbers = {"channels": len(options.leads or ()), "offset": 0}
    if options.leads and options.leads[0].lower() == "standard":
        numbers["channels"] = len(DISPLAY_ORDER)
    if kind not in TYPES:
        raise InputError(f"--raw must be {THESIS_PRESET}, or begin with one of {', '.join(TYPES)}")
    for word in words:
        key, _, value = word.partition("=")
        if key in numbers and value.isdecimal():
            numbers[key] = int(value)
        elif word not in ("big-endian", "by-lead"):
            raise InputError(
                f"--raw takes channels=N, offset=BYTES, big-endian and by-lead, not {word!r}"
            )
    if not numbers["channels"]:
        raise InputError("--raw needs channels=N, or --leads")
    limits.check_channels(numbers["channels"])
    dtype = np.dtype(kind).newbyteorder(">" if "big-endian" in words else "<")
    return Layout(dtype, numbers["channels"], numbers["offset"], "by-lead" not in words)


def _read_thesis(path: Path, options: Options) -> Source:
    """The thesis leaves open whether the leads take turns, so the samples decide."""
    layout = Layout(np.dtype("<i2"), len(DISPLAY_ORDER), THESIS_HEADER_BYTES)
    probe = _values(path, layout, 0, PROBED_VALUES)
    source = _open(path, replace(layout, interleaved=is_interleaved(probe, layout.channels)))
    source.channels = [
        replace(channel, label=name, fs_hz=THESIS_HZ, unit="uV", scale=THESIS_UV)
        for channel, name in zip(source.channels, DISPLAY_ORDER, strict=True)
    ]
    if options.leads is None:
        source.warnings.append(THESIS_NOTE.format(" ".join(DISPLAY_ORDER)))
    return source


def read_ishne(path: Path) -> Source:
    with path.open("rb") as file:
        header = file.read(ISHNE_HEADER.size)
    if len(header) < ISHNE_HEADER.size:
        raise InputError("ends within its ISHNE header")
    notes_bytes, stated, count, *rest, fs_hz = ISHNE_HEADER.unpack(header)
    codes, resolutions_nv = rest[:12], rest[12:]
    if not 1 <= count <= len(codes):
        raise InputError(f"the number of leads in its ISHNE header is {count}, not 1 to 12")
    if notes_bytes < 0:
        raise InputError(f"the size of the variable block in its ISHNE header is {notes_bytes}")
    layout = Layout(np.dtype("<i2"), count, ISHNE_HEADER.size + notes_bytes, True, ISHNE_LEAD_FAULT)
    source = _open(path, layout)
    source.channels = [
        replace(
            channel,
            label=ISHNE_LEADS[code] if 0 <= code < len(ISHNE_LEADS) and code > 1 else "ECG",
            fs_hz=fs_hz if fs_hz > 0 else None,
            unit="nV" if nv > 0 else "",
            scale=nv if nv > 0 else 1.0,
        )
        for channel, code, nv in zip(source.channels, codes, resolutions_nv, strict=False)
    ]
    samples = source.channels[0].samples
    if samples < stated != samples * count:  # some writers count the samples of all leads
        source.warnings = [truncated(samples, stated)]
    return source


def read_npy(path: Path) -> Source:
    formats = np.lib.format
    with reading_as("NumPy"), path.open("rb") as file:
        old = formats.read_magic(file) == (1, 0)
        read_header = formats.read_array_header_1_0 if old else formats.read_array_header_2_0
        shape, by_column, dtype = read_header(file)
        offset_bytes = file.tell()
    check_layout(dtype, shape)
    channels = shape[1] if len(shape) == 2 else 1
    return _open(path, Layout(dtype, channels, offset_bytes, not by_column), shape[0])


def read_npz(path: Path) -> Source:
    """One array of samples, and with it any of `fs`, `leads` and `units`."""
    with reading_as("NumPy"):
        with zipfile.ZipFile(path) as archive:
            members = archive.infolist()
        if not members or not all(member.filename.endswith(".npy") for member in members):
            raise InputError("is an archive or a document; unpack it, or save it as .xlsx or CSV")
        limits.check_size(sum(m.file_size for m in members), limits.WHOLE_MB, "an unpacked array")
        with np.load(path, allow_pickle=False) as arrays:
            source = from_array(arrays[_signal_key(list(arrays))])
            fs_hz = float(arrays["fs"].item()) if "fs" in arrays else None
            unit = arrays["units"].astype(str).item() if "units" in arrays else ""
            labels = arrays["leads"].astype(str).ravel().tolist() if "leads" in arrays else []
    if labels and len(labels) != len(source.channels):
        raise InputError(f"has {len(source.channels)} columns, but {len(labels)} names in `leads`")
    source.channels = [
        replace(channel, label=labels[k] if labels else "", fs_hz=fs_hz, unit=unit)
        for k, channel in enumerate(source.channels)
    ]
    return source


def _signal_key(keys: list[str]) -> str:
    arrays = [key for key in keys if key not in ("fs", "leads", "units")]
    found = [key for key in NPZ_SIGNALS if key in arrays] or arrays
    if len(found) != 1:
        raise InputError(f"holds {len(found)} arrays; name the one with the samples `signal`")
    return found[0]


def _open(path: Path, layout: Layout, stated: int | None = None) -> Source:
    size_bytes = max(path.stat().st_size - layout.offset_bytes, 0)
    samples, spare_bytes = divmod(size_bytes, layout.dtype.itemsize * layout.channels)
    warnings = [CUT_SHORT] if spare_bytes else []
    if stated is not None:
        warnings = [truncated(samples, stated)] if samples < stated else []
        samples = min(samples, stated) if layout.interleaved else stated
    elif spare_bytes and not layout.interleaved:
        raise InputError(f"its size does not divide into {layout.channels} leads of one length")
    if not layout.interleaved and size_bytes < samples * layout.dtype.itemsize:
        raise InputError("is truncated within its first lead")

    def read(channels: list[int], start: int, stop: int) -> Signal:
        table = np.full((stop - start, len(channels)), np.nan)
        if layout.interleaved:
            values = _values(path, layout, start * layout.channels, len(table) * layout.channels)
            rows = values.reshape(-1, layout.channels)
            table[: len(rows)] = rows[:, channels]
        else:
            for place, channel in enumerate(channels):
                values = _values(path, layout, channel * samples + start, len(table))
                table[: len(values), place] = values
        if layout.missing is not None:
            table[table == layout.missing] = np.nan
        return table

    rails = None
    if layout.dtype.kind == "i":  # an unsigned file's zero is as likely a baseline as a rail
        rails = (np.iinfo(layout.dtype).min + 1, np.iinfo(layout.dtype).max)
    return Source([Channel("", samples, rails=rails)] * layout.channels, read, warnings=warnings)


def _values(path: Path, layout: Layout, first: int, count: int) -> NDArray[Any]:
    """Read, not mapped: a mapped page would count against the process for as long as it ran."""
    with path.open("rb") as file:
        file.seek(layout.offset_bytes + first * layout.dtype.itemsize)
        data = file.read(count * layout.dtype.itemsize)
    return np.frombuffer(data, layout.dtype, len(data) // layout.dtype.itemsize)
