"""Converts values captured from the core to the reference's units: µV, frames, NaN if missing."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from ecgcore.layout import HOP_FRAMES, LANES, LEADS, MISSING, WAVE_PER_UV, WAVE_ZERO

from .fields import OF_AVERAGE, TABLE, Field
from .reference import records
from .reference.averager import Entry
from .reference.detector import Detection
from .reference.numbers import NAN, Flags, Floats
from .reference.template import Template
from .taps import Row, Taps


def real(values: Any, per_unit: int = 1) -> Floats:
    return np.where(values == MISSING, NAN, values / per_unit)


def number(value: int, per_unit: int = 1) -> float:
    return NAN if value == MISSING else int(value) / per_unit


def flags(mask: Any, count: int = LANES) -> Flags:
    return np.asarray(np.asarray(mask)[..., None] >> np.arange(count) & 1, bool)


def signal_uv(taps: Taps, take: int) -> Floats:
    """The ring holds µV modulo 2^16, so the signal is rebuilt by summing its differences."""
    ring = taps.of_take("signal", take)["uv"].reshape(-1, LANES)
    steps = np.diff(ring, axis=0, prepend=np.uint16(0)).astype(np.int16)
    return np.cumsum(steps, axis=0, dtype=float)


def conditioner(states: Any, uv: Floats) -> Floats:
    """The level, the backlog and the mains estimate, each as times × lanes. `uv` is the output."""
    values = states[:, 1:].transpose(1, 0, 2) / 64
    values[0] = uv + (values[0] - uv + 2**15) % 2**16 - 2**15
    return np.asarray(values)


def template(shape: Row) -> Template:
    return Template(shape["slopes_q3"] / 8, shape["axis"] / 1, shape["off_centre_q10"] / 1024)


def entry(row: Row) -> Entry:
    following = None if row["following"] == MISSING else int(row["following"])
    frame, cycle, usual, spread = (int(row[it]) for it in ("frame", "cycle", "usual", "spread"))
    return Entry(frame, flags(row["lanes"]), cycle, following, usual, spread)


def average(row: Row, epoch_row: Row | None = None) -> records.Average:
    twin = records.Average(
        (row["wave"] / 1 - WAVE_ZERO) / WAVE_PER_UV,
        row["counts"] / 1,
        row["noise_q4"] / 16,
        beats=int(row["beats"]),
        cycle=int(row["cycle"]),
        new_shape=bool(row["new_shape"]),
        no_ecg=bool(row["no_ecg"]),
        swaying=flags(row["swaying"]),
        late=flags(row["late"]),
        overrun=bool(row["overrun"]),
    )
    if epoch_row is not None:
        _fill(twin, OF_AVERAGE, epoch_row)
    return twin


def bounds(row: Row) -> records.Bounds | None:
    if row["j_q4"] == MISSING:
        return None
    return records.Bounds(*(number(row[name], 16) for name in ("level_q4", "onset_q4", "j_q4")))


def own_bounds(epoch_row: Row) -> dict[int, records.Bounds]:
    leads = epoch_row["leads"]
    return {
        index: records.Bounds(onset, onset, j)
        for index, (onset, j) in enumerate(
            zip(leads["onset_q4"] / 16, leads["j_q4"] / 16, strict=True)
        )
        if leads["j_q4"][index] != MISSING
    }


def detections(taps: Taps, take: int) -> list[Detection]:
    return [
        Detection(
            frame, None if upcoming == MISSING else upcoming, *(it / HOP_FRAMES for it in sizes)
        )
        for frame, upcoming, *sizes in taps.of_take("detection", take)[
            ["frame", "upcoming", "height", "bend", "level"]
        ].tolist()
    ]


def epoch(row: Row) -> records.Epoch:
    twin = records.Epoch([records.Lead() for _ in range(LEADS)])
    _fill(twin, TABLE["Epoch"], row)
    return twin


def _fill(twin: Any, fields: Iterable[Field], row: Row) -> None:
    for field in fields:
        values = field.read(row)
        if field.bits:
            setattr(twin, field.attribute, np.array(values, bool))
            continue
        for owner, value in zip(twin.leads if field.of_leads else [twin], values, strict=True):
            setattr(owner, field.attribute, value)
