"""The detector's signal: the first differences of all leads, weighted by quality and summed.

Second differences, called bends, make up half of it, so that a T wave taller than R stays below
the QRS.
Sizes are µV per 20 ms, summed over the lanes and over a hop's worth of frames.
"""

from .layout import HOP_FRAMES, HOP_HISTORY, HOP_TICKS, LANES, TICK_FRAMES, TICK_HISTORY, WAVE_ZERO
from .params.detection import (
    CAP_FROM_LANES,
    FLOOR_REACH_HOPS,
    FLOOR_SLACK_UV,
    LARGEST_LANE_CAP,
    PEAK_REACH_TICKS,
    SILENCE_UV,
)
from .port import Buffer, Kernels, const
from .stream import Stream

# Peaks are known up to this many frames ago: the weights, the running sum and the peak look ahead.
DELAY_FRAMES = const(FLOOR_REACH_HOPS * HOP_FRAMES + (PEAK_REACH_TICKS + 5) * TICK_FRAMES)
_TERMS = const(32)  # of the `envelope` kernel


class Envelope:
    def __init__(self, kernels: Kernels, stream: Stream) -> None:
        self._kernels = kernels
        self._stream = stream
        self._slopes = kernels.uint16s(TICK_HISTORY * stream.width)
        self._activity = kernels.int32s(HOP_HISTORY * LANES)
        self._floors = kernels.int32s(LANES)
        self._quality = [kernels.int32s(LANES) for _ in range(HOP_HISTORY)]
        self._background = [0] * HOP_HISTORY
        self._terms = kernels.int32s(_TERMS)
        self._heights = kernels.int32s(TICK_HISTORY)
        self._bends = kernels.int32s(TICK_HISTORY)
        self.live_lanes = 0
        self.peak_frame = 0
        self.peak_height = 0
        self.peak_bend = 0  # like the height, of second differences: low for a T wave
        self.restart()

    def restart(self) -> None:
        slopes = self._slopes
        for k in range(len(slopes)):
            slopes[k] = WAVE_ZERO
        fill = self._kernels.fill
        fill(self._activity, 0, HOP_HISTORY * LANES, 0)
        fill(self._terms, 0, _TERMS, 0)
        fill(self._heights, 0, TICK_HISTORY, 0)
        fill(self._bends, 0, TICK_HISTORY, 0)

    def advance(self) -> bool:
        """Take in the hop that has just ended. True if that brings a new peak."""
        kernels = self._kernels
        stream = self._stream
        start = stream.origin + stream.now - HOP_FRAMES
        hop = start // HOP_FRAMES
        width = stream.width
        slopes = self._slopes
        activity = self._activity
        kernels.tick_slopes(
            stream.ring, start - TICK_FRAMES, slopes, hop * HOP_TICKS, activity, hop, width
        )

        hop -= FLOOR_REACH_HOPS
        floors = self._floors
        quality = self._quality[hop % HOP_HISTORY]
        kernels.noise_floors(activity, hop, FLOOR_REACH_HOPS, SILENCE_UV * HOP_FRAMES, floors)
        self.live_lanes = live = kernels.lane_weights(floors, FLOOR_SLACK_UV * HOP_FRAMES, quality)
        self._background[hop % HOP_HISTORY] = kernels.dot_lanes(floors, quality)

        tick = hop * HOP_TICKS
        cap = LARGEST_LANE_CAP if live >= CAP_FROM_LANES else 0
        kernels.envelope(slopes, tick, quality, cap, self._terms, self._heights, self._bends, width)
        tick -= PEAK_REACH_TICKS
        offset = kernels.find_peak(self._heights, tick, PEAK_REACH_TICKS)
        if offset < 0:
            return False
        self.peak_frame = stream.now - DELAY_FRAMES - HOP_FRAMES + offset * TICK_FRAMES
        self.peak_height = self._heights[(tick + offset) % TICK_HISTORY]
        self.peak_bend = self._bends[(tick + offset) % TICK_HISTORY]
        return True

    def quality(self, frame: int) -> Buffer:
        """Each lane's weight at a frame that the detector has passed, Q8."""
        return self._quality[self._slot(frame)]

    def background(self, frame: int) -> int:
        """The height between the beats around that frame."""
        return self._background[self._slot(frame)]

    def _slot(self, frame: int) -> int:
        return (self._stream.origin + frame) // HOP_FRAMES % HOP_HISTORY
