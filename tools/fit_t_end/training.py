"""What the network is asked to do well, and the gradient descent that gets it there."""

import jax
import jax.numpy as jnp
import numpy as np
import optax

from ecgcart.verify.reference.numbers import Floats
from ecgcart.verify.reference.t_cells import WIDTHS

from .examples import ASKED, Examples
from .network import (
    MIDDLES,
    STEP,
    Array,
    Batch,
    Estimate,
    Weights,
    estimate,
    first_weights,
    rounded,
)

PAIRS_A_STEP = 32
RATE = 0.012
DECAY = 0.01
ROUNDED_FROM = 0.85  # of the steps
TALL_T_UV = 120
STEADY = 0.6
SPARSE = 0.04


def _likelihood(found: Estimate, batch: Batch) -> Array:
    """Of the marks, under a mixture of one Student's t with 5 degrees of freedom for each cell."""
    marks = batch["ends"][..., None]
    variances = 0.6 * (found.spreads**2 + batch["doubts"][..., None] ** 2 + 1)
    squares = (found.ends - marks) ** 2
    densities = -0.5 * jnp.log(variances) - 3 * jnp.log1p(squares / (5 * variances))
    nearness = -jnp.log1p(((MIDDLES - marks) / (2 * WIDTHS)) ** 2)  # a cell speaks for itself
    return jax.nn.logsumexp(found.log_odds + densities + nearness, -1)


def _unsteadiness(errors: Array, batch: Batch) -> Array:
    """Whatever a mark's own error, it is the same in both variations of a beat.

    So the change in QT, and in a lead's distance from the whole beat, is known exactly.
    """
    tall = jnp.minimum(jnp.nan_to_num(batch["t_uv"], nan=TALL_T_UV) / TALL_T_UV, 1) ** 2
    tall = jnp.concatenate([tall.mean(1, keepdims=True), tall], 1)
    change = errors[0::2] - errors[1::2]
    apart = change - jax.lax.stop_gradient(change[:, :1])
    costs = sum(5 * jnp.log1p(jnp.sqrt(1 + it**2) / 10) for it in (change, apart))
    return (costs * tall[0::2] * tall[1::2]).mean()


def loss(weights: Weights, batch: Batch) -> Array:
    found = estimate(weights, batch)
    errors = found.end - batch["ends"]
    trust = np.array([2] + [1] * ASKED) / (1 + (batch["doubts"] / 4) ** 2)
    misses = 0.5 * jnp.sqrt(1 + (errors / (4 + batch["doubts"])) ** 2) - _likelihood(found, batch)
    present = ((jnp.nan_to_num(batch["t_uv"]) - 10) / 25).clip(0, 1)
    mistaken = optax.sigmoid_binary_cross_entropy(4 * found.evidence[:, 1:], present)
    mistaken *= jnp.isfinite(batch["t_uv"])
    return (
        (trust * misses).mean()
        + STEADY * _unsteadiness(errors, batch)
        + mistaken.mean()
        + SPARSE * found.densities.mean()
    )


def fit(examples: Examples, steps: int, seed: int) -> list[Floats]:
    rng = np.random.default_rng(seed)
    rates = optax.warmup_cosine_decay_schedule(0, RATE, steps // 25, steps, RATE / 100)
    optimiser = optax.chain(
        optax.clip_by_global_norm(2), optax.contrib.muon(rates, weight_decay=DECAY)
    )

    def descend(weights: Weights, state: Array, batch: Batch, round_them: bool) -> Array:
        slopes = jax.grad(lambda it: loss(rounded(it) if round_them else it, batch))(weights)
        moves, state = optimiser.update(slopes, state, weights)
        weights = optax.apply_updates(weights, moves)
        return [it.clip(-128 * STEP, 127 * STEP) for it in weights], state

    compiled = jax.jit(descend, static_argnums=3)
    weights = [jnp.array(it) for it in first_weights(rng)]
    state = optimiser.init(weights)
    for step in range(steps):
        pairs = rng.integers(len(examples["ends"]) // 2, size=(PAIRS_A_STEP, 1))
        rows = (2 * pairs + np.arange(2)).ravel()
        batch = {key: value[rows] for key, value in examples.items()}
        weights, state = compiled(weights, state, batch, step > ROUNDED_FROM * steps)
    return [np.array(it) for it in rounded(weights)]
