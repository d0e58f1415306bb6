"""What `Analyzer.poll` returns. Each is filled again by a later call, so copy what you keep.

The names are those of result.json. Numbers are whole, and what was not measured is None.
"""

from ecgcore import codes
from ecgcore.layout import EPOCH_FRAMES, FS_HZ, MISSING
from ecgcore.port import TYPE_CHECKING, const

if TYPE_CHECKING:
    from ecgcore import records

_EPOCH_S = const(10)
_EPOCHS_WRAP = const(100_000)  # so that a time in ms stays a small integer


class Beat:
    def __init__(self) -> None:
        self.time_ms = 0
        """The middle of the QRS, from the start. It returns to 0 after 10^9 ms, or 11.6 days."""
        self.rr_ms: int | None = None
        """From the beat before."""
        self.label = ""
        """One of dominant, ectopic and noisy."""


class Lead:
    """One lead of an epoch."""

    def __init__(self) -> None:
        self.qt_ms: int | None = None
        self.qt_uncertainty_ms: int | None = None
        self.reason: str | None = None
        """Why there is no QT."""
        self.st60_uv: int | None = None
        """The ST level 60 ms after the QRS."""
        self.st_slope_uv_s: int | None = None
        self.st_reason: str | None = None
        """Why there is no ST."""


class Epoch:
    """Ten seconds, measured on their average beat."""

    def __init__(self, names: "list[str]") -> None:
        self.start_s = 0
        self.hr_bpm: int | None = None
        self.qrs_ms: int | None = None
        self.qt_ms: int | None = None
        self.qt_uncertainty_ms: int | None = None
        """The QT's standard uncertainty."""
        self.reason: str | None = None
        """Why there is no QT."""
        self.qtd_ms: int | None = None
        """The longest lead's QT minus the shortest."""
        self.leads = {name: Lead() for name in names}


class Verdict:
    def __init__(self) -> None:
        self.verdict = ""
        """One of positive, negative and indeterminate."""
        self.reason: str | None = None
        """Why it is indeterminate."""


class Summary:
    """The verdicts of a test."""

    def __init__(self) -> None:
        self.st_guideline = Verdict()
        """ST by today's guideline: the main verdict."""
        self.st = Verdict()
        """ST by Pryor's rule."""
        self.qtd = Verdict()
        """The trend of QT dispersion."""


def fill_beat(beat: Beat, core: "records.Beat") -> None:
    beat.time_ms = (core.epoch % _EPOCHS_WRAP * EPOCH_FRAMES + core.frame) * (1000 // FS_HZ)
    beat.rr_ms = None if core.rr_frames == MISSING else core.rr_frames * (1000 // FS_HZ)
    beat.label = codes.LABELS[core.label]


def fill_epoch(epoch: Epoch, core: "records.Epoch") -> None:
    rr_q4 = core.rr_q4
    epoch.start_s = core.number % _EPOCHS_WRAP * _EPOCH_S
    epoch.hr_bpm = None if rr_q4 == MISSING else ((60 * FS_HZ << 4) + rr_q4 // 2) // rr_q4
    epoch.qrs_ms = None if core.j_q4 == MISSING else _ms(core.j_q4 - core.onset_q4)
    epoch.qtd_ms = _ms(core.qtd_q4)
    _fill_qt(epoch, core)


def fill_lead(lead: Lead, core: "records.Lead") -> None:
    _fill_qt(lead, core)
    lead.st60_uv = None if core.st60_uv == MISSING else core.st60_uv
    lead.st_slope_uv_s = None if core.st_slope_uv_s == MISSING else core.st_slope_uv_s
    lead.st_reason = codes.REASONS[core.st_reason]


def fill_summary(summary: Summary, core: "records.Summary") -> None:
    _fill_verdict(summary.st_guideline, core.guideline_verdict, core.guideline_reason)
    _fill_verdict(summary.st, core.st_verdict, core.st_reason)
    _fill_verdict(summary.qtd, core.qtd_verdict, core.qtd_reason)


def _fill_qt(it: "Epoch | Lead", core: "records.Epoch | records.Lead") -> None:
    it.qt_ms = _ms(core.qt_q4)
    it.qt_uncertainty_ms = _ms(core.error_q4)
    it.reason = codes.REASONS[core.reason]


def _fill_verdict(it: Verdict, verdict: int, reason: int) -> None:
    it.verdict = codes.VERDICTS[verdict]
    it.reason = codes.REASONS[reason]


def _ms(span_q4: int) -> "int | None":
    return None if span_q4 == MISSING else (span_q4 + 4) >> 3
