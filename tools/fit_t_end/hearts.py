"""A beat taken apart into its atrial and ventricular waves, so that each can be varied alone."""

from dataclasses import dataclass

import numpy as np

from ecgcart.verify.reference.numbers import Floats
from ecgcore.layout import BEAT_FRAMES, LEADS

from .beats import Beat

P_FRAMES = 120  # before the next QRS, where its P wave may be
TAIL_FRAMES = 30  # after the T wave, which a beat must have free to be taken apart
FRAMES = np.arange(BEAT_FRAMES, dtype=float)


@dataclass
class Heart:
    """Leads × frames, against the level between beats. Each wave fades to zero at its far end."""

    atrial: Floats  # up to the QRS onset
    ventricular: Floats  # from there on
    noise_uv: Floats
    sound: list[int]
    onset: float
    j: float
    end: float
    ends: Floats  # NaN where a lead has no mark of its own


def hump(t: Floats, start: float | Floats, peak: float | Floats, end: float | Floats) -> Floats:
    phase = np.where(t < peak, (t - peak) / (peak - start), (t - peak) / (end - peak))
    return np.asarray(0.5 + 0.5 * np.cos(np.pi * phase.clip(-1, 1)))


def take_apart(beat: Beat) -> Heart | None:
    """None if the T wave is too near the next P wave."""
    cut = int(min(BEAT_FRAMES - 1, beat.onset + beat.cycle - P_FRAMES))
    if cut < beat.end + TAIL_FRAMES:
        return None
    uv = beat.uv - beat.uv[:, cut - 10 : cut].mean(axis=1, keepdims=True)
    ventricular = uv * np.interp(FRAMES, [cut - 15, cut], [1, 0])
    atrial = uv * np.interp(FRAMES, [0, 12], [0, 1])
    ends = np.full(LEADS, np.nan) if beat.ends is None else beat.ends
    return Heart(atrial, ventricular, beat.noise_uv, beat.sound, beat.onset, beat.j, beat.end, ends)


def draw(rng: np.random.Generator) -> Heart:
    """A beat of smooth lobes, which ends where the last lobe's flank is all but flat."""
    width = rng.uniform(38, 52) if rng.random() < 0.7 else rng.uniform(52, 100)
    onset, j = 120 - width / 2, 120 + width / 2
    x = (FRAMES - j) / 155
    peak = rng.uniform(0.6, 0.76)
    last = hump(x, rng.uniform(-0.1, 0.45), peak, 1)
    earlier = hump(x, rng.uniform(0, 0.2), rng.uniform(0.35, 0.5), rng.uniform(0.68, 0.8))
    if rng.random() < 0.35:  # biphasic or notched
        last = hump(x, rng.uniform(0.45, 0.55), rng.uniform(0.72, 0.8), 1)
        mix = rng.uniform(0.7, 1.5) * rng.choice([-1, 1]) + rng.normal(0, 0.2, LEADS)
    else:
        mix = rng.normal(0, 0.15, LEADS) * (rng.random() < 0.5)
    heights = rng.lognormal(5.7, 0.5) * rng.lognormal(0, 0.45, LEADS)
    heights *= rng.choice([0.15, 1], LEADS, p=[0.1, 0.9])
    heights *= rng.choice([-1, 1], LEADS, p=[0.15, 0.85]) * rng.choice([-1, 1], p=[0.25, 0.75])
    pr = rng.uniform(68, 95)
    p_wave = hump(FRAMES - onset + pr, 0, rng.uniform(20, 28), rng.uniform(44, 54))
    end = j + 155 * (1 - 0.07 * (1 - peak))
    return Heart(
        np.outer(rng.uniform(30, 160, LEADS), p_wave),
        heights[:, None] * (last + mix[:, None] * earlier),
        np.zeros(LEADS),
        list(range(LEADS)),
        onset,
        j,
        end,
        np.full(LEADS, end),
    )
