"""What the T-end network is shown: each lead in cells, and where the cells lie in the beat."""

from .layout import BEAT_FRAMES
from .numbers import divide, frame_of
from .params import t_network as p
from .port import Buffer, Kernels


class Cells:
    def __init__(self, kernels: Kernels) -> None:
        self._kernels = kernels
        self.edges_q4 = kernels.int32s(p.CELLS + 1)
        reach_q8 = p.GRID_FIRST << 8
        for edge in range(p.CELLS + 1):
            self.edges_q4[edge] = (p.GRID_ORIGIN << 4) + (reach_q8 >> 4)
            reach_q8 += reach_q8 * p.GRID_GROWTH_Q11 >> 11
        # The frames that may hold a T wave. Outside them a lead is held at its nearest value.
        self.first = 0
        self.last = 0
        self.count = 0  # the cells that are run
        self._counted = 0  # those that count towards a lead's size
        # The lead that was read last.
        self.levels_q10 = kernels.int32s(p.CELLS)  # in units of its size
        self.strength_q10 = 0  # from −1 to 1
        self.noisiness_q10 = 0  # from 0 to 2
        self.weight_q13 = 0  # among the leads

    def set_window(self, pq_end_q4: int, j_q4: int, cycle: int) -> bool:
        """False when the next beat leaves no room for a T wave."""
        clear = frame_of(pq_end_q4) + cycle - p.CLEARANCE
        self.first = frame_of(j_q4)
        self.last = min(BEAT_FRAMES - 1, clear)
        stop = min(BEAT_FRAMES, clear - cycle // p.SIZE_SKIP_DIVISOR)
        self._counted = self._cells_before(stop)
        self.count = min(p.CELLS, self._cells_before(self.last) + 1 + p.SPARE_CELLS)
        return self._counted >= p.LEAST_CELLS and stop > self.first

    def read(self, trace: Buffer, level: int, noise_q4: int) -> None:
        kernels = self._kernels
        levels = self.levels_q10
        kernels.cell_means(trace, self.edges_q4, self.count, 0, self.first, self.last, levels)
        size = kernels.normalise(
            levels, self.count, self._counted, level, p.LEAST_SIZE_UV << 4, p.INPUT_LIMIT
        )
        cost = p.NOISE_COST * noise_q4
        self.strength_q10 = divide(size << 11, size + (p.HALF_SIZE_UV << 4)) - 1024
        self.noisiness_q10 = divide(cost << 11, cost + size)
        self.weight_q13 = divide(size << 13, size + (p.HALF_SIZE_UV << 4) + cost)

    def mark_landmarks(self, pq_end_q4: int, j_q4: int, cycle: int, out: Buffer) -> None:
        usual = self._kernels.isqrt(p.BAZETT_FRAMES * min(cycle, p.BAZETT_CYCLE))
        self._mark(0, pq_end_q4 + (usual << 4), usual // p.USUAL_QT_UNITS, out)
        self._mark(1, pq_end_q4 + (cycle - p.P_BEFORE << 4), p.LANDMARK_UNIT, out)
        self._mark(2, j_q4 + (p.ST_AFTER << 4), p.LANDMARK_UNIT, out)
        self._mark(3, pq_end_q4 + (p.FIXED_QT << 4), p.LANDMARK_UNIT, out)

    def _cells_before(self, frame: int) -> int:
        beyond = self._kernels.first_beyond(self.edges_q4, 1, p.CELLS, 1, (frame << 4) + 1)
        return p.CELLS if beyond < 0 else beyond - 1

    def _mark(self, channel: int, at_q4: int, unit: int, out: Buffer) -> None:
        self._kernels.distances(
            self.edges_q4, self.count, at_q4, unit, p.LANDMARK_LIMIT, channel, out
        )
