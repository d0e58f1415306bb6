"""`analyze`: runs a recording through the integer core, and returns a `Result`."""

import os
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Literal

from ecgcore.core import Core
from ecgcore.layout import MISSING
from ecgcore.settings import PROFILE_NAMES, QRS_END_RANGE_MS, QRS_ONSET_RANGE_MS, Settings

from .. import corrections as correcting
from .. import frames
from .. import methods as extra_methods
from ..errors import InputError
from ..readers import open_recording
from ..result import Result
from . import backends, origin, playback
from .collector import Collector

QrsBounds = tuple[float | None, float | None]

SLOW_BACKEND = "the C backend is not built, so the much slower Python one ran; results are the same"


def analyze(
    source: object,
    profile: str = "default",
    *,
    backend: str | None = None,
    methods: Sequence[str] = (),
    angina: int | None = None,
    qrs_bounds_ms: QrsBounds | None = None,
    corrections: correcting.Given | Literal[False] | None = None,
    **options: Any,
) -> Result:
    """Measure a recording: a path, or an array of samples x leads with `fs`, `leads` and `units`.

    `profile` is "default" or "thesis", and `backend` "c" or "python". `methods` names further
    methods to run, `angina` is the Duke grade, and `qrs_bounds_ms` replaces the QRS onset and end
    that the ST verdict fixes at rest. `corrections` is a reader's file or rows; without it a file
    beside the recording is used, unless it is False. Other options describe the input; see
    docs/api.md. Raises InputError for bad input.
    """
    wanted = list(dict.fromkeys([methods] if isinstance(methods, str) else methods))
    extra_methods.check(wanted)
    chosen = backend or backends.default()
    kernels = backends.load(chosen)
    recording = open_recording(source, **options)
    plan = frames.plan(recording)
    settings = make_settings(profile, plan.lanes, plan.standard, qrs_bounds_ms)

    if corrections is None and isinstance(source, str | os.PathLike):
        corrections = correcting.beside(origin.file_of(source, options))
    rows = []
    if corrections is not None and corrections is not False:
        rows = correcting.load(corrections, recording, list(filter(None, plan.names)))
    slow = [SLOW_BACKEND] if backend is None and chosen == "python" else []

    def run(reviser: correcting.Reviser | None = None) -> Result:
        collector = Collector(plan.names, settings)
        core = Core(kernels, settings, collector)
        core.reviser = reviser
        playback.play(core, kernels, playback.steps(recording, plan))
        return collector.result(
            recording.name,
            recording.fs_hz,
            recording.duration_s,
            markers=recording.markers,
            warnings=[*recording.warnings, *slow],
            angina=angina,
        )

    result = run()
    if rows:  # the core runs again, so that both sets of verdicts are its own
        reviser = correcting.Reviser(rows, plan.names, recording.duration_s)
        result = replace(run(reviser), averages=result.averages, automatic=result)
        reviser.mark(result)
    result.origin = origin.of(source, recording, options, result.data["settings"], wanted)
    for name in wanted:
        result.data["methods"][name] = extra_methods.run(name, recording, result)
    return result


def make_settings(
    profile: str, lanes: int, standard: int, qrs_bounds_ms: QrsBounds | None = None
) -> Settings:
    if profile not in PROFILE_NAMES:
        raise InputError(f"there is no profile {profile!r}; choose {' or '.join(PROFILE_NAMES)}")
    onset_ms, end_ms = qrs_bounds_ms or (None, None)
    return Settings(
        PROFILE_NAMES.index(profile),
        lanes,
        standard,
        _bound_ms("onset", onset_ms, QRS_ONSET_RANGE_MS),
        _bound_ms("end", end_ms, QRS_END_RANGE_MS),
    )


def _bound_ms(name: str, value_ms: float | None, allowed: tuple[int, int]) -> int:
    if value_ms is None:
        return MISSING
    if not allowed[0] <= value_ms <= allowed[1]:
        raise InputError(
            f"a QRS {name} of {value_ms:g} ms is out of range: it counts from mid-QRS, "
            f"and must be from {allowed[0]} to {allowed[1]}"
        )
    return round(value_ms)
