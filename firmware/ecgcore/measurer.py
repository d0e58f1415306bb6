"""Measures an epoch's average beat, a slice at a time, with the profile's method."""

from . import codes
from .averager import Average
from .conduction import Conduction
from .layout import BEAT_CENTRE, LANES, LEADS, MISSING
from .numbers import frame_of, median, variance
from .params.beats import LEAST_BEATS
from .params.course import QRS_WIDENING_FRAMES, ST_FRAMES
from .params.verdicts import FAST_RR_Q4
from .params.waves import LEAST_QRS_UV, QRS_REACH, ST60_FRAMES, ST80_FRAMES
from .port import TYPE_CHECKING, Kernels, const
from .qrs import QrsBounds
from .records import Epoch, Lead
from .scratch import Scratch
from .settings import THESIS, Settings, leads_kept
from .st import ST_REACH, has_q_wave, measure_fixed_st, measure_st_point
from .sway import StGuard
from .traces import Traces

if TYPE_CHECKING:
    from . import angle, t_end, thesis

_LIMB_LANES = const(3)
_ALL_LANES = const(0xFF)
_PREPARE = const(-1)  # as many slices as the method asks for, and then one for each lead
_CONCLUDE = const(12)


class Measurer:
    def __init__(
        self, kernels: Kernels, scratch: Scratch, settings: Settings, average: Average
    ) -> None:
        self._kernels = kernels
        self._trace = scratch.rows[0]
        self._settings = settings
        self._average = average
        self._traces = traces = Traces(kernels, average.wave, average.columns)
        self.bounds = QrsBounds(kernels, scratch, len(average.columns))
        self._method = _load_method(settings.profile)(kernels, scratch, traces, self.bounds)
        self._angle = (
            _load_angle()(kernels, scratch, traces) if settings.standard == _ALL_LANES else None
        )
        self._conduction = Conduction(kernels, self._trace, traces, self.bounds)
        self._guard = StGuard(kernels)
        self._values = [0] * LEADS
        self.epoch = Epoch(average.wave)
        kept, absent = leads_kept(settings), Lead()
        self.epoch.leads = [it if k in kept else absent for k, it in enumerate(self.epoch.leads)]
        self.restart()

    def restart(self) -> None:
        settings = self._settings
        self._slice = _PREPARE
        self._turn = 0  # of the method's preparation
        self.busy = False
        self._method.restart()
        self._conduction.restart()
        self._guard.restart()
        self.bounds.usual_q4 = 0
        self.fixed_onset_q4 = _position_q4(settings.qrs_onset_ms)
        self.fixed_j_q4 = _position_q4(settings.qrs_end_ms)

    def begin(self, average: Average) -> None:
        """Screen the leads and find the QRS. The rest waits for `step`."""
        epoch = self.epoch
        self._average = average
        epoch.wave = self._traces.wave = average.wave
        epoch.beats = average.beats
        epoch.saturated = average.saturated
        for lane in range(LANES):
            epoch.leads[lane].clear(self._screen(lane))
        limbs = epoch.leads[0].reason or epoch.leads[1].reason
        if self._settings.standard & _LIMB_LANES != _LIMB_LANES:
            limbs = codes.NO_SIGNAL
        for index in range(LANES, LEADS):
            epoch.leads[index].clear(limbs)

        epoch.clear(0)
        if not self.bounds.find(average):
            epoch.reason = codes.NO_QRS_BOUNDS if average.sound else self._why_nothing()
            for lead in epoch.leads:
                lead.clear(lead.reason or epoch.reason)
        self._turn = 0
        self._slice = _PREPARE if epoch.reason == 0 else _CONCLUDE
        self.busy = True

    def step(self) -> bool:
        """Do one slice. True when the epoch is complete."""
        index = self._slice
        self._slice += 1
        epoch = self.epoch
        if index == _PREPARE:
            epoch.onset_q4 = self.bounds.onset_q4
            epoch.j_q4 = self.bounds.j_q4
            self._fix_bounds()
            if self._turn == 0:
                self._conduction.describe(epoch, self._average.sound & self._settings.standard)
            if self._method.prepare(epoch, self._average, self._turn):
                self._slice = _PREPARE
                self._turn += 1
        elif index < _CONCLUDE:
            if epoch.leads[index].reason == 0:
                self._measure_fixed_st(index)
                self._measure_st_point(index)
                self._method.measure(epoch, self._average, index)
        elif epoch.reason == 0:
            self._method.conclude(epoch)
            self._guard.review(epoch, self._average.swaying & self._average.sound)
            self._sum_up()
        self.busy = index < _CONCLUDE
        return not self.busy

    def sum_up_again(self) -> None:
        """A reader has changed some leads, so the whole beat's QT becomes their median."""
        epoch = self.epoch
        epoch.reason = 0
        epoch.qt_q4 = epoch.error_q4 = epoch.qtd_q4 = epoch.qt_sd_q4 = epoch.cosine_q10 = MISSING
        self._sum_up()
        for lane in range(LANES):
            if epoch.leads[lane].st_reason == codes.EXCLUDED:
                epoch.cosine_q10 = MISSING

    def _screen(self, lane: int) -> int:
        average = self._average
        if not self._settings.lanes >> lane & 1:
            return codes.NO_SIGNAL
        if average.no_ecg:
            return codes.NO_ECG
        if average.beats < LEAST_BEATS:
            return codes.WIDE_RUN if average.overrun else codes.TOO_FEW_BEATS
        if not average.counted >> lane & 1:  # a lead that joined late lacks only beats
            return codes.TOO_FEW_BEATS if average.late >> lane & 1 else codes.NO_SIGNAL
        if not average.sound >> lane & 1:
            return codes.TOO_NOISY
        first = BEAT_CENTRE - QRS_REACH
        trace = self._trace
        self._traces.read(lane, trace, first, 2 * QRS_REACH)
        high = trace[self._kernels.argmax(trace, first, 2 * QRS_REACH, 1)]
        if high - trace[self._kernels.argmax(trace, first, 2 * QRS_REACH, -1)] < LEAST_QRS_UV << 4:
            average.sound &= ~(1 << lane)
            return codes.NO_SIGNAL
        return 0

    def _why_nothing(self) -> int:
        reason = codes.NO_SIGNAL
        for lead in self.epoch.leads:
            reason = max(reason, lead.reason)
        return reason

    def _fix_bounds(self) -> None:
        if self.fixed_onset_q4 == MISSING:
            self.fixed_onset_q4 = self.bounds.level_q4
        if self.fixed_j_q4 == MISSING:
            self.fixed_j_q4 = self.bounds.j_q4

    def _measure_fixed_st(self, index: int) -> None:
        widened = self.bounds.j_q4 - self.fixed_j_q4 > QRS_WIDENING_FRAMES << 4
        if widened and self._settings.qrs_end_ms == MISSING:
            return
        trace = self._trace
        stop = (self.fixed_j_q4 >> 4) + ST_FRAMES + 1
        level = self._traces.read_level(index, trace, self.fixed_onset_q4, stop)
        measure_fixed_st(self._kernels, trace, level, self.fixed_j_q4, self.epoch.leads[index])

    def _measure_st_point(self, index: int) -> None:
        epoch = self.epoch
        trace = self._trace
        stop = frame_of(epoch.j_q4) + ST_REACH
        level = self._traces.read_level(index, trace, self.bounds.level_q4, stop)
        after = ST60_FRAMES if epoch.rr_q4 < FAST_RR_Q4 else ST80_FRAMES
        measure_st_point(self._kernels, trace, level, epoch.j_q4, after, epoch.leads[index])
        if has_q_wave(self._kernels, trace, level, frame_of(epoch.onset_q4)):
            epoch.q_waves |= 1 << index

    def _sum_up(self) -> None:
        """The whole beat's QT, the classical dispersion (eq. 4.1) and the QRS-T angle."""
        epoch = self.epoch
        values = self._values
        count = 0
        for lead in epoch.leads:
            if lead.trusted:
                values[count] = lead.qt_q4
                count += 1
        middle = median(values, count)
        if epoch.qt_q4 == MISSING and epoch.reason == 0:
            epoch.qt_q4 = middle
        if epoch.qt_q4 == MISSING:
            epoch.reason = epoch.reason or codes.NO_LEAD_MEASURED
        elif self._angle and self._average.sound == _ALL_LANES:
            epoch.cosine_q10 = self._angle.cosine_q10(epoch, self.bounds.level_q4)
        epoch.qtd_leads = count
        if count > 1:
            epoch.qtd_q4 = values[count - 1] - values[0]
            epoch.qt_sd_q4 = self._kernels.isqrt(variance(values, count))


def _load_method(profile: int) -> "type[t_end.Method | thesis.Method]":
    """A board has no memory to spare for the code of the other profile."""
    if profile == THESIS:
        from . import thesis

        return thesis.Method
    from . import t_end

    return t_end.Method


def _load_angle() -> "type[angle.QrsTAngle]":
    from . import angle

    return angle.QrsTAngle


def _position_q4(after_centre_ms: int) -> int:
    return MISSING if after_centre_ms == MISSING else (BEAT_CENTRE << 4) + after_centre_ms * 8
