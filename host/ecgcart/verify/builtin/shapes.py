"""Average beats of every form that the measuring stages treat in a way of its own."""

from dataclasses import replace
from typing import Any

import numpy as np

from ecgcore.layout import BEAT_CENTRE, BEAT_FRAMES, LANES
from ecgcore.params.beats import LEAST_BEATS, NOISE_LIMIT_UV

from ..reference.numbers import FRAME_MS, NAN, Floats, smooth
from ..reference.records import Average
from .hearts import T_FORMS, Dice, Heart, spread

EPOCHS = 10
LANE_MASKS = (0xFF, 0b10, 0b1000010, 0b100, 0b10000101, 0b1011, 0b1000000, 0b1100010)


def drill(number: int) -> tuple[list[Average], dict[str, int]]:
    """One patient's epochs, and the core's settings."""
    dice = np.random.default_rng([2, number])
    lanes = LANE_MASKS[number % len(LANE_MASKS)]
    settings = {"lanes": lanes, "standard": lanes & (0xFE if number % 5 == 3 else 0xFF)}
    if number % 6 == 2:
        settings |= {"qrs_onset_ms": -60, "qrs_end_ms": 50, "first_epoch": 7}
    if number % 12 == 1:
        settings["trend_epochs"] = 0
    patient = Heart.drawn(dice)
    if number % 5 == 4:
        return _quickening(dice, patient, lanes), settings
    averages = [_average(dice, patient, lanes) for _ in range(EPOCHS)]
    if number % 3 == 1:  # footsteps keep time with the heart
        for average in averages:
            average.swaying = dice.random(LANES) < dice.choice([0, 0.3, 0.9, 0.9])
    if lanes == 0xFF:
        averages[-3:] = [_with_outlier(dice, patient) for _ in range(3)]
    return averages, settings


def _quickening(dice: Dice, patient: Heart, lanes: int) -> list[Average]:
    """One heart throughout: its P wave is learnt, and then falls on T. Now and then QT leaps."""
    averages = []
    for rr_ms in np.geomspace(1000, dice.uniform(300, 400), 2 * EPOCHS):
        qt_ms = patient.qt_ms * (rr_ms / 900) ** 0.42 + dice.choice([0, 0, 0, 0, 40, 110])
        pr_ms = dice.normal(160, 6) * (rr_ms / 1000) ** 0.2
        heart = replace(patient, qt_ms=qt_ms, t_width_ms=qt_ms.mean() / 2, pr_ms=pr_ms)
        averages.append(_plain(dice, heart, rr_ms, lanes))
    return averages


def _plain(dice: Dice, heart: Heart, rr_ms: float, lanes: int) -> Average:
    wave = _cycles(heart, rr_ms, heart.width_ms / 2) + dice.normal(0, 1, (BEAT_FRAMES, LANES))
    counts, rr = 12 * (lanes >> np.arange(LANES) & 1), rr_ms / FRAME_MS
    return Average(wave, counts, np.ones(LANES), beats=12, cycle=round(rr), rr=rr)


def _cycles(heart: Heart, rr_ms: float, centre_ms: float) -> Floats:
    """A beat, aligned this long after its onset, and its neighbours."""
    ms = (np.arange(BEAT_FRAMES) - BEAT_CENTRE) * FRAME_MS + centre_ms
    return np.asarray(sum(heart.uv(ms - beat * rr_ms) for beat in range(-1, 3)))


def _with_outlier(dice: Dice, patient: Heart) -> Average:
    """One chest lead's T wave is late, and about as low as the thesis accepts."""
    odd = np.arange(LANES) == dice.integers(2, LANES)
    t_uv = np.where(odd, dice.uniform(134, 142), np.abs(patient.t_uv) + 100)
    qt_ms = patient.qt_ms + odd * dice.uniform(15, 60)
    heart = replace(patient, t_uv=t_uv, qt_ms=qt_ms, st_uv=np.zeros(LANES))
    return _plain(dice, heart, 900, 0xFF)


def _average(dice: Dice, patient: Heart, lanes: int) -> Average:
    rr_ms = spread(dice, 220, 1500)
    heart = Heart.drawn(dice, rr_ms)
    if dice.random() < 0.85:
        heart = replace(heart, r_uv=patient.r_uv, s_uv=patient.s_uv)
    heart = replace(heart, **_t_wave(dice, heart), **_qrs(dice))
    if dice.random() < 0.12:
        heart = heart.scaled(spread(dice, 0.01, 0.2))
    small = np.where(dice.random(LANES) < 0.06, 0.04, 1)
    heart = replace(heart, r_uv=heart.r_uv * small, s_uv=heart.s_uv * small)

    centre_ms = heart.width_ms * dice.uniform(0.35, 0.65)
    if heart.spike_uv and dice.random() < 0.4:  # the beats were aligned on the spike
        centre_ms = -heart.spike_ms - dice.uniform(0, 8)
    wave = _cycles(heart, rr_ms, centre_ms)
    noise_uv = spread(dice, 1, 12) * spread(dice, 0.6, 1.6, LANES)
    noise_uv[dice.random(LANES) < 0.12] = dice.uniform(5, 1.3 * NOISE_LIMIT_UV)
    white = dice.normal(0, noise_uv, (BEAT_FRAMES, LANES))
    wave += white if dice.random() < 0.3 else 2 * np.transpose([smooth(it, 1) for it in white.T])

    beats = int(dice.choice([LEAST_BEATS - 1, LEAST_BEATS, 12], p=[0.03, 0.07, 0.9]))
    counts = np.where(dice.random(LANES) < 0.04, LEAST_BEATS - 1, beats)
    return Average(
        wave + dice.normal(0, 20, LANES),
        counts * (lanes >> np.arange(LANES) & 1),
        noise_uv,
        beats=beats,
        cycle=round(rr_ms / FRAME_MS),
        rr=rr_ms / FRAME_MS * dice.choice([1, 1, 1, 0.9, 0.7, NAN]),
        overrun=dice.random() < 0.5,
        new_shape=dice.random() < 0.5,
    )


def _t_wave(dice: Dice, heart: Heart) -> dict[str, Any]:
    """Tall, low and flat; early and late; narrow and broad; in one lobe or two."""
    stretch = dice.choice([1, 1, dice.uniform(0.7, 1.7)])
    t_uv = np.sign(heart.t_uv) * spread(dice, 70, 700) * spread(dice, 0.5, 2, LANES)
    t_uv[dice.random(LANES) < 0.1] /= 8
    return {
        "t_uv": t_uv,
        "qt_ms": heart.qt_ms * stretch + 90 * (dice.random(LANES) < 0.1),
        "t_width_ms": heart.t_width_ms * stretch * dice.choice([1, 1, spread(dice, 0.3, 1.8)]),
        "t_form": str(dice.choice(list(T_FORMS), p=[0.6, 0.2, 0.2])),
        "u_share": dice.choice([0, 0, dice.uniform(0, 0.6)]),
        "st_uv": dice.normal(0, spread(dice, 15, 200), LANES),
        "pr_ms": dice.uniform(100, 220),
    }


def _qrs(dice: Dice) -> dict[str, Any]:
    """Narrow, wide, with a flat R or S, paced, or too narrow or wide to be one."""
    forms: list[dict[str, Any]] = [
        {"qrs_ms": dice.uniform(70, 110)},
        {"qrs_ms": dice.uniform(100, 180)},
        {"qrs_ms": dice.choice([dice.uniform(12, 40), dice.uniform(250, 400)])},
        {"flat_r_ms": dice.uniform(10, 70)},
        {"flat_s_ms": dice.uniform(10, 70)},
        {
            "qrs_ms": dice.uniform(100, 180),
            "spike_uv": spread(dice, 60, 4000),
            "spike_ms": dice.uniform(-15, 50),
            "spike_width_ms": spread(dice, 4, 24),
        },
    ]
    return forms[dice.choice(len(forms), p=[0.35, 0.15, 0.06, 0.1, 0.12, 0.22])]
