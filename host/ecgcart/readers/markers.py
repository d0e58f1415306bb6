"""Stage markers: from a table, from pairs or from given times, and which of them count."""

import math
import os
from collections.abc import Iterable
from pathlib import Path

from ..errors import InputError
from ..recording import Marker, Recording
from . import marker_table
from .events import from_annotation
from .text.clock import sexagesimal_s

SIDECAR = ".markers.csv"
SAME_S = 1.0  # "Exercise" and "Stage 1" this close together are one event

Time = float | str


def given(
    markers: str | os.PathLike[str] | Iterable[Marker | tuple[Time, str]],
    recording: Recording,
    notes: list[str],
) -> list[Marker]:
    """From a table of time_s,kind, or from such pairs. `notes` learns of rows that are not used."""
    if isinstance(markers, str | os.PathLike):
        return marker_table.read(Path(markers), recording, notes)
    pairs = [(m.time_s, m.kind) if isinstance(m, Marker) else m for m in markers]
    return [_marker(time, kind) for time, kind in pairs]


def with_times(
    markers: list[Marker], stages: str | Iterable[Time] | None, recovery: Time | None
) -> list[Marker]:
    """Times that the user gave replace the markers of their kind."""
    starts = [marker for marker in markers if marker.kind == "stage"]
    ends = [marker for marker in markers if marker.kind == "recovery"]
    if stages is not None:
        times = stages.split(",") if isinstance(stages, str) else stages
        starts = [Marker(seconds(time), "stage") for time in times]
        if starts != sorted(set(starts)):
            raise InputError("--stages takes the time at which each stage starts, in rising order")
    if recovery is not None:
        ends = [Marker(seconds(recovery), "recovery")]
    end_s = min((marker.time_s for marker in ends), default=math.inf)
    if stages is not None and starts and end_s <= starts[-1].time_s:
        raise InputError(f"recovery starts at {end_s:g} s, before the last of --stages")
    return starts + ends


def tidied(markers: list[Marker], duration_s: float, notes: list[str]) -> list[Marker]:
    """In order, inside the recording, each event once, and nothing after recovery has begun."""
    kept: list[Marker] = []
    left_out: dict[str, list[int]] = {}
    past_s = math.inf
    for marker in sorted(markers, key=lambda marker: (max(marker.time_s, 0.0), marker.kind)):
        time_s = max(marker.time_s, 0.0)
        if kept and kept[-1].kind == "recovery":
            why = "recovery has already begun"
        elif time_s > duration_s:
            why = f"past the end of the recording, at {duration_s:g} s"
            past_s = past_s if isinstance(marker, marker_table.Listed) else min(past_s, time_s)
        elif marker.kind == "stage" and kept and time_s - kept[-1].time_s < SAME_S:
            why = f"within {SAME_S:g} s of the stage before"
        else:
            kept.append(Marker(time_s, marker.kind))
            continue
        if isinstance(marker, marker_table.Listed):
            left_out.setdefault(why, []).append(marker.line)
    for why, lines in left_out.items():
        notes += marker_table.unused(lines, why)
    if past_s < math.inf:
        notes.append(f"markers from {past_s:g} s on are past the end, and are left out")
    return kept


def seconds(time: Time) -> float:
    """Seconds, m:ss or h:mm:ss."""
    try:
        parts = [float(part) for part in str(time).split(":")]
    except ValueError:
        parts = [math.nan]
    if len(parts) > 3 or not all(0 <= part < math.inf for part in parts):
        raise InputError(f"{time!r} is not a time; give seconds from the start, or m:ss")
    return sexagesimal_s(parts)


def _marker(time: Time, kind: str) -> Marker:
    marker = from_annotation(seconds(time), str(kind))
    if marker is None:
        raise InputError(f"the marker at {time} is neither a stage nor recovery")
    return marker
