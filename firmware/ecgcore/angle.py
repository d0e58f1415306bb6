"""The cosine of the angle between the QRS and the T wave, on Kors's X, Y and Z.

As Lipponen and Tarvainen define it: the mean cosine between the T wave's longest vector and the QRS
vectors that reach 80% of the longest.
"""

from .layout import BEAT_FRAMES, LEADS, MISSING
from .numbers import clamp, divide, frame_of, percent
from .params.waves import LEAST_VECTOR_UV, QRS_VECTOR_PCT, ST60_FRAMES
from .port import Kernels
from .records import Epoch
from .scratch import Scratch
from .traces import AXES, Traces


class QrsTAngle:
    def __init__(self, kernels: Kernels, scratch: Scratch, traces: Traces) -> None:
        self._kernels = kernels
        self._trace, _, self._squares = scratch.rows
        self._traces = traces
        self._levels = [0] * AXES

    def cosine_q10(self, epoch: Epoch, pq_end_q4: int) -> int:
        kernels = self._kernels
        trace = self._trace
        squares = self._squares
        onset = frame_of(epoch.onset_q4)
        j = frame_of(epoch.j_q4)
        end = min(frame_of(epoch.onset_q4 + epoch.qt_q4), BEAT_FRAMES)
        if end <= j + ST60_FRAMES:
            return MISSING
        kernels.fill(squares, onset, end - onset, 0)
        for axis in range(AXES):
            self._levels[axis] = self._traces.read_level(LEADS + axis, trace, pq_end_q4, end)
            kernels.add_squares(trace, onset, end - onset, self._levels[axis], squares)
        t_peak = kernels.argmax(squares, j + ST60_FRAMES, end - j - ST60_FRAMES, 1)
        r_peak = kernels.argmax(squares, onset, j - onset, 1)
        if min(squares[t_peak], squares[r_peak]) < LEAST_VECTOR_UV * LEAST_VECTOR_UV:
            return MISSING

        least = percent(percent(squares[r_peak], QRS_VECTOR_PCT), QRS_VECTOR_PCT)
        root = kernels.isqrt(squares[t_peak])
        t_length_q4 = (root << 4) + divide((squares[t_peak] - root * root) << 3, root)
        cosine_q10 = 0
        for axis in range(AXES):
            self._traces.read(LEADS + axis, trace, onset, j - onset)
            self._traces.read(LEADS + axis, trace, t_peak, 1)
            level = self._levels[axis]
            share_q10 = kernels.mean_direction(trace, onset, j - onset, level, squares, least)
            cosine_q10 += kernels.scale(share_q10, trace[t_peak] - level, t_length_q4)
        return clamp(cosine_q10, -1024, 1024)
