"""Compares the core with the reference in each stage from the average beat onwards.

Each stage of the reference is given the core's input to that stage, so errors do not add up.
"""

from collections.abc import Sequence
from dataclasses import astuple, replace
from functools import partial
from itertools import product

import numpy as np

from ecgcore.codes import REASONS
from ecgcore.layout import LEADS, WAVE_PER_UV
from ecgcore.settings import THESIS, Settings

from . import budgets, fields, places, restate, waypoints
from .reference import pipeline
from .reference.measurer import Measurer
from .reference.numbers import FRAME_MS, Floats
from .reference.phases import Marker
from .reference.records import Average, Bounds, Qrs, Review
from .reference.rounding import Q4, blur
from .reference.waypoints import guided
from .tally import Ledger
from .taps import Row, Taps
from .ties import Stepper


def compare_epochs(
    ledger: Ledger, taps: Taps, settings: Settings, names: places.Names
) -> tuple[float, float]:
    """Return the QRS bounds that the reference fixed at rest."""
    for rows in zip(taps.of_take("average", 0), taps.of_take("bounds", 0), strict=True):
        Stepper(ledger, Measurer(settings)).take(partial(_lead_in, names, *rows))
    stepper = Stepper(ledger, Measurer(settings), look_back=2)
    tables = (taps.of_take(tap) for tap in ("average", "bounds", "Epoch", "wave"))
    passed, lead_in = waypoints.by_average(taps), len(taps.of_take("average", 0))
    for index, (average, bounds, epoch, sent) in enumerate(zip(*tables, strict=True)):
        own = restate.own_bounds(epoch) if settings.profile == THESIS else {}
        qrs = Qrs(bounds["reasons"].tolist(), restate.bounds(bounds), own)
        place = places.epoch(index)
        given = restate.average(average, epoch), qrs, passed[lead_in + index], epoch
        stepper.take(partial(_measure, names, *given, place), index)
        same = np.array_equal(sent["wave"], average["wave"])
        sides = ("the average" if same else "another wave", "the average")
        ledger.of("").decision(budgets.COUNTS, sides, f"{place}, wave")
    return stepper.state.fixed_bounds()


def _blurred(average: Average) -> Average:
    """The core rounds what it derives from an average to about the average's last bit."""
    wave = blur(average.wave, 1 / WAVE_PER_UV)
    return replace(average, wave=wave, noise_uv=blur(average.noise_uv, Q4))


def _lead_in(
    names: places.Names, average: Row, bounds: Row, measurer: Measurer, ledger: Ledger
) -> None:
    ours = Qrs(bounds["reasons"].tolist(), restate.bounds(bounds))
    theirs = measurer.find_qrs(_blurred(restate.average(average)))
    _compare_qrs(ledger, ours, theirs, places.epoch(-1), names)


def _measure(
    names: places.Names,
    average: Average,
    ours: Qrs,
    passed: waypoints.Passed,
    row: Row,
    place: str,
    measurer: Measurer,
    ledger: Ledger,
) -> None:
    average = _blurred(average)
    theirs = measurer.find_qrs(average)
    _compare_qrs(ledger, ours, theirs, place, names)
    given = replace(theirs, reasons=ours.reasons, bounds=ours.bounds, own=theirs.own | ours.own)
    with guided(waypoints.Guide(ledger, passed, place, names)):
        twin = measurer.measure(average, given)
    fields.Comparer(ledger, names).record(fields.MEASURED, row, twin, place)


def _compare_qrs(ledger: Ledger, fixed: Qrs, exact: Qrs, epoch: str, names: places.Names) -> None:
    found = (f"{'' if it.bounds else 'no '}QRS bounds" for it in (fixed, exact))
    ledger.decision(budgets.SCREENING, found, epoch)
    if fixed.bounds and exact.bounds:
        _compare_bounds(ledger, fixed.bounds, exact.bounds, epoch, 0)
    for index in range(LEADS):
        where = f"{epoch}, {places.lead(names, index)}"
        ours, theirs = (REASONS[_reason(it, index)] or "usable" for it in (fixed, exact))
        if names[index] or ours != theirs:
            ledger.decision(budgets.SCREENING, (ours, theirs), where)
        if index in fixed.own:
            _compare_bounds(ledger, fixed.own[index], exact.own[index], where, 1)


def _reason(qrs: Qrs, index: int) -> int:
    return qrs.reasons[index] or (0 if qrs.bounds else qrs.why_no_bounds)


def _compare_bounds(ledger: Ledger, fixed: Bounds, exact: Bounds, where: str, first: int) -> None:
    ours, theirs = ([frames * FRAME_MS for frames in astuple(it)[first:3]] for it in (fixed, exact))
    points = ("end of PQ", "onset", "J")[first:]
    ledger.series(budgets.BOUNDS, ours, theirs, lambda at: f"{where}, the search for {points[at]}")


def compare_review(
    ledger: Ledger,
    taps: Taps,
    markers: Sequence[Marker],
    settings: Settings,
    names: places.Names,
    fixed_bounds: tuple[float, float],
) -> None:
    epochs = [restate.epoch(row) for row in taps.tables["Epoch"]]
    ours = restate.real(taps.tables["TrendPoint"]["fit_q4"], 16)

    def step(_: None, ledger: Ledger) -> None:
        review = pipeline.review(epochs, markers, settings, fixed_bounds)
        fit = review.trend.fit
        if ours.shape == fit.shape:
            fit += np.nan_to_num(ours - fit) * (1 - 1 / _leverage(review))
        fields.Comparer(ledger, names).review(taps, review)

    Stepper(ledger, None).take(step, len(epochs))


def _leverage(review: Review) -> Floats:
    """A parabola that is within ε on [−1, 1], where its points are, is within ε(2x² − 1) beyond."""
    trend, exercise = review.trend, review.exercise
    known = trend.rejected | ~np.isnan(trend.qt)
    leverage = np.ones(known.shape)
    for phase, lead in product((exercise, range(exercise.stop, len(known))), range(LEADS)):
        if len(points := np.flatnonzero(known[phase.start : phase.stop, lead])) > 1:
            x = 2 * (np.arange(len(phase)) - points[0]) / np.ptp(points) - 1
            leverage[phase, lead] = np.maximum(2 * x**2 - 1, 1)
    return leverage
