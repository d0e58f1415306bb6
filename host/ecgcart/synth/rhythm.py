"""Generates the times of a synthetic test's beats."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .plan import Floats, Plan

FIRST_BEAT_S = 0.45
BREATH_HZ = 0.27
MAYER_HZ = 0.1
VARIABILITY = 0.025  # of RR at rest; effort takes nearly all of it away
COUPLING = 0.66  # of RR, before an ectopic beat
QT_LAG_S = 35  # QT follows RR with this time constant


@dataclass(frozen=True)
class Rhythm:
    time_s: Floats
    ectopic: NDArray[np.bool_]
    adapted_rr_s: Floats  # the RR interval that repolarisation has caught up with


def make_rhythm(plan: Plan) -> Rhythm:
    rng = np.random.default_rng([plan.seed, 0])
    time_s, rr_s, adapted_rr_s = _sinus_beats(plan, rng)
    ectopic = rng.random(len(time_s)) < plan.ectopics_per_min * rr_s / 60
    ectopic[0] = False
    ectopic[1:] &= ~ectopic[:-1]
    # The sinus node keeps its own time, so each early beat has a full compensatory pause.
    return Rhythm(time_s - ectopic * (1 - COUPLING) * rr_s, ectopic, adapted_rr_s)


def _sinus_beats(plan: Plan, rng: np.random.Generator) -> Floats:
    """Three rows: each beat's time, the RR before it, and that RR as QT has adapted to it."""
    effort = plan.effort(np.arange(plan.duration_s + 1, dtype=np.float64)).tolist()
    mayer_phase = rng.uniform(0, math.tau)
    now_s = FIRST_BEAT_S
    rr_s = adapted_s = 60 / plan.rest_hr_bpm
    beats = []
    while now_s < plan.duration_s:
        beats.append((now_s, rr_s, adapted_s))
        load = effort[int(now_s)]
        sway = math.sin(math.tau * BREATH_HZ * now_s) + rng.normal(0, 0.3)
        sway += 0.6 * math.sin(math.tau * MAYER_HZ * now_s + mayer_phase)
        hr_bpm = plan.rest_hr_bpm + load * (plan.peak_hr_bpm - plan.rest_hr_bpm)
        rr_s = 60 / hr_bpm * (1 + VARIABILITY * (1 - 0.9 * load) * sway)
        adapted_s += (rr_s - adapted_s) * rr_s / QT_LAG_S
        now_s += rr_s
    return np.array(beats).T
