"""The queue between the user's converter and the core, and the change of gain and rate.

The writer may be an interrupt, so it never waits and changes nothing but `written` and the slot
that this names. It overwrites the oldest frame even if that is unread. The reader sees afterwards
that it was overtaken, and gives the core a gap of the same length, so no time is lost.
"""

from ecgcore.layout import FS_HZ, HOP_FRAMES, INPUT_LIMIT_UV, NO_SAMPLE
from ecgcore.port import TYPE_CHECKING, const

if TYPE_CHECKING:
    from collections.abc import Sequence

    from ecgcore.port import Kernels

LOST = NO_SAMPLE
"""In place of a count: the sample is missing."""

_CROSSINGS = const(4)
# sinc(x) under a Kaiser window of beta 5, from 0 to _CROSSINGS in sixteenths.
_PULSE_Q14 = (
    16384, 16270, 15931, 15377, 14623, 13688, 12598, 11382, 10071, 8699, 7298, 5902, 4543, 3249,
    2047, 959, 0, -816, -1482, -1996, -2361, -2582, -2672, -2644, -2514, -2300, -2022, -1698,
    -1348, -988, -635, -302, 0, 262, 478, 646, 764, 834, 859, 844, 796, 721, 626, 519, 406, 292,
    184, 86, 0, -71, -126, -166, -190, -200, -199, -188, -169, -146, -121, -94, -69, -46, -27, -11,
)  # fmt: skip
_PULSE_STEPS = const(16 * (_CROSSINGS + 1) + 2)  # the zeros beyond are read too
_MOST_COUNTS = const(1 << 24)
_LARGE = const(1 << 29)  # counters stay below this, since a big integer would allocate


class Inlet:
    """`columns` gives the place in the core's frame of each of the user's leads."""

    def __init__(
        self,
        kernels: "Kernels",
        columns: bytes,
        rate_hz: int,
        uv_per_count: float,
        rails: "tuple[int, int] | None",
        backlog_ms: int,
    ) -> None:
        self._kernels = kernels
        self._microvolts = kernels.microvolts  # a board may load these two only now
        self._resample = kernels.resample
        self._columns = columns
        self._width = len(columns)
        self._rate_hz = rate_hz
        self._gain_q18 = gain_q18 = round(uv_per_count * (1 << 18))
        most = min(_MOST_COUNTS, int(INPUT_LIMIT_UV / abs(gain_q18) * 1024) << 8)
        self._low = max(rails[0], -most) if rails else -most
        self._high = min(rails[1], most) if rails else most

        higher_hz = max(rate_hz, FS_HZ)
        self._reach = 0 if rate_hz == FS_HZ else -(-_CROSSINGS * higher_hz // FS_HZ)
        window = HOP_FRAMES * rate_hz // FS_HZ + 2 * self._reach + 2  # the input for one hop
        self._slots = window + backlog_ms * rate_hz // 1000
        self._cycle = _LARGE // self._slots * self._slots  # frames are counted modulo this
        self._queue = kernels.int32s(self._slots * self._width)
        self.block = self._uv = kernels.int32s(HOP_FRAMES * self._width)
        if self._reach:
            self._uv = kernels.int32s(window * self._width)
            self._pulse_q14 = kernels.int32s(_PULSE_STEPS)
            for step, height in enumerate(_PULSE_Q14):
                self._pulse_q14[step] = (height * FS_HZ + higher_hz // 2) // higher_hz
        self.written = 0
        self.restart(0)

    def restart(self, first: int) -> None:
        """The core's next frame falls on input frame `first`."""
        self._position = first  # the input frame at or just before the core's next one,
        self._phase = 0  # and how far before, in 500ths of an input frame
        self._unseen = max(self._reach - 1, 0)  # frames that the filter wants from before `first`
        self.overrun_ms = 0

    def put(self, counts: "int | Sequence[int]") -> None:
        written = self.written
        width = self._width
        queue = self._queue
        at = written % self._slots * width
        # NumPy's integers are no `int`, but have a denominator.
        if width == 1 and (isinstance(counts, int) or hasattr(counts, "denominator")):
            queue[at] = counts  # type: ignore[assignment]
        elif len(counts) == width:  # type: ignore[arg-type]
            k = 0
            for column in self._columns:
                queue[at + column] = counts[k]  # type: ignore[index]
                k += 1
        else:
            raise ValueError("put takes one count for each lead")
        self.written = (written + 1) % self._cycle

    def ready(self) -> bool:
        """False, and quickly, while less than a hop has come."""
        return (self.written - self._position) % self._cycle * 10 >= self._rate_hz

    def waiting(self, stop: int) -> int:
        """How many of the core's frames are still to be made of the input before `stop`."""
        return max(0, -((self._phase - self._ahead(stop) * FS_HZ) // self._rate_hz))

    def take(self, stop: int, last: bool) -> int:
        """Fill `block` with a hop, and return its frames; 0 if it needs input from `stop` on.

        If the input before `stop` is the `last`, its final frame stands in for any later one, and
        the hop may be short.
        """
        frames = min(self.waiting(stop), HOP_FRAMES) if last else HOP_FRAMES
        needed = (self._phase + (frames - 1) * self._rate_hz) // FS_HZ + self._reach + 1
        ahead = self._ahead(stop)
        if frames == 0 or (needed > ahead and not last):
            return 0
        self._convert(needed, ahead, frames)
        phase = self._phase + frames * self._rate_hz
        self._position = (self._position + phase // FS_HZ) % self._cycle
        self._phase = phase % FS_HZ
        self._unseen = 0
        return frames

    def _ahead(self, stop: int) -> int:
        """Input frames from the position to `stop`. The last hop can end just beyond it."""
        return (stop - self._position + 2) % self._cycle - 2

    def _convert(self, needed: int, ahead: int, frames: int) -> None:
        kernels = self._kernels
        width = self._width
        behind = max(self._reach - 1, 0)
        self._microvolts(
            self._queue,
            self._slots,
            (self._position - behind) % self._slots,
            self._unseen,
            behind + ahead - 1,
            behind + needed,
            self._low,
            self._high,
            self._gain_q18,
            self._uv,
            width,
        )
        if behind + self._ahead(self.written) >= self._slots:
            kernels.fill(self.block, 0, frames * width, NO_SAMPLE)
            self.overrun_ms = min(self.overrun_ms + frames * 1000 // FS_HZ, _LARGE)
        elif self._reach:
            self._resample(
                self._uv,
                self._rate_hz,
                self._phase,
                self._reach,
                self._pulse_q14,
                frames,
                self.block,
                width,
            )
