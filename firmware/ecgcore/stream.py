"""The conditioned signal's recent past, and the clock.

Frames count from the start of the epoch that is being averaged, so no time grows with the test.

From here to the averager, a "lane" is a column of the frames as they were fed. `Averager.close`
gives each its place among the eight, which differs only when `Settings.packed` is set.
"""

from .layout import EPOCH_FRAMES, HOP_FRAMES, LANES, RING_FRAMES
from .params.detection import HUM_NUDGE_UV, JUMP_UV, SLEW_UV
from .port import Buffer, Kernels, const

_LOST_HOPS = const(32)
_CYCLE = const(25600)  # frames in which the ring and every history by hop come round together
_STATE_ROWS = const(7)  # of the `condition` kernel


class Stream:
    def __init__(self, kernels: Kernels, lanes: int, columns: bytes) -> None:
        self.kernels = kernels
        self.columns = columns
        self.width = len(columns)
        self.ring = kernels.uint16s(RING_FRAMES * self.width)
        self._state = kernels.int32s(_STATE_ROWS * LANES)
        self._absent = 0xFF & ~sum((lanes >> lane & 1) << k for k, lane in enumerate(columns))
        self._lost = bytearray(_LOST_HOPS)
        self.now = 0
        self.origin = 0  # frame 0's place in the cycle: kernels take `origin + frame`
        self.restart()

    def restart(self) -> None:
        """Set the clock to 0 and forget the signal. The mains estimate stays."""
        self.origin = 0
        self.now = 0
        self._whole_from = HOP_FRAMES  # no hop from this frame on has lost anything
        self.kernels.empty_ring(self.ring, self._state, self.width)
        for hop in range(_LOST_HOPS):
            self._lost[hop] = 0xFF

    def take(self, block: Buffer, first: int, frames: int) -> None:
        """Append frames that all fall in one hop."""
        at = self.origin + self.now
        lost = self.kernels.condition(
            block,
            first,
            frames,
            self.ring,
            at,
            self._state,
            JUMP_UV,
            SLEW_UV << 6,
            HUM_NUDGE_UV << 6,
            self.width,
        )
        hop = at // HOP_FRAMES % _LOST_HOPS
        self._lost[hop] = lost | (self._lost[hop] if at % HOP_FRAMES else self._absent)
        self.now += frames
        if lost & ~self._absent:
            self._whole_from = self.now + HOP_FRAMES

    def whole_lanes(self, first: int, last: int) -> int:
        """The lanes that lost no sample in the hops that hold these frames."""
        if first >= self._whole_from:
            return 0xFF & ~self._absent
        lost = 0
        origin = self.origin
        for hop in range((origin + first) // HOP_FRAMES, (origin + last) // HOP_FRAMES + 1):
            lost |= self._lost[hop % _LOST_HOPS]
        return 0xFF & ~lost

    def stamp(self, frame: int) -> int:
        """A name for a recent frame that stays the same when the next epoch begins."""
        return (self.origin + frame) % _CYCLE

    def next_epoch(self) -> None:
        self.now -= EPOCH_FRAMES
        self._whole_from = max(self._whole_from - EPOCH_FRAMES, -EPOCH_FRAMES)
        self.origin = (self.origin + EPOCH_FRAMES) % _CYCLE
