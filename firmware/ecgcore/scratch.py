"""Working memory that the stages take turns to use.

One pool is divided in three ways, for three jobs that never overlap. A stage takes the buffers that
it needs at construction and names them by their role, and a function that reads another's result is
given the buffer as an argument.
"""

from .layout import BEAT_FRAMES, LANES
from .params.beats import LAG_FRAMES, TEMPLATE_FRAMES
from .port import Kernels, const

WINDOW_FRAMES = const(TEMPLATE_FRAMES + 2 * LAG_FRAMES)
LAGS = const(2 * LAG_FRAMES + 1)
_HALF = const(3 * BEAT_FRAMES // 2)


class Scratch:
    def __init__(self, kernels: Kernels) -> None:
        pool = self._pool = kernels.int32s(3 * BEAT_FRAMES)

        # For measuring an average beat. Nothing in them outlives a slice of that work.
        self.rows = [kernels.part(pool, k * BEAT_FRAMES, BEAT_FRAMES) for k in range(3)]
        self.halves = [kernels.part(pool, k * _HALF, _HALF) for k in range(2)]

        # For matching one beat with the templates.
        self.window = kernels.part(pool, 0, WINDOW_FRAMES * LANES)
        first = WINDOW_FRAMES * LANES
        self.composite = kernels.part(pool, first, WINDOW_FRAMES)
        first += WINDOW_FRAMES
        self.pattern = kernels.part(pool, first, TEMPLATE_FRAMES)
        self.scores = kernels.part(pool, first + TEMPLATE_FRAMES, LAGS)

        # For the end of a test. `fits` holds the trend's parabolas until the last point is sent.
        self.work = self.rows[0]
        self.fits = self.rows[1]
