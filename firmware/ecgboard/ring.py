"""A ring buffer that takes the chip's frames from the interrupt to the main loop, as µV.

The interrupt alone moves the head and the loop alone the tail, so there is no lock. Each slot
holds a frame and the number of its conversion; a number that is skipped becomes a gap. The loop
leaves the newest slot alone, because the interrupt may yet have to replace it.
"""

from ecgcore.layout import HOP_FRAMES, LANES, NO_SAMPLE
from ecgcore.port import Buffer as ptr8
from ecgcore.port import const, micropython, ptr32

from .ads1298 import FRAME_BYTES
from .cadence import TORN

_SLOTS = const(256)  # half a second
_SLOT_BYTES = const(29)
RING_BYTES = const(_SLOTS * _SLOT_BYTES)

# The state. These are the interrupt's:
_HEAD = const(0)
NUMBER = const(1)  # of the newest conversion, modulo 2^16
OVERRUNS = const(2)  # frames replaced because the ring was full
# And these the loop's:
_TAIL = const(3)
EXPECTED = const(4)  # the number of the next frame to go out
LOST = const(5)  # frames that went out as a gap, whatever the cause
BAD = const(6)  # those among them with a wrong status nibble
ELECTRODES_OFF = const(7)  # in any frame since it was cleared: RA, LA, LL, V1...V6
LANES_OFF = const(8)  # the lanes that this left without a signal
SENSING = const(9)  # 0 while lead-off sensing is disconnected, when its bits mean nothing
STATE_WORDS = const(10)

_COUNT_MASK = const((1 << 29) - 1)
_ALL_LANES = const(0xFF)
_LIMB_LANES = const(0x03)
_CHEST_LANES = const(0xFC)
_FULL_SCALE = const(0x7FFFFF)
_UV_Q16 = const(3125)  # one count: 2.4 V / 6 / 2^23


@micropython.viper
def put(slots: ptr8, frame: ptr8, state: ptr32, conversions: int) -> None:
    """Store a frame, given the result of `cadence.conversions` for it."""
    number = (state[NUMBER] + conversions) & 0xFFFF
    state[NUMBER] = number
    head = state[_HEAD]
    held = (head - state[_TAIL]) & (_SLOTS - 1)
    if held == _SLOTS - 1:
        state[OVERRUNS] = (state[OVERRUNS] + 1) & _COUNT_MASK
    elif held == 0 or conversions < int(TORN):
        head = (head + 1) & (_SLOTS - 1)
    at = ((head - 1) & (_SLOTS - 1)) * _SLOT_BYTES
    k = 0
    while k < int(FRAME_BYTES):
        slots[at] = frame[k]
        slots[at + 1] = frame[k + 1]
        slots[at + 2] = frame[k + 2]
        at += 3
        k += 3
    slots[at] = number & 0xFF
    slots[at + 1] = number >> 8
    state[_HEAD] = head


@micropython.viper
def take(slots: ptr8, state: ptr32, block: ptr32, filled: int, channels: ptr8) -> int:
    """Add frames to a block until it holds a hop or the ring runs out. Return how many it holds.

    A sample is NO_SAMPLE in a gap, at either rail, and when an electrode that it needs is off:
    the chest leads need all three limbs. µV are rounded. Largest intermediate: 2^15 × 3125.
    """
    while filled < int(HOP_FRAMES) and (state[_HEAD] - state[_TAIL]) & (_SLOTS - 1) > 1:
        at = state[_TAIL] * _SLOT_BYTES
        number = slots[at + int(FRAME_BYTES)] | slots[at + int(FRAME_BYTES) + 1] << 8
        present = number == state[EXPECTED]
        state[EXPECTED] = (state[EXPECTED] + 1) & 0xFFFF
        status = slots[at] << 16 | slots[at + 1] << 8 | slots[at + 2]
        blank = 0
        if not present or status >> 20 != 0b1100:
            blank = _ALL_LANES
            state[LOST] = (state[LOST] + 1) & _COUNT_MASK
            if present:
                state[BAD] = (state[BAD] + 1) & _COUNT_MASK
        elif status & 0xFF020 and state[SENSING]:  # LOFF_STATP, and IN2N of LOFF_STATN
            for lane in range(int(LANES)):
                blank |= (status >> (12 + channels[lane]) & 1) << lane
            right_arm = status >> 5 & 1
            state[ELECTRODES_OFF] = state[ELECTRODES_OFF] | blank << 1 | right_arm
            if right_arm:
                blank = _ALL_LANES
            elif blank & _LIMB_LANES:
                blank |= _CHEST_LANES
            state[LANES_OFF] = state[LANES_OFF] | blank

        for lane in range(int(LANES)):
            k = at + 3 + 3 * channels[lane]
            high = ((slots[k] ^ 0x80) - 0x80) << 8 | slots[k + 1]
            low = slots[k + 2]
            code = high << 8 | low
            sample = (high * _UV_Q16 + (low * _UV_Q16 >> 8) + 128) >> 8
            if blank >> lane & 1 or code >= _FULL_SCALE or code < -_FULL_SCALE:
                sample = int(NO_SAMPLE)
            block[filled * int(LANES) + lane] = sample
        filled += 1
        if present:
            state[_TAIL] = (state[_TAIL] + 1) & (_SLOTS - 1)
    return filled
