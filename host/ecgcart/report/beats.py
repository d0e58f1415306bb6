"""The average beats with their marks and measurements, for the page's scripts to draw."""

import base64
import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..outputs import formatting
from ..outputs.beat_span import cycle_end_ms
from ..reasons import explain
from ..result import AverageBeat
from ..schema import EpochInfo, LeadInfo
from .view import View

SAMPLE_MS = 2
START_MS = -250  # from a beat's time
LONGEST_MS = 900  # four of these fit across A4 at 50 mm/s
END_MS = (550, 650, 750)  # the latest T end decides which
AFTER_T_MS = 60
SQUARE_UV = 500  # rows are whole large squares high
TALLEST_UV = 3000
USUAL_PERCENTILE = 90  # of the epochs: a few bad ones do not set the height of a row

Wave = NDArray[np.int16]


def payload(view: View) -> dict[str, Any]:
    averages = [view.averages.get(index) for index in view.indices]
    end_ms = _end_ms([average for average in averages if average])
    start_ms = max(START_MS, end_ms - LONGEST_MS)
    first_ms = max([start_ms, *(average.start_ms for average in averages if average)])
    waves = [
        _waves(average, first_ms, min(end_ms, cycle_end_ms(epoch, average))) if average else {}
        for epoch, average in zip(view.epochs, averages, strict=True)
    ]
    rest, peak = view.rest_slot(), view.peak_slot()
    first_slot = next((slot for slot in (peak, rest) if slot is not None), 0)
    return {
        "leads": view.leads,
        "grid": [[view.leads.index(name) for name in row] for row in view.grid()],
        "reach_uv": [_reach_uv([w[name] for w in waves if name in w]) for name in view.leads],
        "start_ms": start_ms,
        "end_ms": end_ms,
        "first_sample_ms": first_ms,
        "sample_ms": SAMPLE_MS,
        "rest": rest,
        "peak": peak,
        "first_slot": first_slot,
        "first_lead": _first_lead(view, view.epochs[first_slot]) if view.epochs else 0,
        "epochs": [_epoch(view, slot, averages[slot], waves[slot]) for slot in range(len(waves))],
    }


def _first_lead(view: View, epoch: EpochInfo) -> int:
    """The lead that is enlarged at first: one with a QT, and V5 or II for choice."""
    measured = [name for name in view.leads if epoch["leads"][name]["qt_ms"] is not None]
    best = min(measured or view.leads, key=lambda name: (name != "V5", name != "II"))
    return view.leads.index(best)


def _end_ms(averages: list[AverageBeat]) -> int:
    ends_ms = [made.end[0] for average in averages for made in average.constructions.values()]
    wanted_ms = max(ends_ms, default=0) + AFTER_T_MS
    return next((end_ms for end_ms in END_MS if end_ms >= wanted_ms), END_MS[-1])


def _waves(average: AverageBeat, start_ms: float, end_ms: float) -> dict[str, Wave]:
    first = round((start_ms - average.start_ms) / SAMPLE_MS)
    last = first + math.ceil((end_ms - start_ms) / SAMPLE_MS)
    return {
        name: np.clip(np.rint(uv[first : last + 1]), -32767, 32767).astype("<i2")
        for name, uv in average.uv.items()
    }


def _reach_uv(waves: list[Wave]) -> list[int]:
    """How far a lead's beats reach above and below the baseline, with room for a label."""
    heights = [(int(wave.max()), -int(wave.min())) for wave in waves] or [(0, 0)]
    usual_uv = np.percentile(heights, USUAL_PERCENTILE, axis=0)
    squares = np.ceil(np.clip(usual_uv + 100, SQUARE_UV, TALLEST_UV) / SQUARE_UV)
    return [int(count) * SQUARE_UV for count in squares]


def _epoch(
    view: View, slot: int, average: AverageBeat | None, waves: dict[str, Wave]
) -> dict[str, Any]:
    index, epoch = view.indices[slot], view.epochs[slot]
    was = view.automatic["epochs"][index]
    leads = []
    for name in view.leads:
        lead, automatic = epoch["leads"][name], was["leads"][name]
        made = average.constructions.get(name) if average else None
        leads.append(
            {
                "uv": base64.b64encode(waves[name].tobytes()).decode() if name in waves else None,
                "q": automatic["qrs_onset_ms"],
                "j": automatic["qrs_end_ms"],
                "t": automatic["t_peak_ms"],
                "tangent": made and np.round([made.vertex, made.touch, made.end], 1).tolist(),
                "cells": _cells(lead, formatting.plain if view.has_trends else explain),
                "automatic_ms": automatic["qt_ms"],
                "label": _label(automatic),
            }
        )
    return {
        "index": index,
        "bounds": [formatting.clock(epoch["start_s"]), formatting.clock(epoch["end_s"])],
        "qt_ms": was["qt_ms"],
        "share": round(view.times[slot] / view.time(view.duration_s), 5),  # of the time axis
        "title": f"{formatting.span(epoch)}, {_phase(view, epoch)}",
        "facts": _facts(epoch),
        "reason": _absence(epoch, average),
        "leads": leads,
    }


def _label(lead: LeadInfo) -> str:
    if lead["reason"]:
        return formatting.plain(lead["reason"])
    qt = f"QT {formatting.number(lead['qt_ms'])}"
    return qt if lead["in_dispersion"] else f"({qt})"


def _absence(epoch: EpochInfo, average: AverageBeat | None) -> str | None:
    if epoch["reason"]:
        return formatting.why(epoch["reason"])
    return None if average else "Its average beat was not kept."


def _phase(view: View, epoch: EpochInfo) -> str:
    peak_s = view.summary["peak_s"]
    if epoch["phase"] == "recovery" and peak_s is not None:
        return f"{formatting.clock(max(0, epoch['end_s'] - peak_s))} into recovery"
    return f"exercise stage {epoch['stage']}" if epoch["stage"] else epoch["phase"]


def _facts(epoch: EpochInfo) -> str:
    error_ms = epoch.get("qt_uncertainty_ms")
    error = "" if error_ms is None else f" ± {math.ceil(error_ms)}"
    edited = " after edits" if epoch.get("corrected") else ""  # "corrected" would read as QTc
    facts = {
        "{} bpm": epoch["hr_bpm"],
        "QRS {} ms": epoch["qrs_ms"],
        f"QT {{}}{error} ms{edited}": epoch["qt_ms"],
        f"dispersion {{}} ms in {epoch['qtd_leads']} leads": epoch["qtd_ms"],
    }
    known = [
        form.format(formatting.number(value)) for form, value in facts.items() if value is not None
    ]
    return " · ".join([*known, f"{formatting.counted(epoch['beats'], 'beat')} averaged"])


def _cells(lead: LeadInfo, say: Callable[[str], str]) -> list[str]:
    """The lead's row in the table of measurements. `say` puts a reason into words."""
    remarks = [say(lead["reason"])] if lead["reason"] else []
    if lead["qt_ms"] is not None and not lead["in_dispersion"]:
        remarks.append("not in dispersion")
    if lead.get("corrected"):
        was = formatting.number(lead["automatic_qt_ms"])
        remarks.append(f"was {was}" if lead["reason"] else f"corrected, was {was}")
    if lead["st_reason"] and lead["st_reason"] != lead["reason"]:
        remarks.append(f"ST: {say(lead['st_reason'])}")
    error_ms = lead["qt_uncertainty_ms"]
    levels = lead["t_uv"], lead["st60_uv"], lead["st80_uv"]
    slope = lead["st_slope_uv_s"]
    return [
        formatting.number(lead["qt_ms"]),
        formatting.number(None if error_ms is None else math.ceil(error_ms)),
        *(formatting.number(uv, signed=True) for uv in levels),
        formatting.number(None if slope is None else slope / 1000, 1, signed=True),
        (lead["t_shape"] or formatting.ABSENT).replace("_", "–"),
        "; ".join(remarks),
    ]
