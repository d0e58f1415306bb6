"""A ring buffer that takes the chip's frames from the interrupt to the main loop, as µV.

The interrupt alone moves the head and the loop alone the tail, so there is no lock. Each slot
holds a frame and the number of its conversion; a number that is skipped becomes a gap. The loop
leaves the newest slot alone, because the interrupt may yet have to replace it.
"""

from ecgcore.layout import HOP_FRAMES, LANES
from ecgcore.port import Buffer as ptr8
from ecgcore.port import const, micropython, ptr32

from .ads1298 import FRAME_BYTES
from .cadence import TORN
from .octets import decode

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
ELECTRODES_OFF = const(7)  # in any frame since it was cleared: RA, LA, LL, V1...V6, RL
LANES_OFF = const(8)  # the lanes that this left without a signal
SENSING = const(9)  # how far the lead-off bits can be believed; see below
LIMB_OFF = const(10)  # 1 if a frame has flagged a limb since it was cleared
# And this the loop sets, and the interrupt sets back to STREAMING:
MODE = const(11)
STATE_WORDS = const(12)

# MODE: what the interrupt does.
STOPPED = const(0)
STREAMING = const(1)
OPENING = const(2)  # after the frame it takes the limbs out of the right-leg drive,
CLOSING = const(3)  # or puts them back

# SENSING. A loose limb that is in the drive pushes the whole body to a rail, where no lead has a
# signal and good electrodes are flagged too.
UNSENSED = const(0)
DRIVEN = const(1)  # the limbs are in the drive, so a flag on one of them says nothing of which
SETTLING = const(2)  # they are being taken out
UNDRIVEN = const(3)  # they are out, and every flag is true

_COUNT_MASK = const((1 << 29) - 1)
_ALL_LANES = const(0xFF)
_LIMB_LANES = const(0x03)
_CHEST_LANES = const(0xFC)
_FLAGS = const(0xFF020)  # in the status word: LOFF_STATP, and IN2N of LOFF_STATN
_LIMB_FLAGS = const(0x06020)
_RIGHT_LEG = const(1 << 9)  # in ELECTRODES_OFF


@micropython.viper
def claim(slots: ptr8, state: ptr32, conversions: int) -> int:
    """Number a slot, given the result of `cadence.conversions`. Return where its frame goes."""
    number = (state[NUMBER] + conversions) & 0xFFFF
    state[NUMBER] = number
    head = state[_HEAD]
    held = (head - state[_TAIL]) & (_SLOTS - 1)
    if held == _SLOTS - 1:
        state[OVERRUNS] = (state[OVERRUNS] + 1) & _COUNT_MASK
    elif held == 0 or conversions < int(TORN):
        head = (head + 1) & (_SLOTS - 1)
    state[_HEAD] = head
    at = ((head - 1) & (_SLOTS - 1)) * _SLOT_BYTES
    slots[at + int(FRAME_BYTES)] = number & 0xFF
    slots[at + int(FRAME_BYTES) + 1] = number >> 8
    return at


@micropython.viper
def put(slots: ptr8, at: int, frame: ptr8) -> None:
    k = 0
    while k < int(FRAME_BYTES):
        slots[at] = frame[k]
        slots[at + 1] = frame[k + 1]
        slots[at + 2] = frame[k + 2]
        at += 3
        k += 3


@micropython.viper
def _loose_lanes(state: ptr32, status: int, channels: ptr8) -> int:
    """Note the electrodes that a status word flags. Return the lanes that have no signal.

    Without RL nothing takes up the sensing currents, and all eight positive inputs are flagged.
    """
    if status & _LIMB_FLAGS:
        state[LIMB_OFF] = 1
    if state[SENSING] == SETTLING or (state[SENSING] == DRIVEN and state[LIMB_OFF]):
        return _ALL_LANES
    lanes = 0
    for lane in range(int(LANES)):
        lanes |= (status >> (12 + channels[lane]) & 1) << lane
    electrodes = lanes << 1 | status >> 5 & 1
    if electrodes == _ALL_LANES << 1:
        electrodes = _RIGHT_LEG
    elif electrodes & 1:
        lanes = _ALL_LANES
    elif lanes & _LIMB_LANES:
        lanes |= _CHEST_LANES
    state[ELECTRODES_OFF] = state[ELECTRODES_OFF] | electrodes
    state[LANES_OFF] = state[LANES_OFF] | lanes
    return lanes


@micropython.viper
def take(slots: ptr8, state: ptr32, block: ptr32, filled: int, channels: ptr8) -> int:
    """Add frames to a block until it holds a hop or the ring runs out. Return how many it holds.

    A sample is NO_SAMPLE in a gap, at either rail, and when an electrode that it needs is off:
    the chest leads need all three limbs.
    """
    first = filled
    tail = state[_TAIL]
    head = state[_HEAD]
    newest = (head - 1) & (_SLOTS - 1) if head != tail else tail
    expected = state[EXPECTED]
    while filled < int(HOP_FRAMES) and tail != newest:
        at = tail * _SLOT_BYTES
        status = slots[at] << 16 | slots[at + 1] << 8 | slots[at + 2]
        blank = 0
        if slots[at + int(FRAME_BYTES)] | slots[at + int(FRAME_BYTES) + 1] << 8 != expected:
            blank = _ALL_LANES
            state[LOST] = (state[LOST] + 1) & _COUNT_MASK
        else:
            tail = (tail + 1) & (_SLOTS - 1)
            if status >> 20 != 0b1100:
                blank = _ALL_LANES
                state[LOST] = (state[LOST] + 1) & _COUNT_MASK
                state[BAD] = (state[BAD] + 1) & _COUNT_MASK
            elif status & _FLAGS or state[SENSING] == SETTLING:
                blank = int(_loose_lanes(state, status, channels)) if state[SENSING] else 0
        block[filled * int(LANES)] = at << 8 | blank
        expected = (expected + 1) & 0xFFFF
        filled += 1
    if filled > first:
        decode(slots, block, first, filled, channels)
    state[EXPECTED] = expected
    state[_TAIL] = tail
    return filled
