"""The measured epochs of whole tests, short, odd and too long, for the phases and the verdicts."""

import numpy as np

from ecgcore import codes
from ecgcore.layout import BEAT_CENTRE, EPOCH_FRAMES, FS_HZ, LEADS
from ecgcore.params import course as p
from ecgcore.settings import RECOVERY, STAGE

from ..reference.numbers import FRAME_MS, NAN, Floats
from ..reference.phases import Marker
from ..reference.records import Epoch, Lead
from .hearts import Dice, spread


def drill(number: int) -> tuple[list[Epoch], list[Marker], dict[str, int]]:
    """The epochs, the markers, and the core's settings."""
    dice = np.random.default_rng([3, number])
    rest = int(dice.choice([0, 1, 3, 5]))
    exercise = int(dice.choice([2, p.LEAST_FIT_POINTS - 1, p.LEAST_FIT_POINTS, 13, 17, 22, 40]))
    recovery = int(dice.choice([0, 2, 6, 10, 12, 18, 30]))
    effort = np.r_[
        np.zeros(rest),
        np.arange(1, exercise + 1) / exercise,
        np.exp(-np.arange(1, recovery + 1) / spread(dice, 4, 150)),
    ]
    bpm = dice.uniform(50, 130) + dice.choice([dice.uniform(10, 35), 70, 70]) * effort
    bpm += dice.normal(0, spread(dice, 0.1, 2), len(effort))
    rr = np.where(dice.random(len(effort)) < dice.choice([0, 0.1]), NAN, 60 * FS_HZ / bpm)
    epochs = _epochs(dice, rr, effort, _qts(dice, effort))

    settings = {"standard": 0xFF if dice.random() < 0.9 else 0xFF & ~(1 << p.ST_LANES[1])}
    if dice.random() < 0.3:  # the test outlasts the trend, at about its peak
        settings["trend_epochs"] = max(rest + exercise + int(dice.integers(-2, 4)), 1)
    return epochs, _markers(dice, rest, rest + exercise, len(effort)), settings


def _markers(dice: Dice, start: int, peak: int, end: int) -> list[Marker]:
    """None; either kind alone; a protocol; more stages than are kept; or some out of place."""
    stages = [(at, STAGE) for at in range(start, peak, int(dice.integers(2, 8)))]
    recovery = [(peak, RECOVERY)]
    many = [(at, STAGE) for at in np.linspace(start, peak - 1, p.MOST_STAGES + 2).tolist()]
    kinds = [[], [], [], stages[:1], stages, recovery, stages[:1] + recovery, stages + recovery]
    kinds += [stages + recovery, many + recovery, [(start, RECOVERY), (peak, STAGE), *recovery]]
    chosen = kinds[dice.integers(len(kinds))]
    marks = [(np.clip(at + dice.uniform(-0.6, 0.6), 0, end), kind) for at, kind in chosen]
    return sorted((int(at * EPOCH_FRAMES), kind) for at, kind in marks)


def _qts(dice: Dice, effort: Floats) -> Floats:
    """In ms, with scatter, outliers, gaps short and long, and leads that are never measured."""
    shape = (len(effort), LEADS)
    qt = 400 - np.outer(effort, dice.normal(70, spread(dice, 5, 40), LEADS))
    qt += dice.normal(0, spread(dice, 1, 8), shape)
    qt *= np.where(dice.random(shape) < 0.05, dice.uniform(0.8, 1.2, shape), 1)
    qt[dice.random(shape) < dice.choice([0, 0.05, 0.3])] = NAN
    for lead in dice.integers(LEADS, size=3):
        first = dice.integers(len(effort))
        qt[first : first + p.LONGEST_GAP + dice.integers(2), lead] = NAN
    qt[:, dice.permutation(LEADS)[dice.choice([1, 3, 4, 4, 5, 6, LEADS]) :]] = NAN
    return qt


def _epochs(dice: Dice, rr: Floats, effort: Floats, qt_ms: Floats) -> list[Epoch]:
    shape = qt_ms.shape
    depth = dice.choice([30, 120, 300]) * dice.uniform(0.3, 1.2, LEADS)
    st_uv = 25 * np.round((dice.normal(0, 20, shape) - np.outer(np.sqrt(effort), depth)) / 25)
    st_uv[dice.random(shape) < dice.choice([0, 0.1, 0.5])] = NAN
    slopes = p.FLAT_SLOPE_UV_S * dice.choice([0, 0, 1, 3], shape)
    trusted = (dice.random(shape) < 0.96) & ~np.isnan(qt_ms)
    onset, j = BEAT_CENTRE - 22, BEAT_CENTRE + 22
    epochs = []
    for index in range(len(rr)):
        leads = [
            _lead(qt_ms[at] / FRAME_MS, trusted[at], st_uv[at], slopes[at])
            for at in ((index, lead) for lead in range(LEADS))
        ]
        epochs.append(Epoch(leads, rr[index], onset=onset, j=j, number=index, beats=12))
    return epochs


def _lead(qt: float, trusted: bool, st_uv: float, slope: float) -> Lead:
    lead = Lead(codes.LOW_T if np.isnan(qt) else 0, trusted=trusted, qt=qt)
    if np.isnan(st_uv):
        lead.st_reason = codes.TOO_NOISY
    else:
        lead.st60_uv = lead.st80_uv = lead.fixed_st_uv = st_uv
        lead.st_slope_uv_s = lead.fixed_slope_uv_s = slope
    return lead
