"""Runs every QT method on the same cases, and pairs each measurement with its reference."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from statistics import median
from typing import Any

from ecgcore.settings import PROFILE_NAMES

from .. import methods
from ..analysis import analyze
from ..result import Result
from .cases import Case

EACH_LEAD, LEAD_II, WHOLE_BEAT, QRS = "QT, each lead", "QT, lead II", "QT, whole beat", "QRS"
QUANTITIES = (EACH_LEAD, LEAD_II, WHOLE_BEAT, QRS)
METHODS = (*PROFILE_NAMES, "christov", "sahinoglu")
SAHINOGLU_ENDS = {
    "sahinoglu": "qt_ms",
    "sahinoglu threshold": "qt_threshold_ms",
    "sahinoglu slope": "qt_slope_ms",
}


@dataclass(frozen=True)
class Pair:
    quantity: str
    method: str
    record: str
    lead: str | None
    reference_ms: float
    measured_ms: float | None
    uncertainty_ms: float | None = None


@dataclass(frozen=True)
class Reading:
    """What one method made of a case. It has a key for all that the method tries to measure."""

    lead_qt_ms: dict[str, float | None]
    whole_ms: dict[str, float | None] = field(default_factory=dict)  # by quantity
    uncertainty_ms: dict[str, float | None] = field(default_factory=dict)


def compare(case: Case, names: Collection[str], backend: str | None = None) -> list[Pair]:
    return [
        pair
        for method, reading in _readings(case, names, backend)
        for pair in _pairs(case, method, reading)
    ]


def _readings(
    case: Case, names: Collection[str], backend: str | None
) -> Iterator[tuple[str, Reading]]:
    results = {
        profile: analyze(case.recording, profile=profile, backend=backend)
        for profile in [name for name in PROFILE_NAMES if name in names] or PROFILE_NAMES[:1]
    }
    for profile, result in results.items():
        if profile in names:
            yield profile, _core_reading(case, result)
    result = next(iter(results.values()))  # the profiles find the same beats
    if "christov" in names:
        yield "christov", Reading({"II": methods.run("christov", case.recording, result)["qt_ms"]})
    if "sahinoglu" in names:
        leads = methods.run("sahinoglu", case.recording, result)["leads"]
        for method, key in SAHINOGLU_ENDS.items():
            qt_ms = {k: _median(leads.get(k, {}).get(key, [])) for k in {*leads, *case.lead_qt_ms}}
            yield method, Reading(qt_ms, {WHOLE_BEAT: _median(qt_ms.values())})


def _core_reading(case: Case, result: Result) -> Reading:
    epoch: Any = next(iter(result.data["epochs"]), {})
    leads = {name: epoch.get("leads", {}).get(name, {}) for name in case.lead_qt_ms}
    return Reading(
        lead_qt_ms={name: lead.get("qt_ms") for name, lead in leads.items()},
        whole_ms={WHOLE_BEAT: epoch.get("qt_ms"), QRS: epoch.get("qrs_ms")},
        uncertainty_ms={name: lead.get("qt_uncertainty_ms") for name, lead in leads.items()},
    )


def _pairs(case: Case, method: str, reading: Reading) -> Iterator[Pair]:
    for lead, reference_ms in case.lead_qt_ms.items():
        if lead in reading.lead_qt_ms:
            values = reference_ms, reading.lead_qt_ms[lead], reading.uncertainty_ms.get(lead)
            if case.marks_every_lead and method != "christov":
                yield Pair(EACH_LEAD, method, case.name, lead, *values)
            if lead == "II":
                yield Pair(LEAD_II, method, case.name, lead, *values)
    for quantity, reference in ((WHOLE_BEAT, case.qt_ms), (QRS, case.qrs_ms)):
        if quantity in reading.whole_ms and reference is not None:
            yield Pair(quantity, method, case.name, None, reference, reading.whole_ms[quantity])


def _median(values: Collection[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return median(known) if known else None
