"""Converts values captured from the core to the reference's units: µV, frames, NaN if missing."""

import math
from typing import Any

import numpy as np

from ecgcore.layout import EPOCH_FRAMES, LANES, LEADS, MISSING, WAVE_PER_UV, WAVE_ZERO

from .reference import records
from .reference.averager import Entry
from .reference.numbers import NAN, Flags, Floats
from .reference.template import Template
from .taps import Table, Taps

Row = Any  # of a Table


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


def conditioner(state: Any, uv: float) -> tuple[float, float, list[float]]:
    """One lane's level, backlog and mains estimate. `uv` is its last output."""
    _, level, backlog, *mains = (state / 64).tolist()
    return uv + math.remainder(level - uv, 2**16), backlog, mains


def template(shape: Row) -> Template:
    return Template(shape["slopes_q3"] / 8, shape["axis"] / 1, shape["off_centre_q10"] / 1024)


def entry(row: Row) -> Entry:
    following = None if row["following"] == MISSING else int(row["following"])
    frame, cycle, usual, spread = (int(row[it]) for it in ("frame", "cycle", "usual", "spread"))
    return Entry(frame, flags(row["lanes"]), cycle, following, usual, spread)


def average(row: Row, rr: float = NAN) -> records.Average:
    return records.Average(
        (row["wave"] / 1 - WAVE_ZERO) / WAVE_PER_UV,
        row["counts"] / 1,
        row["noise_q4"] / 16,
        int(row["beats"]),
        int(row["cycle"]),
        rr,
        bool(row["new_shape"]),
    )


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


def findings(taps: Taps) -> records.Findings:
    beats = taps.tables["Beat"]
    frames = beats["epoch"] * EPOCH_FRAMES + beats["frame"]
    return records.Findings(
        list(map(records.Beat, frames.tolist(), beats["label"].tolist())),
        [_epoch(row) for row in taps.tables["Epoch"]],
        _review(taps.tables["TrendPoint"], taps.tables["pin"], taps.tables["Summary"][0]),
    )


def _epoch(row: Row) -> records.Epoch:
    return records.Epoch(
        [_lead(lead) for lead in row["leads"]],
        number(row["rr_q4"], 16),
        int(row["reason"]),
        int(row["conduction"]),
        bool(row["qrs_changed"] == 1),
        **{name: number(row[f"{name}_q4"], 16) for name in ("qt", "error", "qtd", "qt_sd")},
        cosine=number(row["cosine_q10"], 1024),
    )


def _lead(row: Row) -> records.Lead:
    levels = ("t_uv", "st60_uv", "st80_uv", "st_slope_uv_s", "fixed_st_uv", "fixed_slope_uv_s")
    return records.Lead(
        int(row["reason"]),
        int(row["st_reason"]),
        int(row["shape"]),
        bool(row["trusted"]),
        **{name: number(row[f"{name}_q4"], 16) for name in ("qt", "error", "t_peak")},
        **{name: number(row[name]) for name in levels},
    )


def _review(points: Table, pins: Table, summary: Row) -> records.Review:
    trend = records.Trend(
        real(points["qt_q4"], 16),
        real(points["fit_q4"], 16),
        flags(points["rejected"], LEADS),
        real(points["qtd_q4"], 16),
        [divmod(pair, LEADS) for pair in summary["pairs"].tolist() if pair != MISSING],
        set(pins["lead"].tolist()),
    )
    start, stop = (int(summary[name]) for name in ("exercise", "recovery"))
    qtd, st = (
        records.Verdict(int(summary[f"{name}_verdict"]), int(summary[f"{name}_reason"]), figure)
        for name, figure in (
            ("qtd", number(summary["qtd_late_q4"], 16)),
            ("st", number(summary["st_findings"])),
        )
    )
    return records.Review(range(0) if start == MISSING else range(start, stop), trend, qtd, st)
