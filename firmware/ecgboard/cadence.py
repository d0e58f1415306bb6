"""Counts the chip's conversions from the times of its interrupts, to find lost frames.

A frame carries no counter, and an interrupt that is held up may stand for several conversions. An
interrupt can be late but never early, so the earliest ones show when the chip converts, and the
lateness of the others is measured from those.
"""

from ecgcore.buffers import int32s
from ecgcore.port import Buffer, const, micropython, ptr32

from .board import TICKS_MASK

PERIOD_Q4 = const(0)  # in the state: the chip's sample period, in sixteenths of a µs
_LAST_US = const(1)  # the time of the interrupt before, or -1
_INTERVAL_Q4 = const(2)  # the interval that it ended
_LATE_Q4 = const(3)  # how long after its conversion it came

TORN = const(1 << 16)  # in the result of `conversions`

_NOMINAL_Q4 = const(32_000)  # 2 ms
_OFF_NOMINAL_Q4 = const(2_400)  # 7.5%; the internal oscillator keeps within 5%
_STEADY_Q4 = const(256)  # two intervals within 16 µs of each other measure the period
_EARLY_Q4 = const(800)  # a conversion may come 50 µs before it is expected
_CREEP_Q4 = const(64)  # the expected time may slip 4 µs a frame, to follow a clock that slows
_CLOSE_Q4 = const(8_000)  # 500 µs: a frame's 108 µs on the bus, and the handler's own time
_LONGEST_US = const(1 << 25)


def new_state() -> Buffer:
    return int32s(4)


def restart(state: Buffer) -> None:
    state[PERIOD_Q4] = _NOMINAL_Q4
    state[_LAST_US] = -1
    state[_LATE_Q4] = 0


@micropython.viper
def conversions(state: ptr32, now_us: int) -> int:
    """How many there were since the last call, plus TORN if the frame read then is unsound.

    A conversion that lands while a frame is being read garbles it, and interrupts again at once.
    """
    interval = (now_us - state[_LAST_US]) & int(TICKS_MASK)
    first = state[_LAST_US] < 0
    state[_LAST_US] = now_us
    if first:
        return 1
    interval = (interval if interval < _LONGEST_US else _LONGEST_US) << 4
    change = interval - state[_INTERVAL_Q4]
    state[_INTERVAL_Q4] = interval
    period = state[PERIOD_Q4]
    off = interval - _NOMINAL_Q4
    if -_STEADY_Q4 < change < _STEADY_Q4 and -_OFF_NOMINAL_Q4 < off < _OFF_NOMINAL_Q4:
        period += (interval - period + 4) >> 3
        state[PERIOD_Q4] = period

    late = state[_LATE_Q4] + interval
    due = late + _EARLY_Q4
    count = 1 if period <= due < period << 1 else due // period  # to divide is slow
    if count == 0 and interval >= _CLOSE_Q4:
        count = 1
    late -= count * period + _CREEP_Q4
    state[_LATE_Q4] = late if late > 0 else 0
    return count + TORN if interval < _CLOSE_Q4 else count
