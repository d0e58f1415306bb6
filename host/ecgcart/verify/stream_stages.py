"""Compares the core with the reference in each stage up to the average beat.

Both profiles share these stages. Each stage of the reference is given the core's input to that
stage, so errors do not add up.
"""

import numpy as np

from ecgcore.layout import FS_HZ, HOP_FRAMES, HOP_TICKS, LANES, TICK_FRAMES
from ecgcore.params.beats import FULL_WEIGHT, LEAST_BEATS, NOISE_LIMIT_UV
from ecgcore.params.detection import FLOOR_REACH_HOPS

from . import budgets, places, restate
from .reference import Input
from .reference.averager import Averager
from .reference.condition import Signal, resume, steps_of
from .reference.detector import Detector
from .reference.envelope import envelope, slopes
from .reference.numbers import NAN, Floats
from .reference.records import Average
from .reference.template import WINDOW_FRAMES
from .tally import Ledger
from .taps import Taps


class StreamStages:
    def __init__(self, ledger: Ledger, taps: Taps, names: places.Names) -> None:
        self._ledger = ledger
        self._taps = taps
        self._names = names
        self._mains = [[0.0] * 4] * LANES
        self._detector = Detector()
        self._averager = Averager()

    def compare(self, given: Input) -> None:
        for take, frames in enumerate(given.takes()):
            uv = restate.signal_uv(self._taps, take)[: len(frames)]
            steps = steps_of(frames[: len(uv)])
            signal = Signal(uv, np.isnan(steps))
            self._condition(signal, steps, take)
            self._detect(signal, take)
            self._align(signal, take)
            self._learn(signal, take)
            self._average(signal, take)

    def _lead(self, lane: int) -> str:
        return places.lead(self._names, lane)

    def _condition(self, signal: Signal, steps: Floats, take: int) -> None:
        """Once a second, the reference's filter is reset to the core's state.

        Otherwise the two mains cancellers drift apart, by a share of the hum, while they lock on
        or a lead is off.
        """
        states = self._taps.of_take("signal", take)["state"]
        exact = np.full(steps.shape, NAN)
        for lane in np.flatnonzero(~signal.lost.all(axis=0)).tolist():
            level, backlog, mains = 0.0, 0.0, self._mains[lane]
            for first in range(0, len(steps), FS_HZ):
                stop = min(first + FS_HZ, len(steps))
                exact[first:stop, lane] = resume(steps[first:stop, lane], level, backlog, mains)
                state = states[stop // HOP_FRAMES - 1, :, lane]
                level, backlog, mains = restate.conditioner(state, signal.uv[stop - 1, lane])
            self._mains[lane] = mains
        offsets = exact.sum(axis=0) / max(len(exact), 1)  # they would flatter the SNR
        self._ledger.waves(
            budgets.SIGNAL,
            np.where(signal.lost, NAN, signal.uv - offsets),
            exact - offsets,
            lambda at, lane: f"{places.sample(at, take)}, {self._lead(lane)}",
        )

    def _detect(self, signal: Signal, take: int) -> None:
        rows = self._taps.of_take("envelope", take)[FLOOR_REACH_HOPS : len(signal.uv) // HOP_FRAMES]
        fixed = np.column_stack([rows["heights"].ravel(), rows["bends"].ravel()]) / HOP_FRAMES
        quality = envelope(signal).quality
        self._ledger.waves(
            budgets.QUALITY,
            rows["quality_q8"] / 256,
            np.where(signal.uv.any(axis=0), quality[: len(rows)], NAN),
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
        wanted = {it.frame for it in self._detector.detect(exact)}
        rows = self._taps.of_take("detection", take)
        found = set(rows["frame"].tolist())
        for frame in sorted(found | wanted):
            kinds = ("a beat" if frame in it else "none" for it in (found, wanted))
            self._ledger.decision(budgets.DETECTIONS, kinds, places.sample(frame, take))

    def _align(self, signal: Signal, take: int) -> None:
        rows = self._taps.of_take("fit", take)
        scores = []
        for row in rows:
            template = restate.template(row["shape"])
            window, quality = _window(signal, row["frame"]), row["quality_q8"] / 256
            scores.append(template.correlations(window, quality))
            fit = template.fit(window, quality)
            lags = (
                f"lag {it}" if it >= 0 else "no fit" for it in (row["lag"], fit.lag if fit else -1)
            )
            self._ledger.decision(budgets.LAG, lags, _beat(row["frame"], take))
        self._ledger.waves(
            budgets.CORRELATION,
            rows["scores_q14"].T / 2**14,
            np.reshape(scores, rows["scores_q14"].shape).T,
            lambda lag, beat: f"{_beat(rows['frame'][beat], take)}, lag {lag}",
        )

    def _learn(self, signal: Signal, take: int) -> None:
        for row in self._taps.of_take("template", take):
            exact, fixed = restate.template(row["shape"]), restate.template(row["after"])
            exact.learn(_window(signal, row["frame"]), row["lag"], row["quality_q8"] / 256)
            used = np.where(row["quality_q8"] | fixed.slopes.any(axis=0), 1, NAN)

            def where(*at: int, frame: int = row["frame"]) -> str:
                return f"{_beat(frame, take)}, {self._lead(at[-1])}"

            self._ledger.waves(budgets.TEMPLATE, fixed.slopes * used, exact.slopes, where)
            axis = fixed.axis / (np.linalg.norm(fixed.axis) or 1)
            self._ledger.values(budgets.AXIS, axis * used, exact.axis, where)

    def _average(self, signal: Signal, take: int) -> None:
        """The beats that the core averaged, in its order, through the reference's averager."""
        taps, averager = self._taps, self._averager
        events = {
            turn: (tap, row)
            for tap in ("entry", "takeover", "average")
            for turn, row in zip(taps.turns(tap), taps.tables[tap], strict=True)
            if row["take"] == take
        }
        averager.restart()
        epoch = take - 1
        sums = taps.of_take("weights", take)
        weights = iter((sums["after"] - sums["before"]) / FULL_WEIGHT)
        for tap, row in map(events.__getitem__, sorted(events)):
            if tap == "entry":
                self._add(signal, row, next(weights), take)
            elif tap == "takeover":
                averager.forget()
            else:
                self._compare_averages(restate.average(row), averager.close(), epoch)
                epoch += 1

    def _add(self, signal: Signal, row: restate.Row, fixed: Floats, take: int) -> None:
        self._averager.onset = int(row["onset"])
        exact = self._averager.add(signal, restate.entry(row), fixed)
        self._ledger.values(
            budgets.WEIGHT,
            np.where(fixed + exact, fixed, NAN),
            exact,
            lambda lane: f"{_beat(row['frame'], take)}, {self._lead(lane)}",
        )

    def _compare_averages(self, fixed: Average, exact: Average, epoch: int) -> None:
        counts = np.maximum(fixed.counts, exact.counts)

        def where(*at: int) -> str:
            frame = f", frame {at[0]} of the beat" if len(at) > 1 else ""
            return f"{places.epoch(epoch)}{frame}, {self._lead(at[-1])}"

        self._ledger.waves(budgets.WAVE, np.where(counts, fixed.wave, NAN), exact.wave, where)
        # Above the limit a lane is refused, and the figure serves for nothing else.
        ours, theirs = np.minimum([fixed.noise_uv, exact.noise_uv], NOISE_LIMIT_UV)
        self._ledger.values(
            budgets.NOISE, np.where(counts >= LEAST_BEATS, ours, NAN), theirs, where
        )


def _window(signal: Signal, frame: int) -> Floats:
    return slopes(signal, frame - WINDOW_FRAMES // 2, WINDOW_FRAMES)


def _beat(frame: int, take: int) -> str:
    return f"the beat at {places.sample(frame, take)}"
