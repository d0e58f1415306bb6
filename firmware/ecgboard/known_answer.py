"""A test that needs no chip: made-up frames through the ring, the core and the link's encoder.

`ecgcart flash` runs it on the board and on the host, and compares what they would have sent.
"""

from array import array
from binascii import crc32

from ecgcore.buffers import int32s
from ecgcore.core import Core
from ecgcore.layout import HOP_FRAMES, LANES
from ecgcore.port import TYPE_CHECKING, const, micropython, ptr32
from ecgcore.port import Buffer as ptr8
from ecgcore.settings import Settings

from . import cadence, ring
from .ads1298 import CHANNEL_OF_LANE, FRAME_BYTES
from .reporter import Reporter
from .sender import Sender

if TYPE_CHECKING:
    from ecgcore.port import Kernels

# The beat, in frames: a triangular QRS, and a parabolic T wave that ends 400 ms after its onset.
_RR = const(400)
_R = const(120)
_QRS_HALF = const(20)
_T = const(250)
_T_HALF = const(50)
_GAINS = array("i", (12, 21, -16, 25, 32, 29, 24, 18))  # counts for each µV; 21 is life-size
_OFFSET_COUNTS = const(-900_000)  # times the lane: electrode offsets of up to 300 mV
_LEAD_IN_HOPS = const(60)
_TEST_HOPS = const(100)


@micropython.viper
def _draw(frame: ptr8, at: int, gains: ptr32, channels: ptr8) -> None:
    """The chip's frame at this point of the beat."""
    qrs = _QRS_HALF - (at - _R if at > _R else _R - at)
    t = _T_HALF * _T_HALF - (at - _T) * (at - _T)
    uv = (qrs * 60 if qrs > 0 else 0) + (t // 7 if t > 0 else 0)
    frame[0] = 0xC0
    for lane in range(int(LANES)):
        code = uv * gains[lane] + lane * _OFFSET_COUNTS
        at = 3 + 3 * channels[lane]
        frame[at] = code >> 16 & 0xFF
        frame[at + 1] = code >> 8 & 0xFF
        frame[at + 2] = code & 0xFF


class KnownAnswer:
    """It stands in for the board's serial port, and keeps a CRC of all that is written."""

    def __init__(self, kernels: "Kernels") -> None:
        self.crc = 0
        self._sender = Sender()
        self._reporter = Reporter(self._sender)
        self._core = Core(kernels, Settings(), self._reporter)
        self._block = kernels.int32s(HOP_FRAMES * LANES)
        self._slots = bytearray(ring.RING_BYTES)
        self._state = int32s(ring.STATE_WORDS)
        self._state[ring.EXPECTED] = 1
        self._cadence = cadence.new_state()
        cadence.restart(self._cadence)
        self._frame = bytearray(FRAME_BYTES)
        self._frames = 0

    def run(self) -> int:
        core = self._core
        self._convert()
        core.learn()
        self._play(_LEAD_IN_HOPS)
        core.rewind()
        self._play(_TEST_HOPS)
        core.finish()
        while core.step():
            self._flush()
        self._flush()
        return self.crc

    def send(self, queue: bytearray, first: int, size: int) -> int:
        self.crc = crc32(memoryview(queue)[first : first + size], self.crc)
        return size

    def _play(self, hops: int) -> None:
        for hop in range(hops):
            for _ in range(HOP_FRAMES):
                self._convert()
            ring.take(self._slots, self._state, self._block, 0, CHANNEL_OF_LANE)
            self._reporter.frames(hop * HOP_FRAMES, self._block, HOP_FRAMES)
            self._core.feed(self._block, HOP_FRAMES)
            self._flush()

    def _flush(self) -> None:
        while self._sender.pump(self) or self._reporter.wave is not None:
            self._reporter.send_wave_part()

    def _convert(self) -> None:
        frame = self._frame
        _draw(frame, self._frames % _RR, _GAINS, CHANNEL_OF_LANE)
        count = cadence.conversions(self._cadence, self._frames * 2000)
        ring.put(self._slots, ring.claim(self._slots, self._state, count), frame)
        self._frames += 1
