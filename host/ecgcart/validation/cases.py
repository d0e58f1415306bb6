"""A validation case: ten seconds of ECG, and what the cardiologists measured in it."""

from dataclasses import dataclass

from ..recording import Recording


@dataclass(frozen=True)
class Case:
    recording: Recording
    name: str
    lead_qt_ms: dict[str, float]  # the leads that were marked
    qt_ms: float  # of the whole beat; NaN where no lead was marked
    qrs_ms: float | None = None
    marks_every_lead: bool = False  # and not lead II alone
