"""The T-end network, with the core's weights and none of its rounding."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from ecgcore.layout import LANES, LEADS
from ecgcore.params import t_network as p
from ecgcore.params.t_weights import WEIGHTS

from .numbers import Floats
from .rounding import Q4, blur
from .t_cells import EDGES, WIDTHS, Cells, Window
from .waypoints import waypoint

WIDEST_SPREAD = 128  # frames
LIMIT = 32  # of any value; the network was fitted with it
ROUNDING = 2 * Q4  # the last bit, and as much again from the layers' own
END_BOUND = 1  # frames; where two waves compete, the odds magnify the layers' rounding
Q10 = 1 / 1024
EVIDENCE_ROUNDING = 0.005


@dataclass(frozen=True)
class Estimate:
    end: float
    error: float
    has_t_wave: bool


@cache
def _weights() -> list[Floats]:
    """For each layer, its terms and then its taps' inputs, by its outputs."""
    flat = (np.frombuffer(WEIGHTS, np.uint8) - 128.0) / 64
    sizes = [(p.TERMS + taps * inputs) * outputs for inputs, taps, _, outputs, _ in p.LAYERS]
    parts = np.split(flat, np.cumsum(sizes)[:-1])
    return [part.reshape(-1, layer[3]) for part, layer in zip(parts, p.LAYERS, strict=True)]


def _layer(index: int, x: Floats, terms: Floats, onto: Floats | float = 0) -> Floats:
    """`x` is leads × cells × inputs, and `terms` leads × terms."""
    inputs, taps, apart, _, fold = p.LAYERS[index]
    reach = taps // 2 * apart
    leads, cells, _ = x.shape
    padded = np.zeros((leads, cells + 2 * reach, inputs))
    padded[:, reach : reach + cells] = x
    seen = np.concatenate([padded[:, k * apart :][:, :cells] for k in range(taps)], axis=2)
    weights = _weights()[index]
    y = onto + seen @ weights[p.TERMS :] + (terms @ weights[: p.TERMS])[:, None]
    return np.asarray(np.where(y < 0, fold * y, y).clip(-LIMIT, LIMIT))


def _estimate(index: int, outputs: Floats) -> Estimate:
    scores, places, spreads, evidence = outputs.T[:4]
    odds = 16 ** (scores - scores.max())
    ends = EDGES[: len(odds)] + WIDTHS[: len(odds)] * (places + 0.5)
    end = ends @ odds**2 / (odds @ odds)
    squares = np.minimum([abs(ends - end), 4 * 2**spreads], [[p.FARTHEST], [WIDEST_SPREAD]]) ** 2
    error = np.sqrt(squares.sum(axis=0) @ odds / odds.sum())
    present = blur(evidence @ odds / odds.sum(), EVIDENCE_ROUNDING) > 0
    end, error = waypoint("end", index, blur(np.array([end, error]), ROUNDING), END_BOUND).tolist()
    return Estimate(end, error, bool(present))


def _inputs(
    cells: Cells, leads: list[int], run: int, p_removed: bool, rounding_uv: Floats
) -> tuple[Floats, Floats, Floats]:
    """Each lead's levels, terms and weight. The core's size is within one bit of ours."""
    ones = np.ones(len(cells.levels))
    terms = np.c_[ones, cells.strength, cells.noisiness, ones * p_removed]
    levels, weights = cells.levels[:, :run].copy(), cells.weight.copy()
    for lead in leads:
        size, rounding = cells.size[lead], rounding_uv[lead] + Q4
        most = Q10 / 2 + rounding * (1 + np.abs(levels[lead])) / size
        levels[lead] = waypoint("cells", lead, levels[lead], most)
        share = (rounding + p.NOISE_COST * Q4 / 2) / size
        terms[lead] = waypoint("terms", lead, terms[lead], Q10 / 2 + share * np.array([0, 1, 2, 0]))
        weights[lead] = waypoint("weight", lead, weights[lead], Q10 / 16 + share * weights[lead])
    return levels[leads], terms[leads], weights[leads]


def estimates(
    cells: Cells, leads: list[int], window: Window, p_removed: bool, rounding_uv: Floats
) -> dict[int, Estimate]:
    """Each of these leads', and at LEADS the whole beat's, which is made from the lanes among them.

    `rounding_uv` is how far each lead may be from the core's before it is cut into cells.
    """
    levels, terms, weights = _inputs(cells, leads, window.run, p_removed, rounding_uv)
    lanes = [row for row, lead in enumerate(leads) if lead < LANES]
    features = _layer(1, _layer(0, levels[:, :, None], terms), terms)

    weights = weights[lanes]
    total = weights.sum()
    shared = np.array(
        [1, 2 * total / (total + 2) - 1, weights @ terms[lanes, 2] / total, p_removed]
    )
    most = Q10 / 2 * np.array([1, 1, 1 + len(lanes) / 8 / total, 1])
    shared = waypoint("terms", LEADS, shared, most)[None]
    marks = window.landmarks[: window.run].T
    landmarks = np.array([waypoint("landmark", k, it, Q10 / 2) for k, it in enumerate(marks)]).T
    pooled = np.tensordot(weights / total, features[lanes], 1)[None]
    whole = _layer(p.LANDMARK_LAYER, landmarks[None], shared)
    whole = _layer(p.LANDMARK_LAYER + 1, pooled, shared, whole)
    for index in range(p.LANDMARK_LAYER + 2, p.WHOLE_OUTPUT_LAYER):
        whole = _layer(index, whole, shared)

    own = _layer(p.CONTEXT_LAYER + 1, features, terms, _layer(p.CONTEXT_LAYER, whole, shared))
    for index in range(p.CONTEXT_LAYER + 2, len(p.LAYERS)):
        own = _layer(index, own, terms)
    outputs = (*own, *_layer(p.WHOLE_OUTPUT_LAYER, whole, shared))
    return {lead: _estimate(lead, it) for lead, it in zip([*leads, LEADS], outputs, strict=True)}
