"""Put a resting recording in front of an exercise one, as the thesis does."""

import math
from dataclasses import replace

import numpy as np

from ..errors import InputError
from ..recording import Marker, Recording, Signal
from . import limits
from .source import SAME_RATE

SEAM_S = 0.02  # this much before the join is a gap, so that the step there is taken for no QRS


def join(rest: Recording, exercise: Recording) -> Recording:
    """Leads are matched by name. Unless it has markers of its own, exercise starts at the join."""
    if not math.isclose(rest.fs_hz, exercise.fs_hz, rel_tol=SAME_RATE):
        raise InputError(f"is at {exercise.fs_hz:g} Hz, but the resting file at {rest.fs_hz:g} Hz")
    shared = [lead for lead in exercise.leads if lead in rest.leads]
    if not shared:
        raise InputError("has no lead in common with the resting file")
    samples = rest.samples + exercise.samples
    limits.check_duration(samples / exercise.fs_hz)
    sources = [rest.leads.index(lead) for lead in shared]
    targets = [exercise.leads.index(lead) for lead in shared]
    seam = rest.samples - math.ceil(SEAM_S * rest.fs_hz)

    def read(start: int, stop: int) -> Signal:
        uv = np.full((max(min(stop, samples) - start, 0), len(exercise.leads)), np.nan)
        before = rest.read(start, min(stop, seam))
        uv[: len(before), targets] = before[:, sources]
        after = exercise.read(max(start - rest.samples, 0), stop - rest.samples)
        uv[len(uv) - len(after) :] = after
        return uv

    join_s = rest.samples / exercise.fs_hz
    markers = [replace(marker, time_s=marker.time_s + join_s) for marker in exercise.markers]
    if not any(marker.kind == "stage" for marker in markers):
        markers.insert(0, Marker(join_s, "stage"))
    notes = [f"resting file: {note}" for note in rest.warnings if note not in exercise.warnings]
    if lacking := [lead for lead in exercise.leads if lead not in shared]:
        notes.append(f"the resting file lacks {', '.join(lacking)}")
    rails_uv = {k: rails for k, rails in exercise.rails_uv.items() if rest.rails_uv.get(k) == rails}
    return Recording(
        exercise.name,
        exercise.fs_hz,
        exercise.leads,
        samples,
        read,
        markers,
        exercise.warnings + notes,
        rails_uv,
    )
