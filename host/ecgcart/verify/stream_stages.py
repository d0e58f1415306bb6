"""Compares the core with the reference in each stage up to the average beat.

Both profiles share these stages. Each stage of the reference is given the core's input to that
stage, so errors do not add up.
"""

from dataclasses import fields
from functools import partial

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ecgcore.layout import FS_HZ, HOP_FRAMES, HOP_TICKS, LANES, TICK_FRAMES
from ecgcore.params.beats import TEMPLATE_FRAMES
from ecgcore.params.detection import FLOOR_REACH_HOPS
from ecgcore.settings import Settings

from . import budgets, places, restate
from .beat_stages import BeatStages
from .reference import Input
from .reference.condition import Signal, in_seconds, resume, steps_of
from .reference.detector import Detection, Detector
from .reference.envelope import Envelope, envelope, slopes
from .reference.numbers import NAN, Floats
from .reference.template import WINDOW_FRAMES, Template
from .tally import Ledger
from .taps import Row, Taps
from .ties import Stepper

PEAK_SIZES = [it.name for it in fields(Detection) if it.type is float]


class StreamStages:
    def __init__(self, ledger: Ledger, taps: Taps, settings: Settings, names: places.Names) -> None:
        self._ledger = ledger
        self._taps = taps
        self._names = names
        self._mains = np.zeros((4, LANES))
        self._detector = Stepper(ledger, Detector())
        self._fits = Stepper(ledger, None)
        self._beats = BeatStages(ledger, taps, settings, names)

    def compare(self, given: Input) -> None:
        for take, frames in enumerate(given.takes()):
            uv = restate.signal_uv(self._taps, take)[: len(frames)]
            steps = steps_of(frames[: len(uv)])
            signal = Signal(uv, np.isnan(steps))
            self._condition(signal, steps, take)
            heights = self._envelope(signal, take)
            self._detector.take(partial(detect, self._taps, heights, take))
            self._align(signal, take)
            self._learn(signal, take)
            if take:
                self._beats.test(signal, heights, len(given.frames))
            else:
                self._beats.lead_in(signal, heights)

    def _lead(self, lane: int) -> str:
        return places.lead(self._names, lane)

    def _condition(self, signal: Signal, steps: Floats, take: int) -> None:
        """Once a second, the reference's filter is reset to the core's state.

        Otherwise the two mains cancellers drift apart, by a share of the hum, while they lock on
        or a lead is off.
        """
        if not len(steps):
            return
        hops = self._taps.of_take("signal", take)["state"][: len(steps) // HOP_FRAMES]
        stops = np.arange(FS_HZ, len(steps), FS_HZ)
        later = restate.conditioner(hops[stops // HOP_FRAMES - 1], signal.uv[stops - 1])
        states = np.insert(later, 0, np.vstack([np.zeros((2, LANES)), self._mains]), axis=1)
        self._mains = restate.conditioner(hops[-1:], signal.uv[-1:])[2:, 0]
        used = ~signal.lost.all(axis=0)
        level, backlog, *mains = states[..., used]
        seconds = resume(in_seconds(steps[:, used]).transpose(1, 0, 2), level, backlog, mains)
        exact = np.full(steps.shape, NAN)
        exact[:, used] = np.concatenate(list(seconds.transpose(1, 0, 2)))[: len(steps)]
        offsets = exact.sum(axis=0) / max(len(exact), 1)  # they would flatter the SNR
        self._ledger.waves(
            budgets.SIGNAL,
            np.where(signal.lost, NAN, signal.uv - offsets),
            np.where(signal.lost, NAN, exact - offsets),
            lambda at, lane: f"{places.sample(at, take)}, {self._lead(lane)}",
        )

    def _envelope(self, signal: Signal, take: int) -> Envelope:
        """Return the core's."""
        rows = self._taps.of_take("envelope", take)[FLOOR_REACH_HOPS : len(signal.uv) // HOP_FRAMES]
        fixed = np.column_stack([rows["heights"].ravel(), rows["bends"].ravel()]) / HOP_FRAMES
        quality = envelope(signal).quality
        used = signal.uv.any(axis=0) | rows["quality_q8"].any(axis=0)
        self._ledger.waves(
            budgets.QUALITY,
            np.where(used, rows["quality_q8"] / 256, NAN),
            np.where(used, quality[: len(rows)], NAN),
            lambda hop, lane: f"{places.sample(hop * HOP_FRAMES, take)}, {self._lead(lane)}",
        )
        quality[: len(rows)] = rows["quality_q8"] / 256
        exact = envelope(signal, quality)
        ticks = len(rows) * HOP_TICKS
        self._ledger.waves(
            budgets.ENVELOPE,
            fixed,
            np.column_stack([exact.heights, exact.bends])[:ticks],
            lambda at, kind: (
                f"{('height', 'bend')[kind]} at {places.sample(at * TICK_FRAMES, take)}"
            ),
        )
        exact.heights[:ticks], exact.bends[:ticks] = fixed.T
        return exact

    def _align(self, signal: Signal, take: int) -> None:
        rows = self._taps.of_take("fit", take)
        fixed = rows["scores_q14"] / 2**14
        exact = np.zeros(fixed.shape)
        for index, row in enumerate(rows):
            template = restate.template(row["shape"])
            window, quality = _window(signal, row["frame"]), row["quality_q8"] / 256
            scores = template.correlations(window, quality)
            errors = fixed[index] - scores
            if np.abs(errors).max() > budgets.CORRELATION.within:
                bound = _correlation_bound(template, window, quality)
                errors *= np.minimum(budgets.CORRELATION.within / bound, 1)
            exact[index] = fixed[index] - errors
            self._fits.take(partial(_fit, template, window, row))
        self._ledger.waves(
            budgets.CORRELATION,
            fixed.T,
            exact.T,
            lambda lag, beat: f"{places.beat(rows['frame'][beat], take)}, lag {lag}",
        )

    def _learn(self, signal: Signal, take: int) -> None:
        for row in self._taps.of_take("template", take):
            exact, fixed = restate.template(row["shape"]), restate.template(row["after"])
            exact.learn(_window(signal, row["frame"]), row["lag"], row["quality_q8"] / 256)
            used = np.where(row["quality_q8"] | fixed.slopes.any(axis=0), 1, NAN)
            place = places.beat(row["frame"], take)

            def where(*at: int, place: str = place) -> str:
                return f"{place}, {self._lead(at[-1])}"

            ledger, axis = self._ledger, fixed.axis / (np.linalg.norm(fixed.axis) or 1)
            ledger.waves(budgets.TEMPLATE, fixed.slopes * used, exact.slopes * used, where)
            ledger.series(budgets.AXIS, axis * used, exact.axis * used, where)
            centres = [fixed.off_centre], [exact.off_centre]
            ledger.series(budgets.CENTRE, *centres, lambda _, place=place: place)


def _window(signal: Signal, frame: int) -> Floats:
    return slopes(signal, frame - WINDOW_FRAMES // 2, WINDOW_FRAMES)


def detect(taps: Taps, heights: Envelope, take: int, detector: Detector, ledger: Ledger) -> None:
    wanted = {it.frame: it for it in detector.detect(heights)}
    found = {it.frame: it for it in restate.detections(taps, take)}
    for frame in sorted(found | wanted):
        place, sides = places.sample(frame, take), (found.get(frame), wanted.get(frame))
        words = (f"a beat, with {it.upcoming or 'none'} next" if it else "none" for it in sides)
        ledger.decision(budgets.DETECTIONS, words, place)
        ours, theirs = ([getattr(it, name, NAN) for name in PEAK_SIZES] for it in sides)
        ledger.series(budgets.PEAKS, ours, theirs, lambda at, it=place: f"{it}, {PEAK_SIZES[at]}")


def _fit(template: Template, window: Floats, row: Row, _: None, ledger: Ledger) -> None:
    """On the core's correlations, which have a check of their own."""
    fit = template.judge(row["scores_q14"] / 2**14, window, row["quality_q8"] / 256)
    lags = (f"lag {it}" if it >= 0 else "no fit" for it in (row["lag"], fit.lag if fit else -1))
    ledger.decision(budgets.LAG, lags, places.beat(row["frame"], row["take"]))


def _correlation_bound(template: Template, window: Floats, quality: Floats) -> Floats:
    """How far rounding can move the correlation at each lag: the two composites' relative errors.

    A weight is rounded to 2^−12 of the weights' sum, and a composite to 2^−12 of its peak. So the
    bound is large where the lanes cancel, as they may in an ectopic beat.
    """
    weights = template.axis * quality**2

    def relative(lanes: Floats) -> Floats:
        composite = lanes @ weights
        errors = (
            np.abs(lanes).sum(axis=1) * np.abs(weights).sum() + np.abs(composite).max()
        ) / 4096
        error, size = (
            np.linalg.norm(sliding_window_view(it, TEMPLATE_FRAMES), axis=1)
            for it in (errors, composite)
        )
        return np.asarray(error / np.maximum(size, 1e-9))

    return np.maximum(relative(window) + relative(template.slopes), 1e-9)
