"""QRS complexes of every form. The cycle is too short for a T wave, which saves its time."""

from dataclasses import replace
from typing import Any

import numpy as np

from ecgcore.layout import BEAT_CENTRE, BEAT_FRAMES, LANES

from ..reference.numbers import FRAME_MS
from ..reference.records import Average
from .hearts import Dice, Heart, spread

EPOCHS = 40
CYCLE = 60  # frames
LANE_MASKS = (0b10000101, 0b100, 0b10000100, 0b10111111)


def drill(number: int) -> tuple[list[Average], dict[str, int]]:
    """The epochs, and the core's settings."""
    dice = np.random.default_rng([5, number])
    lanes = LANE_MASKS[number % len(LANE_MASKS)]
    averages = [_average(dice, lanes) for _ in range(EPOCHS)]
    if number % 2:  # footsteps keep time with the heart, in a few lanes or in many
        for average in averages:
            average.swaying = dice.random(LANES) < dice.choice([0, 0, 0.15, 0.3])
    return averages, {"lanes": lanes, "standard": lanes, "trend_epochs": 0}


def _average(dice: Dice, lanes: int) -> Average:
    heart = Heart.drawn(dice).scaled(spread(dice, 0.3, 2))
    heart = replace(heart, **(_paced, _paced, _blocked, _steep)[dice.integers(4)](dice, heart))
    centre_ms = heart.width_ms * dice.uniform(0.3, 0.7)
    if heart.spike_uv and dice.random() < 0.5:  # the beats were aligned on the spike
        centre_ms = -heart.spike_ms - dice.uniform(0, heart.spike_width_ms)
    ms = (np.arange(BEAT_FRAMES) - BEAT_CENTRE) * FRAME_MS + centre_ms
    noise_uv = spread(dice, 0.5, 5) * spread(dice, 0.5, 4, LANES)
    wave = heart.uv(ms) + dice.normal(0, noise_uv, (BEAT_FRAMES, LANES))
    if heart.spike_uv:  # the electrodes keep some charge, which drains away
        since_ms = np.maximum(ms + heart.spike_ms, 0)[:, None]
        tail = np.exp(-since_ms / spread(dice, 3, 60)) * (since_ms > 0)
        wave += tail * heart.spike_uv * dice.choice([0, 0.2, 0.6]) * dice.uniform(-1, 1, LANES)
    return Average(
        wave + dice.normal(0, 300, LANES),
        12 * (lanes >> np.arange(LANES) & 1),
        noise_uv,
        beats=12,
        cycle=CYCLE,
        rr=400,
        new_shape=dice.random() < 0.7,
    )


def _paced(dice: Dice, _: Heart) -> dict[str, Any]:
    """The spike comes well before the QRS, just before it, or within it."""
    return {
        "qrs_ms": dice.uniform(110, 190),
        "spike_uv": spread(dice, 80, 3000),
        "spike_ms": dice.uniform(-20, 40),
        "spike_width_ms": spread(dice, 4, 20),
    }


def _blocked(dice: Dice, heart: Heart) -> dict[str, Any]:
    """Each half of a wide QRS may point either way."""
    signs = dice.choice([1, -1], (2, LANES))
    return {
        "r_uv": signs[0] * heart.r_uv,
        "s_uv": signs[1] * heart.s_uv,
        "qrs_ms": dice.uniform(110, 150),
        "flat_r_ms": dice.choice([0, 0, dice.uniform(10, 60)]),
        "flat_s_ms": dice.choice([0, 0, dice.uniform(10, 60)]),
    }


def _steep(dice: Dice, heart: Heart) -> dict[str, Any]:
    """A tall T wave sets out from J, or soon after it."""
    qrs_ms, t_width_ms = dice.uniform(50, 110), dice.uniform(100, 200)
    return {
        "qrs_ms": qrs_ms,
        "t_width_ms": t_width_ms,
        "qt_ms": np.full(LANES, qrs_ms + t_width_ms + dice.uniform(-40, 20)),
        "t_uv": heart.t_uv * spread(dice, 1, 6),
    }
