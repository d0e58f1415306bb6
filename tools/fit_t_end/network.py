"""The network of `ecgcore.params.t_network` in JAX, where it can be differentiated."""

from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np

from ecgcart.verify.reference.numbers import Floats
from ecgcart.verify.reference.t_cells import EDGES, WIDTHS
from ecgcore.layout import LANES
from ecgcore.params import t_network as p

Array = Any
Batch = dict[str, Array]
Weights = list[Array]  # for each layer, its terms and then its taps' inputs, by its outputs

STEP = 1 / 64  # of a stored weight
LIMIT = 32  # at which the core's values saturate
MIDDLES = EDGES[:-1] + WIDTHS / 2


class Estimate(NamedTuple):
    """Examples × (the whole beat, then each asked lead). The first three are also by cell."""

    log_odds: Array
    ends: Array
    spreads: Array
    end: Array
    error: Array
    evidence: Array  # that there is a T wave
    densities: Array  # by layer: its mean output. Kept small, it leaves zeros for the board to skip


def first_weights(rng: np.random.Generator) -> list[Floats]:
    layers = []
    for inputs, taps, _, outputs, fold in p.LAYERS:
        weights = rng.normal(0, (taps * inputs) ** -0.5, (taps * inputs, outputs))
        if inputs == 1:  # all but two start as slopes, not levels
            weights[:, 2:] -= weights[:, 2:].mean(axis=0)
        elif inputs == outputs:  # it starts by passing most of its input on
            weights *= 0.3
            weights[taps // 2 * inputs :][:inputs] += 0.8 * np.eye(inputs) * (fold == 0)
        elif fold == 1:
            weights *= 0.3
        layers.append(np.vstack([np.zeros((p.TERMS, outputs)), weights]))
    return layers


def rounded(weights: Weights) -> Weights:
    """As the core stores them. The gradient passes through the rounding."""
    return [it + jax.lax.stop_gradient(jnp.round(it / STEP) * STEP - it) for it in weights]


class _Layers:
    """Runs layers on examples × leads × cells × inputs, and notes the mean output of each."""

    def __init__(self, weights: Weights, run: Array) -> None:
        self._weights = weights
        self._run = run[:, None, :, None]
        self.densities: list[Array] = []

    def __call__(self, index: int, x: Array, terms: Array, onto: Array = 0) -> Array:
        _, taps, apart, outputs, fold = p.LAYERS[index]
        weights, reach = self._weights[index], taps // 2 * apart
        x = jnp.pad(x * self._run, ((0, 0), (0, 0), (reach, reach), (0, 0))) if reach else x
        seen = jnp.concatenate([x[:, :, k * apart :][:, :, : p.CELLS] for k in range(taps)], -1)
        y = seen.reshape(-1, seen.shape[-1]) @ weights[p.TERMS :]
        y = y.reshape(*seen.shape[:-1], outputs)
        if fold < 0:  # it has no terms, which would spoil its symmetry
            return jnp.abs(y)
        y += onto + (terms @ weights[: p.TERMS])[:, :, None]
        y = y.clip(-LIMIT * fold, LIMIT)
        if fold == 0:
            self.densities.append((y[:8] * self._run[:8]).mean())
        return y


def estimate(weights: Weights, batch: Batch) -> Estimate:
    layer = _Layers(weights, batch["run"])
    ones = jnp.ones_like(batch["terms"][..., :1])
    terms = jnp.concatenate([ones, batch["terms"], ones * batch["removed"][:, None, None]], -1)
    features = layer(1, layer(0, batch["levels"][..., None], terms), terms)

    total = batch["weights"].sum(1, keepdims=True)
    shares = (batch["weights"] / total)[..., None]
    pooled = (shares[..., None] * features[:, :LANES]).sum(1, keepdims=True)
    shared = (shares * terms[:, :LANES]).sum(1, keepdims=True)
    shared = shared.at[..., 1].set(2 * total / (total + 2) - 1)
    whole = layer(p.LANDMARK_LAYER, batch["landmarks"][:, None], shared)
    whole = layer(p.LANDMARK_LAYER + 1, pooled, shared, whole)
    for index in range(p.LANDMARK_LAYER + 2, p.WHOLE_OUTPUT_LAYER):
        whole = layer(index, whole, shared)

    terms = terms[:, LANES:]
    context = layer(p.CONTEXT_LAYER, whole, shared)
    own = layer(p.CONTEXT_LAYER + 1, features[:, LANES:], terms, context)
    for index in range(p.CONTEXT_LAYER + 2, len(p.LAYERS)):
        own = layer(index, own, terms)
    outputs = jnp.concatenate([layer(p.WHOLE_OUTPUT_LAYER, whole, shared), own], 1)
    return _read(outputs, batch["run"], jnp.array(layer.densities))


def _read(outputs: Array, run: Array, densities: Array) -> Estimate:
    """As the `expect` kernel does."""
    log_odds = jax.nn.log_softmax(outputs[..., 0] * np.log(16) - 1000 * (1 - run[:, None]))
    odds = jnp.exp(log_odds)
    ends = MIDDLES + WIDTHS * outputs[..., 1]
    spreads = 4 * jnp.exp2(jnp.minimum(outputs[..., 2], 5))
    end = (odds**2 * ends).sum(-1) / (odds**2).sum(-1)
    squares = spreads**2 + jnp.minimum(abs(ends - end[..., None]), p.FARTHEST) ** 2
    error = jnp.sqrt((odds * squares).sum(-1))
    return Estimate(
        log_odds, ends, spreads, end, error, (odds * outputs[..., 3]).sum(-1), densities
    )
