"""The detector's signal, at 100 Hz. Sizes are µV per 20 ms, summed over the lanes."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ecgcore.layout import HOP_FRAMES, HOP_TICKS, LANES, TICK_FRAMES
from ecgcore.params import detection as p

from .condition import Signal
from .numbers import Floats

SLOPE_REACH = 5  # frames: the difference spans 20 ms
BEND_TICKS = 2


@dataclass(frozen=True)
class Envelope:
    heights: Floats  # by tick
    bends: Floats
    quality: Floats  # by hop and lane
    background: Floats  # by hop
    live_lanes: NDArray[np.intp]

    def peaks(self) -> list[int]:
        """The ticks that top all within the refractory period; of equals, the earliest."""
        reach = p.PEAK_REACH_TICKS
        highest = sliding_window_view(np.pad(self.heights, reach), reach).max(axis=1)
        before, after = highest[: -reach - 1], highest[reach + 1 :]
        return list(map(int, np.flatnonzero((self.heights > before) & (self.heights >= after))))


def hop_of(frame: int) -> int:
    return max(frame, 0) // HOP_FRAMES


def slopes(signal: Signal, first: int, count: int) -> Floats:
    return signal.cut(first + SLOPE_REACH, count) - signal.cut(first - SLOPE_REACH, count)


def envelope(signal: Signal, quality: Floats | None = None) -> Envelope:
    """`quality` replaces the lanes' weights, by hop."""
    hops = len(signal.uv) // HOP_FRAMES
    sums = (
        slopes(signal, -TICK_FRAMES, hops * HOP_FRAMES).reshape(-1, TICK_FRAMES, LANES).sum(axis=1)
    )
    floors, live = _floors(np.abs(sums).reshape(hops, HOP_TICKS, LANES).sum(axis=1) / HOP_FRAMES)
    live_lanes = live.sum(axis=1)
    if quality is None:
        ranked = np.sort(np.where(live, floors, np.inf), axis=1)
        median = np.take_along_axis(ranked, (np.maximum(live_lanes, 1)[:, None] - 1) // 2, axis=1)
        quality = live * np.minimum(1, (median + p.FLOOR_SLACK_UV) / (floors + p.FLOOR_SLACK_UV))

    by_tick = sums / TICK_FRAMES
    weights = np.repeat(quality, HOP_TICKS, axis=0)
    capped = np.repeat(live_lanes >= p.CAP_FROM_LANES, HOP_TICKS)
    bends = np.abs(by_tick - np.pad(by_tick, ((BEND_TICKS, 0), (0, 0)))[:-BEND_TICKS]) * weights
    sizes = (np.abs(by_tick) * weights + bends) / 2
    second, largest = np.sort(sizes, axis=1)[:, -2:].T
    excess = capped * np.maximum(largest - p.LARGEST_LANE_CAP * second, 0)
    return Envelope(
        _over_a_hop(sizes.sum(axis=1) - excess),
        _over_a_hop(bends.sum(axis=1)),
        quality,
        (floors * quality).sum(axis=1),
        live_lanes,
    )


def _floors(activity: Floats) -> tuple[Floats, NDArray[np.bool_]]:
    """The larger of each lane's least activity before and after a hop; and whether it has any."""
    reach = p.FLOOR_REACH_HOPS
    near = sliding_window_view(np.pad(activity, ((reach, reach), (0, 0))), 2 * reach + 1, axis=0)
    floors = np.maximum(near[..., : reach + 1].min(axis=2), near[..., reach:].min(axis=2))
    return floors, near.max(axis=2) > p.SILENCE_UV


def _over_a_hop(terms: Floats) -> Floats:
    """The mean of the last 100 ms."""
    return np.asarray(
        sliding_window_view(np.pad(terms, (HOP_TICKS - 1, 0)), HOP_TICKS).mean(axis=1)
    )
