"""Each lead's P wave, learnt while it is apart from the T wave and subtracted once the two meet.

What is learnt is the stretch before the QRS, so it holds the P wave's place too. The PR interval
shortens with effort, so the wave's distance from the next QRS is multiplied by a factor, called its
pace, that follows the best fit from epoch to epoch. The wave itself narrows half as much.
"""

from .layout import LEADS
from .numbers import clamp, divide
from .params import t_end as p
from .port import Buffer, Kernels


class PWave:
    def __init__(self, kernels: Kernels, one_lead: bool) -> None:
        self._kernels = kernels
        self._stride = 0 if one_lead else p.P_POINTS  # between the leads' points
        self._size = (LEADS - 1) * self._stride + p.P_POINTS
        self._points = kernels.int32s(self._size)  # Q4 µV; a lead's last is at the end of PQ
        self._means = kernels.int32s(p.P_POINTS)
        self._edges_q4 = kernels.int32s(p.P_POINTS + 1)  # from the end of PQ
        self._fit_edges_q4 = kernels.int32s(p.P_FIT_CELLS + 1)
        for edge in range(p.P_POINTS + 1):
            self._edges_q4[edge] = (edge - p.P_POINTS) * p.P_STEP << 4
        for edge in range(p.P_FIT_CELLS + 1):
            self._fit_edges_q4[edge] = (edge - p.P_FIT_CELLS) * p.P_FIT_STEP << 4
        self._misfits = [0, 0, 0]  # at a faster pace, at this one and at a slower one
        self.forget()

    def forget(self) -> None:
        self._kernels.fill(self._points, 0, self._size, 0)
        self.known = 0  # bit k: lead k has been learnt
        self._pace_q10 = 1024

    def learn(self, index: int, trace: Buffer, level: int, pq_end_q4: int) -> None:
        """The trace must start at frame 0. The line between the stretch's ends is taken off."""
        kernels = self._kernels
        means = self._means
        kernels.cell_means(trace, self._edges_q4, p.P_POINTS, pq_end_q4, 0, pq_end_q4 >> 4, means)
        kernels.rescale(means, 0, p.P_POINTS, level, 4, means)
        start = divide(kernels.total(means, 0, p.P_START_POINTS), p.P_START_POINTS)
        kernels.tilt(means, 0, p.P_POINTS, start, p.P_POINTS)
        means[0] = means[p.P_POINTS - 1] = 0
        gain_q10 = 1024 // p.P_MEMORY if self.known >> index & 1 else 1024
        kernels.approach(means, p.P_POINTS, gain_q10, self._points, index * self._stride)
        self.known |= 1 << index
        self._pace_q10 = 1024

    def subtract(self, index: int, trace: Buffer, first: int, last: int, next_q4: int) -> None:
        """`next_q4` is where the next beat's PQ segment ends."""
        self._subtract(index, trace, first, last, next_q4, self._pace_q10)

    def try_paces(
        self, index: int, trace: Buffer, first: int, last: int, next_q4: int, spare: Buffer
    ) -> None:
        """Add one lead's evidence. T is smooth, so the right pace leaves the least bend."""
        kernels = self._kernels
        start = max(first, (next_q4 >> 4) - p.P_FIT_CELLS * p.P_FIT_STEP)
        for trial in range(3 if start < last else 0):
            kernels.copy(trace, start, last + 1 - start, spare, start)
            pace_q10 = self._pace_q10 + (trial - 1) * p.PACE_STEP_Q10
            self._subtract(index, spare, start, last, next_q4, pace_q10)
            edges = self._fit_edges_q4
            kernels.cell_means(spare, edges, p.P_FIT_CELLS, next_q4, start, last, self._means)
            self._misfits[trial] += kernels.unevenness(self._means, p.P_FIT_CELLS)

    def settle_pace(self) -> None:
        """Move towards the pace that fitted best, by one step at most."""
        misfits = self._misfits
        slopes = abs(misfits[0] - misfits[1]) + abs(misfits[2] - misfits[1])
        move = self._kernels.scale(p.PACE_STEP_Q10, misfits[0] - misfits[2], slopes + p.PACE_CALM)
        self._pace_q10 = clamp(self._pace_q10 + move, p.FASTEST_PACE_Q10, p.SLOWEST_PACE_Q10)
        misfits[0] = misfits[1] = misfits[2] = 0

    def _subtract(
        self, index: int, trace: Buffer, first: int, last: int, next_q4: int, pace_q10: int
    ) -> None:
        step_q10 = divide(p.P_STEP * (1024 + pace_q10), 2)
        next_q4 += divide(p.P_MIDDLE * (1024 - pace_q10), 128)
        end_q4 = next_q4 - 8 - divide(step_q10, 128)  # a point stands for the middle of its cell
        at = index * self._stride
        self._kernels.subtract_wave(
            self._points, at, p.P_POINTS, end_q4, step_q10, first, last + 1, trace
        )
