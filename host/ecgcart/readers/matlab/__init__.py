"""MATLAB files: one matrix or a vector for each lead, and beside them the rate, names and units."""

import re
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from .. import limits
from ..events import listed
from ..leads import Kind, identify
from ..options import Options
from ..source import NotARecordingError, Source
from ..text.clock import is_time_label, looks_like_clock, rate_of_interval
from ..text.heading import Heading
from ..text.table import Table
from ..units import split_label
from .variables import Value, load

SIGNAL = r"signals?|sig|e[ck]g(_?(data|signal))?|data|val"
RATE = r"fs(_?hz)?|f_s|s(ampl(e|ing))?_?(rate|freq(uency)?)(_?hz)?"
LEADS = r"leads?|labels?|((lead|channel|signal|sig|ch)_?(names?|labels?))|channels"
UNITS = r"units?"

Arrays = dict[str, NDArray[Any]]


def read(path: Path, options: Options) -> Source:
    variables = load(path)
    if {"datastart", "dataend"} <= set(variables):
        raise InputError("is LabChart's MATLAB export, which joins its channels; export it as text")
    long = {
        name: value.T if value.ndim == 2 and value.shape[1] > value.shape[0] else value
        for name, value in variables.items()
        if isinstance(value, np.ndarray)
        and value.ndim in (1, 2)
        and max(value.shape) >= limits.SHORTEST_S * limits.LOWEST_HZ
    }
    times = [name for name, value in long.items() if _is_time(name, value)]
    names = _signal_names({name: value for name, value in long.items() if name not in times})
    table = np.column_stack([long[name] for name in names])
    limits.check_channels(table.shape[1])
    limits.check_size(table.size * 8, limits.WHOLE_MB, "an unpacked array")

    labels = _for_each(variables, LEADS, table.shape[1]) if len(names) == 1 else []
    if not labels:
        labels = [_short(name) for name in names] if long[names[0]].ndim == 1 else []
    pairs = [split_label(label) for label in labels] or [("", "")] * table.shape[1]
    units = _for_each(variables, UNITS, table.shape[1], one_for_all=True)
    heading = Heading(
        [label for label, _ in pairs], units or [u for _, u in pairs], _rate(variables)
    )
    columns = dict(enumerate(table.astype(np.float64).T))
    for name in times:
        if len(long[name]) == len(table):
            columns[len(columns)] = long[name].astype(np.float64)
            heading.labels.append(_short(name))
            heading.units.append("")
    others = [name for name in long if name not in names + times]
    notes = [f"variables left out: {listed(others)}"] if others else []
    return Table(heading, columns, set(), notes).source(options.fs_hz)


def _short(name: str) -> str:
    return name.rpartition(".")[2]


def _called(variables: dict[str, Any], pattern: str) -> list[str]:
    return [name for name in variables if re.fullmatch(pattern, _short(name), re.IGNORECASE)]


def _is_time(name: str, value: NDArray[Any]) -> bool:
    named = is_time_label(_short(name)) or _short(name) == "tm"
    return value.ndim == 1 and (named or looks_like_clock(value.astype(np.float64)))


def _signal_names(long: Arrays) -> list[str]:
    if not long:
        raise NotARecordingError("holds no vector or matrix that is long enough to be an ECG")
    vectors = [name for name, value in long.items() if value.ndim == 1]
    kinds = [lead.kind for lead in identify([split_label(_short(name))[0] for name in vectors])]
    leads = [name for name, kind in zip(vectors, kinds, strict=True) if kind is Kind.STANDARD]
    if leads and len({len(long[name]) for name in leads}) == 1:
        return leads
    found = _called(long, "signal") or _called(long, SIGNAL) or list(long)
    if len(found) > 1:
        raise InputError(
            f"holds the arrays {listed(found)}; name the one with the samples `signal`"
        )
    return found


def _for_each(
    variables: dict[str, Value], pattern: str, count: int, one_for_all: bool = False
) -> list[str]:
    for name in _called(variables, pattern):
        if isinstance(texts := variables[name], list):
            if len(texts) == 1 < count:
                texts = texts * count if one_for_all else re.split(r"[,;\s]+", texts[0])
            if len(texts) != count:
                raise InputError(f"has {count} columns, but {len(texts)} entries in `{name}`")
            return list(texts)
    return []


def _rate(variables: dict[str, Value]) -> float | None:
    """Biopac's export gives the interval between samples, as `isi` and `isi_units`."""
    numbers = {
        name: float(value.item())
        for name, value in variables.items()
        if isinstance(value, np.ndarray) and value.size == 1 and 0 < value.item() < np.inf
    }
    rates_hz = {numbers[name] for name in _called(numbers, RATE)}
    if len(rates_hz) == 1:
        return rates_hz.pop()
    unit = variables.get("isi_units")
    if "isi" in numbers and isinstance(unit, list):
        return rate_of_interval(repr(numbers["isi"]), "".join(unit))
    return None
