"""Single leads of an average beat, as traces in Q4 µV, and the simplest readings of them."""

from .layout import LANES, LEADS
from .numbers import divide
from .params.beats import LEVEL_FRAMES
from .params.waves import KORS_PCT
from .port import Buffer, Kernels

# III, aVR, aVL and aVF, in halves of I and II.
DERIVED_HALVES = ((-2, 2), (-1, -1), (2, -1), (-1, 2))
AXES = 3  # X, Y and Z follow the twelve leads


class Traces:
    def __init__(self, kernels: Kernels, wave: Buffer, columns: bytes) -> None:
        self._kernels = kernels
        self.wave = wave
        self.width = len(columns)
        self._weights_q10 = weights = kernels.int32s((LEADS + AXES) * LANES)
        for column, lane in enumerate(columns):
            weights[lane * LANES + column] = 1024
            for axis in range(AXES):
                weights[(LEADS + axis) * LANES + column] = divide(KORS_PCT[axis][lane] << 10, 100)
            for lead in range(LANES, LEADS if lane < 2 else LANES):
                weights[lead * LANES + column] = DERIVED_HALVES[lead - LANES][lane] << 9

    def read(self, lead: int, out: Buffer, first: int, count: int) -> None:
        self._kernels.mix(self.wave, first, count, self._weights_q10, lead, out, self.width)

    def read_level(self, lead: int, out: Buffer, pq_end_q4: int, stop: int) -> int:
        """Read a lead from its PQ segment up to `stop`, and return the isoelectric level."""
        first_q4 = pq_end_q4 - (LEVEL_FRAMES << 4)
        first = first_q4 >> 4
        self._kernels.mix(self.wave, first, stop - first, self._weights_q10, lead, out, self.width)
        return self._kernels.mean(out, first_q4, LEVEL_FRAMES)

    def smooth(
        self, trace: Buffer, first: int, count: int, reach: int, spare: Buffer, out: Buffer
    ) -> None:
        """Two moving averages: a triangle."""
        self._kernels.box(trace, first, count, reach, reach, spare)
        self._kernels.box(spare, first, count, reach, reach, out)

    def noise_q4(self, lead: int, lanes_q4: list[int]) -> int:
        """A lead's noise, given that of the lanes, taken as independent."""
        if lead < LANES:
            return lanes_q4[lead]
        one = DERIVED_HALVES[lead - LANES][0] * lanes_q4[0]
        two = DERIVED_HALVES[lead - LANES][1] * lanes_q4[1]
        return divide(self._kernels.isqrt(one * one + two * two), 2)
