"""Find where a lead is clipped or held, so that no measurement rests on it."""

import math

import numpy as np
from numpy.typing import NDArray

from ..recording import Signal

# The tip of a QRS clips for less than this, and moves neither its bounds nor the T wave.
SHORTEST_S = 0.05
HELD_S = 2.0  # longer than any flat stretch between two beats
CONTEXT_S = 1.0  # a plateau is compared with this much signal on either side
CONTEXT_POINTS = 100
AWAY_UV = 200.0  # nearer than this to the usual level, a plateau is a quantised baseline
REACH_S = HELD_S + CONTEXT_S  # nothing further from a sample bears on it

Indices = NDArray[np.intp]
Rails = tuple[float, float]
NO_RAILS = (-math.inf, math.inf)


def blank(uv: Signal, fs_hz: float, rails_uv: list[Rails]) -> Signal:
    """`uv`, samples x leads, with NaN on each clipped plateau. The argument is left as it is."""
    shortest = math.ceil(SHORTEST_S * fs_hz)
    blanked = uv
    for column in _suspects(uv, shortest):
        lead = np.ascontiguousarray(uv[:, column])
        starts, stops = _plateaus(lead, shortest)
        clipped = _is_clipped(lead, starts, stops, fs_hz, rails_uv[column])
        if blanked is uv and clipped.any():
            blanked = uv.copy()
        for start, stop in zip(starts[clipped], stops[clipped], strict=True):
            blanked[start:stop, column] = np.nan
    return blanked


def _suspects(uv: Signal, shortest: int) -> Indices:
    """The columns that may hold a plateau: any would span five of these sparse samples."""
    sparse = uv[:: shortest // 5]
    same = sparse[1:] == sparse[:-1]
    five = same[3:] & same[2:-1] & same[1:-2] & same[:-3]
    return np.unique(np.flatnonzero(five) % uv.shape[1])


def _plateaus(lead: Signal, shortest: int) -> tuple[Indices, Indices]:
    same = np.concatenate(([False], lead[1:] == lead[:-1], [False]))
    edges = np.flatnonzero(same[1:] != same[:-1])
    starts, stops = edges[::2], edges[1::2] + 1
    long = stops - starts >= shortest
    return starts[long], stops[long]


def _is_clipped(
    lead: Signal, starts: Indices, stops: Indices, fs_hz: float, rails_uv: Rails
) -> NDArray[np.bool_]:
    """A plateau is clipped if it lasts seconds, lies on a rail, or nothing nearby passes it."""
    level = lead[starts]
    steps = np.linspace(1, CONTEXT_S * fs_hz, CONTEXT_POINTS).astype(np.intp)
    around = np.hstack((starts[:, None] - steps, stops[:, None] - 1 + steps))
    above = np.nan_to_num(lead.take(around, mode="clip") - level[:, None], posinf=0, neginf=0)
    top = (above <= 0).all(axis=1) | (above >= 0).all(axis=1)
    away = (np.abs(above) >= AWAY_UV).sum(axis=1) >= CONTEXT_POINTS
    on_rail = (level <= rails_uv[0]) | (level >= rails_uv[1])
    clipped: NDArray[np.bool_] = (stops - starts >= HELD_S * fs_hz) | on_rail | (top & away)
    return clipped
