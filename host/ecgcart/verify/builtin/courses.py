"""The measured epochs of whole tests, short, odd and too long, for the phases and the verdicts."""

import numpy as np

from ecgcore import codes
from ecgcore.layout import EPOCH_FRAMES, FS_HZ, LEADS
from ecgcore.params import course as p
from ecgcore.params.verdicts import HORIZONTAL_UV_S
from ecgcore.settings import RECOVERY, STAGE

from ..reference.numbers import FRAME_MS, NAN, Flags, Floats
from ..reference.phases import Marker
from ..reference.records import Epoch, Lead
from .hearts import Dice, spread


def drill(number: int) -> tuple[list[Epoch], list[Marker], dict[str, int]]:
    """The epochs, the markers, and the core's settings."""
    dice = np.random.default_rng([3, number])
    least = p.LEAST_FIT_POINTS
    rest = int(dice.choice([0, 1, 3, 3, 5, 6]))
    exercise = int(dice.choice([2, least - 1, least, 11, 13, 13, 17, 22, 38]))
    recovery = int(dice.choice([0, 2, 6, 10, 12, 18, 30]))
    effort = np.r_[
        np.zeros(rest),
        np.arange(1, exercise + 1) / exercise,
        np.exp(-np.arange(1, recovery + 1) / spread(dice, 4, 150)),
    ]
    bpm = dice.uniform(50, 130) + dice.choice([dice.uniform(10, 35), 70, 70]) * effort
    slight = number % 20 == 0  # no markers, and a rise that meets only one of its two limits
    if slight:
        bpm = 130 + 23 * effort if number % 40 else 60 + 16 * effort
    bpm += dice.normal(0, spread(dice, 0.1, 2), len(effort))
    rr = np.where(dice.random(len(effort)) < dice.choice([0, 0.1]), NAN, 60 * FS_HZ / bpm)
    epochs = _epochs(dice, rr, effort, _qts(dice, effort))

    settings = {"standard": 0xFF if dice.random() < 0.85 else int(dice.integers(0x100))}
    if dice.random() < 0.25:  # the test outlasts the trend, at about its peak
        settings["trend_epochs"] = max(rest + exercise + int(dice.integers(-4, 4)), 1)
    return epochs, [] if slight else _markers(dice, rest, rest + exercise, len(effort)), settings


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
    leads = dice.permutation(LEADS)
    qt[:, leads[dice.choice([1, 3, 4, 4, 5, 6, LEADS]) :]] = NAN
    if dice.random() < 0.2:  # one lead takes over from another, late in exercise
        late = np.flatnonzero(effort[: effort.argmax() + 1] > 2 / 3)
        turn = late[len(late) // 2]
        qt[turn:, leads[0]] = qt[max(turn - p.LONGEST_GAP - 1, 0) : turn, leads[1]] = NAN
    return qt


def _stretch(dice: Dice, count: int, chance: float) -> Flags:
    """By chance, a few epochs in a row."""
    first = dice.integers(count // 2, count) if dice.random() < chance else count
    return np.asarray((np.arange(count) - first) // dice.choice([2, 3, 4, 8]) == 0)


def _st_levels(dice: Dice, effort: Floats) -> Floats:
    """At J and at the ST point: steps of 25 µV, so that some fall on the very limits."""
    shape = (len(effort), LEADS)
    rest_uv = dice.normal(0, dice.choice([10, 25, 70]), LEADS)
    moving = dice.random(LEADS) < dice.choice([0, 0.15, 0.5, 1])
    change_uv = moving * dice.choice([-300, -160, -160, 180]) * dice.uniform(0.5, 1.2, LEADS)
    point_uv = rest_uv + np.outer(effort ** dice.choice([0.5, 2]), change_uv)
    levels = np.array([point_uv * dice.choice([1, 1, 0.4, 1.5]), point_uv])
    levels = 25 * np.round((levels + dice.normal(0, 15, levels.shape)) / 25)
    lost = dice.random(shape) < dice.choice([0, 0, 0.1, 0.5])
    lost[_stretch(dice, len(effort), 0.15)] = True
    lost[: dice.integers(8), dice.random(LEADS) < dice.choice([0, 0, 0.6])] = True
    return np.where(lost, NAN, levels)


def _epochs(dice: Dice, rr: Floats, effort: Floats, qt_ms: Floats) -> list[Epoch]:
    count, shape = len(rr), qt_ms.shape
    j_uv, point_uv = _st_levels(dice, effort)
    limits = [0, p.FLAT_SLOPE_UV_S, HORIZONTAL_UV_S, 1000]
    slopes = dice.choice(limits, shape, p=dice.dirichlet([0.6, 0.3, 0.3, 0.3]))
    trusted = (dice.random(shape) < 0.96) & ~np.isnan(qt_ms)
    changed, overrun, spoilt = (_stretch(dice, count, 0.15) for _ in range(3))
    forms = dice.integers(1, len(codes.CONDUCTIONS), 2)[dice.integers(2, size=count)]
    forms[dice.random(count) < dice.choice([0.4, 1, 1, 1, 1])] = codes.QRS_NARROW
    q_waves = dice.random(LEADS) < dice.choice([0, 0.3, 1])
    epochs = []
    for at in range(count):
        values = (qt_ms[at] / FRAME_MS, trusted[at], j_uv[at], point_uv[at], slopes[at])
        leads = [_lead(*it) for it in zip(*values, strict=True)]
        for lead in leads[: dice.choice([4, 5, LEADS]) * spoilt[at]]:
            lead.withhold_st(codes.ARTEFACT)
        epoch = Epoch(leads, rr[at], 0, forms[at], changed[at], q_waves=q_waves)
        if overrun[at]:
            reason = codes.WIDE_RUN
            epoch = Epoch([Lead(reason, reason) for _ in leads], rr[at] / 2, reason)
        epochs.append(epoch)
    return epochs


def _lead(qt: float, trusted: bool, j_uv: float, point_uv: float, slope: float) -> Lead:
    lead = Lead(codes.LOW_T if np.isnan(qt) else 0, trusted=trusted, qt=qt, st_j_uv=j_uv)
    lead.fixed_st_uv = lead.st_point_uv = point_uv
    lead.fixed_slope_uv_s = lead.st_point_slope_uv_s = slope
    if np.isnan(point_uv):
        lead.withhold_st(codes.TOO_NOISY)
    return lead
