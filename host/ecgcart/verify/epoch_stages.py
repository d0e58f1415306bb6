"""Compares the core with the reference in each stage from the average beat onwards.

Each stage of the reference is given the core's input to that stage, so errors do not add up.
"""

import math
from dataclasses import astuple, replace
from itertools import product

import numpy as np

from ecgcore.codes import REASONS, SHAPES
from ecgcore.layout import LEADS
from ecgcore.settings import THESIS, Settings

from . import budgets, places, restate
from .epochs import Pairing
from .reference import Input, pipeline
from .reference.measurer import Measurer
from .reference.numbers import FRAME_MS, Floats
from .reference.records import Bounds, Lead, Qrs, Review, Trend
from .reference.trend import dispersion
from .tally import Ledger
from .taps import Taps


def compare(
    ledger: Ledger, taps: Taps, given: Input, settings: Settings, names: places.Names
) -> None:
    fixed = restate.findings(taps)
    measurer = Measurer(settings)
    epochs = []
    rows = (taps.of_take(tap) for tap in ("average", "bounds", "Epoch"))
    for index, (average_row, bounds_row, epoch_row) in enumerate(zip(*rows, strict=True)):
        average = restate.average(average_row, fixed.epochs[index].rr)
        own = restate.own_bounds(epoch_row) if settings.profile == THESIS else {}
        ours = Qrs(bounds_row["reasons"].tolist(), restate.bounds(bounds_row), own)
        theirs = measurer.find_qrs(average)
        _compare_qrs(ledger, ours, theirs, places.epoch(index), names)
        epochs.append(measurer.measure(average, replace(ours, own=theirs.own | own)))

    pairing = Pairing(ledger, names, fixed.epochs, epochs)
    pairing.of_leads(budgets.ST_LEVEL, "st60_uv", "st80_uv", "fixed_st_uv")
    pairing.of_leads(budgets.ST_SLOPE, "st_slope_uv_s", "fixed_slope_uv_s")
    pairing.lead_decisions(budgets.T_REASON, _t_wave)
    pairing.of_leads(budgets.T_END, "qt")
    pairing.of_epochs(budgets.T_END, "qt")
    pairing.of_leads(budgets.T_ERROR, "error")
    pairing.of_leads(budgets.T_PEAK, "t_peak")
    pairing.of_epochs(budgets.DISPERSION, "qtd", "qt_sd")
    pairing.of_epochs(budgets.COSINE, "cosine")
    review = pipeline.review(fixed.epochs, given.markers, settings, fixed.review.trend.joined)
    _compare_reviews(ledger, pairing, fixed.review, review)
    for lead in fixed.review.trend.joined | review.trend.joined:
        sides = ("joined" if lead in it.trend.joined else "apart" for it in (fixed.review, review))
        ledger.decision(budgets.COURSE, sides, f"the parabolas of {places.lead(names, lead)}")


def _compare_qrs(ledger: Ledger, fixed: Qrs, exact: Qrs, epoch: str, names: places.Names) -> None:
    found = (f"{'' if it.bounds else 'no '}QRS bounds" for it in (fixed, exact))
    ledger.decision(budgets.SCREENING, found, epoch)
    if not (fixed.bounds and exact.bounds):
        return
    _compare_bounds(ledger, fixed.bounds, exact.bounds, epoch, 0)
    for index in (index for index, name in enumerate(names) if name):
        where = f"{epoch}, {places.lead(names, index)}"
        reasons = (REASONS[it.reasons[index]] or "usable" for it in (fixed, exact))
        ledger.decision(budgets.SCREENING, reasons, where)
        if index in fixed.own:
            _compare_bounds(ledger, fixed.own[index], exact.own[index], where, 1)


def _compare_bounds(ledger: Ledger, fixed: Bounds, exact: Bounds, where: str, first: int) -> None:
    ours, theirs = (np.array(astuple(it)[first:]) * FRAME_MS for it in (fixed, exact))
    points = ("end of PQ", "onset", "J")[first:]
    ledger.values(budgets.BOUNDS, ours, theirs, lambda at: f"{where}, {points[at]}")


def _t_wave(lead: Lead) -> str:
    outcome = REASONS[lead.reason] or ("trusted" if lead.trusted else "given")
    return f"{outcome} ({SHAPES[lead.shape] or 'no shape'})"


def _compare_reviews(ledger: Ledger, pairing: Pairing, fixed: Review, exact: Review) -> None:
    ledger.decision(budgets.CONCLUSIONS, (fixed.exercise, exact.exercise), "the epochs of exercise")
    counts = ("none" if math.isnan(it.st.figure) else int(it.st.figure) for it in (fixed, exact))
    ledger.decision(budgets.CONCLUSIONS, counts, "ST findings")
    pairing.verdicts(budgets.CONCLUSIONS, fixed, exact)
    if not fixed.exercise:
        return
    ours, theirs = fixed.trend, exact.trend
    fit = theirs.fit + (ours.fit - theirs.fit) / _leverage(theirs, fixed.exercise)
    ledger.values(budgets.CURVE, fit * FRAME_MS, theirs.fit * FRAME_MS, pairing.where)
    ledger.values(budgets.CLEANED, ours.qt * FRAME_MS, theirs.qt * FRAME_MS, pairing.where)
    pairing.rejections(budgets.COURSE, fixed, exact)
    ledger.decision(budgets.COURSE, map(sorted, (ours.pairs, theirs.pairs)), "the widest pairs")
    trend = dispersion(ours.qt, ours.pairs)
    ledger.values(budgets.TREND, ours.qtd * FRAME_MS, trend * FRAME_MS, places.epoch)
    late = np.array([[fixed.qtd.figure], [exact.qtd.figure]]) * FRAME_MS
    ledger.values(budgets.TREND, late[0], late[1], lambda _: "late in exercise")


def _leverage(trend: Trend, exercise: range) -> Floats:
    """A parabola that is within ε on [−1, 1], where its points are, is within ε(2x² − 1) beyond."""
    known = trend.rejected | ~np.isnan(trend.qt)
    leverage = np.ones(known.shape)
    for phase, lead in product((exercise, range(exercise.stop, len(known))), range(LEADS)):
        if len(points := np.flatnonzero(known[phase.start : phase.stop, lead])) > 1:
            x = 2 * (np.arange(len(phase)) - points[0]) / np.ptp(points) - 1
            leverage[phase, lead] = np.maximum(2 * x**2 - 1, 1)
    return leverage
