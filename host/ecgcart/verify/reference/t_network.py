"""The T-end network, with the core's weights and none of its rounding."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from ecgcore.params import t_network as p
from ecgcore.params.t_weights import WEIGHTS

from .numbers import Floats
from .rounding import Q4, blur
from .t_cells import EDGES, WIDTHS, Cells, Window

WIDEST_SPREAD = 128  # frames
LIMIT = 32  # of any value; the network was fitted with it
ROUNDING = 2 * Q4  # the last bit, and as much again from the layers' own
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


def _estimate(outputs: Floats) -> Estimate:
    scores, places, spreads, evidence = outputs.T[:4]
    odds = 16 ** (scores - scores.max())
    ends = EDGES[: len(odds)] + WIDTHS[: len(odds)] * (places + 0.5)
    end = ends @ odds**2 / (odds @ odds)
    squares = np.minimum([abs(ends - end), 4 * 2**spreads], [[p.FARTHEST], [WIDEST_SPREAD]]) ** 2
    error = np.sqrt(squares.sum(axis=0) @ odds / odds.sum())
    present = blur(evidence @ odds / odds.sum(), EVIDENCE_ROUNDING) > 0
    return Estimate(blur(float(end), ROUNDING), blur(float(error), ROUNDING), bool(present))


def estimates(cells: Cells, lanes: list[int], window: Window, p_removed: bool) -> list[Estimate]:
    """Each lead's, and last the whole beat's, which is made from the leads in `lanes`."""
    ones = np.ones(len(cells.levels))
    terms = np.c_[ones, cells.strength, cells.noisiness, ones * p_removed]
    features = _layer(1, _layer(0, cells.levels[:, : window.run, None], terms), terms)

    weights = cells.weight[lanes]
    total = weights.sum()
    noisiness = weights @ cells.noisiness[lanes] / total
    shared = np.array([[1, 2 * total / (total + 2) - 1, noisiness, p_removed]])
    pooled = np.tensordot(weights / total, features[lanes], 1)[None]
    whole = _layer(p.LANDMARK_LAYER, window.landmarks[None, : window.run], shared)
    whole = _layer(p.LANDMARK_LAYER + 1, pooled, shared, whole)
    for index in range(p.LANDMARK_LAYER + 2, p.WHOLE_OUTPUT_LAYER):
        whole = _layer(index, whole, shared)

    own = _layer(p.CONTEXT_LAYER + 1, features, terms, _layer(p.CONTEXT_LAYER, whole, shared))
    for index in range(p.CONTEXT_LAYER + 2, len(p.LAYERS)):
        own = _layer(index, own, terms)
    return [_estimate(it) for it in (*own, *_layer(p.WHOLE_OUTPUT_LAYER, whole, shared))]
