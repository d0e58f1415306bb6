"""One figure: a value, or the reason why there is none."""

from typing import TypedDict

REASONS = {
    "no_rest": "The recording has no rest phase.",
    "no_exercise": "The recording has no exercise phase.",
    "no_recovery": "The recording has no recovery phase.",
    "recovery_too_short": "The recording ends before that part of recovery.",
    "phase_too_short": "The phase lasts less than a minute.",
    "no_beats": "No beat was found in the phase.",
    "no_rate": "The heart rate was not measured where it is needed.",
    "no_qt": "QT was not measured where it is needed.",
    "no_st": "ST was not measured where it is needed, in any lead that counts.",
    "conduction": "ST cannot be read in left bundle-branch block, pacing or another wide QRS.",
    "rate_range_too_small": "The heart rate changed too little.",
    "no_shared_rates": "Exercise and recovery have too few heart rates in common.",
    "no_fit": "No lag of up to two minutes explains QT by RR.",
    "no_angina_grade": "The angina grade was not given.",
    "not_bruce": "The marked stages are not the three-minute stages of the Bruce protocol.",
    "high_rate": "Above 120 bpm no rate correction of QT is reliable.",
    "phases_estimated": "The start or the end of exercise was estimated from the heart rate.",
}


class Figure(TypedDict):
    value: float | None
    reason: str | None  # why there is no value
    abnormal: bool | None  # against the usual cut-off, where there is one
    lead: str | None  # where the figure is that of one lead
    caveat: str | None  # why the value deserves less trust


class Lacking(Exception):
    """Raised with a key of REASONS when a figure's inputs are missing."""


def figure(
    value: float,
    digits: int = 1,
    *,
    abnormal: bool | None = None,
    lead: str | None = None,
    caveat: str | None = None,
) -> Figure:
    return {
        "value": round(float(value), digits) + 0.0,  # the sum turns -0.0 into 0.0
        "reason": None,
        "abnormal": None if abnormal is None else bool(abnormal),
        "lead": lead,
        "caveat": caveat,
    }


def absent(reason: str) -> Figure:
    return {"value": None, "reason": reason, "abnormal": None, "lead": None, "caveat": None}
