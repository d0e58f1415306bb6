"""`analyze`: runs a recording through the integer core, and returns a `Result`."""

from collections.abc import Sequence
from typing import Any

from ecgcore.core import Core
from ecgcore.layout import MISSING
from ecgcore.settings import PROFILE_NAMES, QRS_END_RANGE_MS, QRS_ONSET_RANGE_MS, Settings

from .. import frames
from .. import methods as extra_methods
from ..errors import InputError
from ..readers import open_recording
from ..result import Result
from . import backends, playback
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
    **options: Any,
) -> Result:
    """Measure a recording: a path, or an array of samples x leads with `fs`, `leads` and `units`.

    `profile` is "default" or "thesis", and `backend` "c" or "python". `methods` names further
    methods to run, `angina` is the Duke grade, and `qrs_bounds_ms` replaces the QRS onset and end
    that the ST verdict fixes at rest. Other options describe the input; see docs/api.md.
    Raises InputError for bad input.
    """
    wanted = list(dict.fromkeys([methods] if isinstance(methods, str) else methods))
    extra_methods.check(wanted)
    chosen = backend or backends.default()
    kernels = backends.load(chosen)
    recording = open_recording(source, **options)
    plan = frames.plan(recording)
    settings = make_settings(profile, plan.lanes, plan.standard, qrs_bounds_ms)

    collector = Collector(plan.names, settings)
    playback.play(Core(kernels, settings, collector), kernels, playback.steps(recording, plan))
    slow = [SLOW_BACKEND] if backend is None and chosen == "python" else []
    result = collector.result(
        recording.name,
        recording.fs_hz,
        recording.duration_s,
        markers=recording.markers,
        warnings=[*recording.warnings, *slow],
        angina=angina,
    )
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
