"""Recordings that pass through one trouble after another, for the stages up to the average beat."""

from collections.abc import Callable

import numpy as np

from ecgcore.layout import FS_HZ, LEAD_NAMES

from ...recording import Recording
from .passages import Scene

Passage = Callable[[Scene], None]
S = Scene

# The leads, the usual RR interval in ms, and the passages.
SCENES: tuple[tuple[str, float, tuple[Passage, ...]], ...] = (
    ("II", 800, (S.steady, S.blips, S.small_beats, S.tall_t, S.pauses, S.hidden)),
    ("V5", 500, (S.blips, S.tall_t, S.small_beats, S.fibrillation, S.noise, S.fading)),
    ("V2", 1250, (S.steady, S.tall_t, S.blips, S.ectopy, S.huge, S.p_waves)),
    ("II V1", 650, (S.steady, S.ectopy, S.noise, S.block, S.lost_leads, S.racing)),
    ("I II", 750, (S.fibrillation, S.lost_leads, S.paced, S.dead_lane, S.block)),
    ("II V2 V4 V5", 560, (S.noise, S.lost_leads, S.ectopy, S.hidden)),
    ("II V5", 700, (S.steady, S.footsteps, S.wide_runs)),
    ("II", 1500, (S.steady, S.small_beats)),
    ("II", 2700, (S.steady,)),
    ("I II V1 V5", 800, (S.strips,)),
    ("II", 700, (S.hasty, S.switching, S.standstill)),
    ("II V2", 900, (S.steady, S.intruders)),
    ("V2 V3", 1000, (S.towering,)),
)


def scene(number: int) -> Recording:
    leads, rr_ms, passages = SCENES[number % len(SCENES)]
    dice = np.random.default_rng([1, number])
    written = Scene(dice, rr_ms)
    for passage in passages:
        passage(written)
    frames = int((written.ms - rr_ms + dice.uniform(30, 400)) / 2)
    uv = written.uv[:frames, [LEAD_NAMES.index(name) for name in leads.split()]]
    wander = np.sin(np.outer(np.arange(frames) / FS_HZ, dice.uniform(1, 3, uv.shape[1])))
    uv = np.round(uv + 120 * wander + dice.normal(0, 6, uv.shape))

    def read(start: int, stop: int) -> np.ndarray:
        return np.array(uv[start:stop])

    return Recording(f"scene-{number}", FS_HZ, leads.split(), frames, read)
