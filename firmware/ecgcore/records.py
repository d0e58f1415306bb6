"""What the core reports. It owns each record and refills it, so a listener copies what it keeps.

Every field is a small integer, or MISSING. A name ending in `_q4` is a time in sixteenths of a
frame (1/8 ms); a position counts from the start of the average beat. `_uv` levels count from
`level_uv`, the lead's isoelectric level in the average beat.
"""

from .layout import LEADS, MISSING
from .port import TYPE_CHECKING

if TYPE_CHECKING:
    from .port import Buffer


class Beat:
    def __init__(self) -> None:
        self.epoch = 0
        self.frame = 0  # within the epoch
        self.label = 0  # codes.DOMINANT, ECTOPIC or NOISY
        self.rr_frames = MISSING  # from the beat before
        self.averaged = MISSING  # 1 when it entered its epoch's average, else 0
        self.discarded = 0  # earlier beats that left the average because its shape took over
        self.wide = MISSING  # 1 when its QRS is wide, and not the one that prevailed before


class Lead:
    """One lead of one epoch."""

    def __init__(self) -> None:
        self.clear(0)

    def clear(self, reason: int) -> None:
        self.refuse(reason)
        self.withhold_st(reason)
        self.shape = 0  # of the T wave: an index into codes.SHAPES
        self.onset_q4 = MISSING
        self.j_q4 = MISSING
        self.t_peak_q4 = MISSING
        self.t_uv = MISSING
        self.level_uv = MISSING

    def withhold_st(self, reason: int) -> None:
        self.st_reason = reason  # why there is no ST
        # With the QRS bounds of all leads: at J, and at the point that suits the rate.
        self.st_j_uv = MISSING
        self.st_point_uv = MISSING
        self.st_point_slope_uv_s = MISSING
        self.st60_uv = MISSING
        self.st80_uv = MISSING
        self.st_slope_uv_s = MISSING
        self.fixed_st_uv = MISSING  # mean and slope over 80 ms, with the QRS bounds fixed at rest
        self.fixed_slope_uv_s = MISSING

    def refuse(self, reason: int) -> None:
        self.reason = reason  # why there is no QT; 0 when there is
        self.trusted = 0  # 1 when the QT enters the dispersion
        self.qt_q4 = MISSING
        self.error_q4 = MISSING  # the QT's standard uncertainty
        # The construction. The parabola has its vertex and passes through the touch point, where
        # the tangent starts; the tangent reaches `zero_uv` at the end of T.
        self.vertex_q4 = MISSING
        self.vertex_uv = MISSING
        self.touch_q4 = MISSING
        self.touch_uv = MISSING
        self.zero_uv = MISSING


class Epoch:
    def __init__(self, wave: "Buffer") -> None:
        self.wave = wave  # the unfiltered average beat; see layout
        self.leads = [Lead() for _ in range(LEADS)]
        self.number = 0
        self.frames = 0  # fewer than EPOCH_FRAMES only in the last epoch
        self.beats = 0  # in the average
        self.rr_q4 = MISSING  # mean corrected RR interval
        self.saturated = 0  # bit k: a beat in lane k went beyond the average's range
        self.clear(0)

    def clear(self, reason: int) -> None:
        self.reason = reason  # why there is no QT for the whole beat
        self.onset_q4 = MISSING
        self.j_q4 = MISSING
        self.conduction = 0  # an index into codes.CONDUCTIONS
        self.qrs_changed = MISSING  # 1 when the QRS is not the one at rest, else 0
        self.q_waves = 0  # bit k: lead k starts with a broad, deep Q wave
        self.qt_q4 = MISSING
        self.error_q4 = MISSING  # the QT's standard uncertainty
        self.qtd_q4 = MISSING  # longest minus shortest trusted lead
        self.qt_sd_q4 = MISSING
        self.qtd_leads = 0
        self.cosine_q10 = MISSING  # of the QRS-T angle


class TrendPoint:
    """One epoch of the finished trend. `qt_q4` is after rejection and gap filling."""

    def __init__(self) -> None:
        self.index = 0  # epochs since the start of the test
        self.qtd_q4 = MISSING
        self.qt_q4 = [MISSING] * LEADS
        self.fit_q4 = [MISSING] * LEADS  # on the lead's parabola
        self.rejected = 0  # bit k: lead k was measured, and thrown out
        self.filled = 0  # bit k: lead k is interpolated


class Summary:
    """The end of a test. Positions count epochs since its start."""

    def __init__(self) -> None:
        self.epochs = 0  # held by the trend
        self.overflowed = 0  # 1 when the test outlasted the trend
        self.marked = 0  # 1 when there was a marker
        self.estimated = MISSING  # which bounds of exercise no marker gave: codes.*_ESTIMATED
        self.exercise = MISSING  # first epoch of exercise
        self.recovery = MISSING  # first epoch after it; equals `epochs` when there is no recovery
        self.qtd_verdict = 0  # an index into codes.VERDICTS
        self.qtd_reason = 0
        self.qtd_late_q4 = MISSING  # mean of the trend over the last third of exercise
        self.pairs = [MISSING] * 5  # first lead × LEADS + second lead, widest first
        self.st_verdict = 0
        self.st_reason = 0
        self.st_findings = MISSING
        self.fixed_onset_q4 = MISSING  # the QRS bounds that the ST verdict used
        self.fixed_j_q4 = MISSING
        self.guideline_verdict = 0
        self.guideline_reason = 0
        # For each of codes.ST_CHANGES: a mask of its leads, the lead in which it was largest, its
        # size there, and the epochs in which it began and had resolved.
        self.change_leads = [0] * 4
        self.change_lead = [MISSING] * 4
        self.change_uv = [MISSING] * 4
        self.change_onset = [MISSING] * 4
        self.change_resolved = [MISSING] * 4


class StStage:
    """The ST sample at the end of one stage."""

    def __init__(self) -> None:
        self.stage = 0  # 0 at rest, then 1, 2, ...; in recovery -1, -2, ... by the minute
        self.start = 0  # its first epoch
        self.index = 0  # the epoch that was read
        self.findings = MISSING


class Listener:
    """Receives the records. Trend points and stages come after the last epoch, then the summary."""

    def on_beat(self, beat: Beat) -> None:
        pass

    def on_epoch(self, epoch: Epoch) -> None:
        pass

    def on_trend(self, point: TrendPoint) -> None:
        pass

    def on_stage(self, stage: StStage) -> None:
        pass

    def on_summary(self, summary: Summary) -> None:
        pass
