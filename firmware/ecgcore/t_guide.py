"""The guide: a first estimate of the T wave's end, from the summed magnitudes of all leads.

It tells each lead where to look. Its span, about the time from J to the end of T, is the unit of
every search window, so that the windows narrow as the rate rises.
"""

from .averager import Average
from .layout import BEAT_FRAMES, LANES
from .numbers import clamp, divide, frame_of, percent
from .params import t_end as p
from .params.beats import LEVEL_FRAMES
from .port import Buffer, Kernels
from .qrs import QrsBounds
from .scratch import Scratch
from .traces import Traces


class Guide:
    def __init__(self, kernels: Kernels, scratch: Scratch, traces: Traces) -> None:
        self._kernels = kernels
        self._trace, self._slopes, self._sizes = scratch.rows
        self._traces = traces
        self.first = 0  # the window for T waves: from J
        self.count = 0
        self.next_qrs = 0
        self.span = 0  # about the frames from J to the end of T
        self.end_q4 = 0

    def share(self, permille: int) -> int:
        return (self.span * permille + 500) // 1000

    def share_q4(self, permille: int) -> int:
        return (self.span * permille * 16 + 500) // 1000

    def with_tail_q4(self, tangent_q4: int) -> int:
        """The end of a T wave whose tangent lands here."""
        return tangent_q4 + ((tangent_q4 - (self.first << 4)) * p.TAIL_PERMILLE + 500) // 1000

    def find(self, average: Average, bounds: QrsBounds) -> bool:
        """False when the next beat leaves no room."""
        onset = frame_of(bounds.onset_q4)
        self.next_qrs = onset + average.cycle
        self.first = frame_of(bounds.j_q4)
        clearance = min(p.CLEARANCE, percent(average.cycle, p.CLEARANCE_RR_PCT))
        self.count = min(BEAT_FRAMES - 1, self.next_qrs - clearance) - self.first
        if self.count < p.LEAST_WINDOW:
            return False
        usual_qt = self._kernels.isqrt(p.BAZETT_FRAMES * min(average.cycle, p.BAZETT_CYCLE))
        expected = max(p.LEAST_EXPECTED, usual_qt - p.USUAL_QRS)
        reach = max(2, percent(usual_qt, p.GUIDE_SMOOTH_PCT))

        sizes = self._sizes
        slopes = self._slopes
        self._sum_magnitudes(average, bounds, expected, sizes)
        self._kernels.rescale(sizes, self.first, self.count, 0, 7, sizes)  # Q7, below 2^25
        self._traces.smooth(sizes, self.first, self.count, reach, slopes, sizes)
        self._kernels.difference(sizes, self.first, self.count, reach, reach, slopes)
        until = onset + max(percent(average.cycle, p.GUIDE_UNTIL_RR_PCT), usual_qt + p.GUIDE_SLACK)
        peak = self._main_hump(sizes, slopes, expected, until, percent(usual_qt, p.GUIDE_FALL_PCT))
        self._place_end(sizes, slopes, peak, reach)
        return True

    def _sum_magnitudes(self, average: Average, bounds: QrsBounds, fade: int, out: Buffer) -> None:
        """Each lane's ST shift is faded out first, or a deep one would pass for the T wave."""
        kernels = self._kernels
        traces = self._traces
        trace = self._trace
        first = self.first
        kernels.fill(out, first, self.count, 0)
        for lane in range(LANES):
            if average.sound >> lane & 1:
                level = traces.read_level(lane, trace, bounds.level_q4, first + self.count)
                shift = kernels.mean(trace, first << 4, LEVEL_FRAMES) - level
                kernels.tilt(trace, first, min(fade, self.count), shift, fade)
                kernels.add_magnitude(trace, first, self.count, level, out)

    def _main_hump(
        self, sizes: Buffer, slopes: Buffer, expected: int, until: int, fall: int
    ) -> int:
        """The peak that falls most, discounting those later than the T wave should end."""
        kernels = self._kernels
        last = self.first + self.count - 1
        until = min(until, last - LEVEL_FRAMES)
        best = peak = self.first + min(percent(expected, p.GUIDE_FROM_PCT), self.count - 2)
        best_score = -1
        while peak < until:
            peak = kernels.first_beyond(slopes, peak, until - 1, -1, -1)
            if peak < 0:
                break
            foot = self._foot(slopes, peak)
            score = sizes[peak] - sizes[min(foot, peak + fall)]
            if peak - self.first > expected:
                score = kernels.scale(score, expected**2, (peak - self.first) ** 2)
            if score > best_score:
                best = peak
                best_score = score
            peak = foot + 1
        return best

    def _foot(self, slopes: Buffer, peak: int) -> int:
        last = self.first + self.count - 1
        foot = self._kernels.first_beyond(slopes, peak, last, 1, 0)
        return last if foot < 0 else foot

    def _place_end(self, sizes: Buffer, slopes: Buffer, peak: int, reach: int) -> None:
        """The mean of two estimates: from the half height, and from the steepest tangent."""
        kernels = self._kernels
        foot = self._foot(slopes, peak)
        half = kernels.first_beyond(sizes, peak, foot, -1, (sizes[peak] + sizes[foot]) >> 1)
        half = (foot if half < 0 else half) - self.first
        self.span = max(p.LEAST_WINDOW, percent(half, p.SPAN_PCT))
        steepest = kernels.argmax(slopes, peak, foot - peak + 1, -1)
        run_q4 = kernels.scale(sizes[steepest] - sizes[foot], 32 * reach, -slopes[steepest])
        tangent_q4 = (steepest << 4) + clamp(run_q4, 0, BEAT_FRAMES << 4)
        half_q4 = (self.first << 4) + percent(half << 4, p.GUIDE_END_PCT)
        self.end_q4 = divide(self.with_tail_q4(tangent_q4) + half_q4, 2)
