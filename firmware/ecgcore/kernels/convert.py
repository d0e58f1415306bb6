"""Kernels that bring another converter's counts and rate to the core's µV and 500 Hz."""

from ..layout import FS_HZ, NO_SAMPLE
from ..port import micropython, ptr32


@micropython.viper
def microvolts(
    queue: ptr32,
    slots: int,
    at: int,
    first: int,
    last: int,
    frames: int,
    low: int,
    high: int,
    gain_q18: int,
    out: ptr32,
    width: int,
) -> None:
    """Read frames of counts from a circular queue, from slot `at` on, as µV.

    Frames `first` and `last` stand in for those before and after them. A count at or beyond `low`
    or `high` gives NO_SAMPLE; those are within ±2^24, and ±2^21 µV. Rounds; at most 2^12 × 2^18.
    """
    whole = gain_q18 >> 18
    fraction = gain_q18 & 0x3FFFF
    k = 0
    for frame in range(frames):
        slot = at + (first if frame < first else last if frame > last else frame)
        source = (slot if slot < slots else slot - slots) * width
        for lane in range(width):
            count = queue[source + lane]
            uv = int(NO_SAMPLE)
            if count > low and count < high:
                uv = (count >> 12) * fraction + (((count & 0xFFF) * fraction) >> 12)
                uv = count * whole + ((uv + 32) >> 6)
            out[k] = uv
            k += 1


@micropython.viper
def resample(
    uv: ptr32,
    rate_hz: int,
    phase: int,
    reach: int,
    pulse_q14: ptr32,
    frames: int,
    out: ptr32,
    width: int,
) -> None:
    """Make frames at 500 Hz, each from the `reach` input frames on either side of its time.

    The first falls `phase` / 500 after input frame `reach` − 1. `pulse_q14` is one side of the
    filter, in 16 steps to a period of the lower rate, and is read between its steps. It weighs
    each input's difference from the one just before that time, so an offset passes exactly. A
    difference beyond ±2^15 µV, or a missing sample, gives NO_SAMPLE. Rounds; at most 2^15 × 2^15.
    """
    fs_hz = int(FS_HZ)
    unit = (16 << 24) // (rate_hz if rate_hz > fs_hz else fs_hz)  # Q24 steps in 1 / 500 input frame
    start = 0
    for frame in range(frames):
        target = frame * width
        centre = start + (reach - 1) * width
        for lane in range(width):
            out[target + lane] = 8192
        lost = 0
        source = start
        for tap in range(1 - reach, reach + 1):
            place = (tap * fs_hz - phase) * unit
            if place < 0:
                place = 0 - place
            weight = pulse_q14[place >> 24]
            weight += ((pulse_q14[(place >> 24) + 1] - weight) * ((place >> 16) & 255) + 128) >> 8
            for lane in range(width):
                rise = uv[source + lane] - uv[centre + lane]
                if (rise + 0x8000) >> 16:
                    lost |= 1 << lane
                else:
                    out[target + lane] += rise * weight
            source += width
        for lane in range(width):
            level = uv[centre + lane] + (out[target + lane] >> 14)
            out[target + lane] = int(NO_SAMPLE) if (lost >> lane) & 1 else level
        phase += rate_hz
        while phase >= fs_hz:
            phase -= fs_hz
            start += width
