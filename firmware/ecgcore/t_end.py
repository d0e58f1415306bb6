"""The `default` profile: one QRS onset for all leads, and each lead's own T end with its error."""

from . import codes
from .averager import Average
from .layout import BEAT_FRAMES, LANES, LEADS, MISSING
from .leaps import Leaps
from .numbers import clamp, divide, frame_of, median
from .p_wave import PWave
from .params import t_end as p
from .port import Kernels, const
from .qrs import QrsBounds
from .records import Epoch, Lead
from .scratch import Scratch
from .shape import Shape
from .st import ST_REACH, measure_st
from .t_cells import Cells
from .t_network import Network
from .traces import Traces

_LANES_A_SLICE = const(4)
_WHOLE_SLICE = const(3)  # after one for the P wave's pace and two for the lanes


class Method:
    def __init__(
        self, kernels: Kernels, scratch: Scratch, traces: Traces, bounds: QrsBounds
    ) -> None:
        self._kernels = kernels
        self._trace, self._spare, _ = scratch.rows
        self._traces = traces
        self._bounds = bounds
        self._cells = Cells(kernels)
        self._network = Network(kernels, scratch, self._cells)
        self._p_wave = PWave(kernels, traces.width == 1)
        self._leaps = Leaps(kernels)
        self._shape = Shape(kernels, scratch, traces)
        self._qts_q4 = [0] * LEADS
        self._has_window = False
        self._removing = False  # the P wave, in this epoch
        self._next_q4 = 0  # where the next beat's PQ segment ends
        self._lanes = 0  # how many were shown to the network
        self._end_q4 = MISSING  # the whole beat's, and its uncertainty
        self._error_q4 = 0

    def restart(self) -> None:
        self._p_wave.forget()
        self._leaps.forget()

    def prepare(self, epoch: Epoch, average: Average, turn: int) -> bool:
        """Take one turn at finding the whole beat's T end. True while there are more."""
        bounds = self._bounds
        network = self._network
        if turn == 0:
            self._begin(average)
            return self._has_window
        if turn == _WHOLE_SLICE:
            network.estimate_whole(bounds.level_q4, bounds.j_q4, average.cycle)
            self._end_q4 = network.end_q4
            self._error_q4 = network.error_q4
            return False
        for lane in range((turn - 1) * _LANES_A_SLICE, turn * _LANES_A_SLICE):
            if average.sound >> lane & 1:
                self._cells.read(self._trace, self._read_t_wave(lane), average.noise_q4[lane])
                network.add_lead()
                self._lanes += 1
        return True

    def measure(self, epoch: Epoch, average: Average, index: int) -> None:
        lead = epoch.leads[index]
        trace = self._trace
        pq_end_q4 = self._bounds.level_q4
        stop = min(BEAT_FRAMES, frame_of(epoch.j_q4) + ST_REACH)
        level = self._traces.read_level(index, trace, pq_end_q4, stop)
        lead.onset_q4 = epoch.onset_q4
        lead.j_q4 = epoch.j_q4
        measure_st(self._kernels, trace, level, lead)
        if not self._has_window:
            lead.refuse(codes.NO_T_WINDOW)
            return
        if self._p_is_apart():
            self._traces.read(index, trace, 0, (pq_end_q4 >> 4) + 1)
            self._p_wave.learn(index, trace, level, pq_end_q4)
        reason = self._find_t_end(index, self._traces.noise_q4(index, average.noise_q4), lead)
        if reason:
            lead.refuse(reason)

    def conclude(self, epoch: Epoch) -> None:
        """The whole beat's QT is the network's, drawn halfway to the median of the leads'.

        There is none unless a lead has one. With few leads the T wave may end unseen.
        """
        if not self._has_window:
            return
        count = 0
        for lead in epoch.leads:
            if lead.reason == 0:
                self._qts_q4[count] = lead.qt_q4
                count += 1
        qt_q4 = self._end_q4 - epoch.onset_q4
        unseen = (p.FEW_LEADS_ERROR_MS << 3) ** 2 // self._lanes
        own_q4 = self._kernels.isqrt(self._error_q4**2 + unseen)
        error_q4 = self._leaps.widen_q4(LEADS, qt_q4, own_q4)
        if count:
            epoch.reason = self._why_not(self._end_q4) or _why_unsure(
                own_q4, error_q4, p.REPORT_ERROR_MS << 3
            )
        if count and epoch.reason == 0:
            reach_q4 = p.AGREE_MS << 3
            apart_q4 = clamp(median(self._qts_q4, count) - qt_q4, -reach_q4, reach_q4)
            epoch.qt_q4 = qt_q4 + divide(apart_q4, 2)
            epoch.error_q4 = error_q4

    def _begin(self, average: Average) -> None:
        """Whether the P wave is removed depends on where the T wave ended in the last epoch."""
        bounds = self._bounds
        cells = self._cells
        p_wave = self._p_wave
        if average.new_shape:
            self.restart()
        self._has_window = cells.set_window(bounds.level_q4, bounds.j_q4, average.cycle)
        self._next_q4 = bounds.level_q4 + (average.cycle << 4)
        near = self._next_q4 - self._end_q4 <= p.P_APART << 4
        self._removing = self._has_window and near and p_wave.known != 0
        self._lanes = 0
        self._network.begin(self._removing)
        if self._removing:
            for lane in range(LANES):
                if average.sound >> lane & 1:
                    self._traces.read(lane, self._trace, cells.first, cells.last + 1 - cells.first)
                    p_wave.try_paces(
                        lane, self._trace, cells.first, cells.last, self._next_q4, self._spare
                    )
            p_wave.settle_pace()

    def _p_is_apart(self) -> bool:
        clear = self._error_q4 < p.REPORT_ERROR_MS << 3
        return clear and not self._removing and self._next_q4 - self._end_q4 > p.P_APART << 4

    def _read_t_wave(self, index: int) -> int:
        """Read a lead into the trace, less its P wave if that is removed. Return its PQ level."""
        cells = self._cells
        level = self._traces.read_level(index, self._trace, self._bounds.level_q4, cells.last + 1)
        if self._removing:
            self._p_wave.subtract(index, self._trace, cells.first, cells.last, self._next_q4)
        return level

    def _find_t_end(self, index: int, noise_q4: int, lead: Lead) -> int:
        """Return the reason for giving no QT, or 0."""
        cells = self._cells
        network = self._network
        cells.read(self._trace, self._read_t_wave(index), noise_q4)
        network.estimate_lead()
        if not network.has_t_wave:
            lead.shape = codes.FLAT
            return codes.LOW_T
        reason = self._why_not(network.end_q4)
        if reason:
            return reason
        level = self._read_t_wave(index)  # again, since the network works in the same memory
        end = min(frame_of(network.end_q4), cells.last)
        self._shape.describe(self._trace, level, cells.first, end, cells.last, lead)
        error_q4 = self._refine(noise_q4, lead)
        lead.error_q4 = self._leaps.widen_q4(index, lead.qt_q4, error_q4)
        lead.trusted = int(lead.error_q4 < p.TRUST_ERROR_MS << 3)
        limit_q4 = self._error_q4 + (p.LEAD_SLACK_MS << 3)
        limit_q4 = clamp(limit_q4, p.LEAD_ERROR_MS << 3, p.REPORT_ERROR_MS << 3)
        reason = _why_unsure(error_q4, lead.error_q4, limit_q4)
        return codes.LOW_T if reason == codes.UNCERTAIN and lead.shape == codes.FLAT else reason

    def _refine(self, noise_q4: int, lead: Lead) -> int:
        """Set the lead's QT, and return its uncertainty.

        The network draws each lead a little towards the others, which would hide dispersion. So
        where a wave is tall enough, the network only picks the downslope, and that slope's own
        tangent places the end. The lead's noise then moves the end too.
        """
        network = self._network
        shape = self._shape
        ramp_q4 = p.TANGENT_FULL_UV - p.TANGENT_FROM_UV << 4
        tall_q4 = clamp(shape.fall_q4 - (p.TANGENT_FROM_UV << 4), 0, ramp_q4)
        apart_q4 = shape.tangent_q4 - network.end_q4
        pull_q4 = clamp((2 * p.AGREE_MS << 3) - abs(apart_q4), 0, abs(apart_q4))
        pull_q4 = divide(pull_q4 * tall_q4, ramp_q4)
        lead.qt_q4 = network.end_q4 + (pull_q4 if apart_q4 > 0 else -pull_q4) - lead.onset_q4
        jitter_q4 = min(shape.run_q4(noise_q4 << 4), p.AGREE_MS << 3)
        jitter_q4 = divide(jitter_q4 * tall_q4, ramp_q4)
        return self._kernels.isqrt(network.error_q4**2 + jitter_q4**2)

    def _why_not(self, end_q4: int) -> int:
        if end_q4 > self._next_q4:
            return codes.T_END_IN_NEXT_BEAT
        if end_q4 > p.LATEST_END << 4:
            return codes.T_END_TOO_LATE
        if min(end_q4 >> 4, self._cells.last) < self._cells.first + p.LEAST_SPAN:
            return codes.T_END_TOO_EARLY
        return 0


def _why_unsure(own_q4: int, widened_q4: int, limit_q4: int) -> int:
    if own_q4 >= limit_q4:
        return codes.UNCERTAIN
    return codes.QT_LEAP if widened_q4 >= limit_q4 else 0
