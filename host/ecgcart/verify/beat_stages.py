"""Compares how the core sorts, labels and averages beats with how the reference does.

The reference keeps its own rhythm, its own support for each shape and its own average. It is given
the core's signal, detections, templates and fits, which `stream_stages` has checked.
"""

from collections import defaultdict
from dataclasses import asdict, dataclass, field
from functools import partial
from typing import Any

import numpy as np

from ecgcore.layout import LANES
from ecgcore.params.beats import FULL_WEIGHT, LEAST_BEATS, NOISE_LIMIT_UV
from ecgcore.settings import Settings

from . import budgets, fields, places, restate
from .pairing import compare_beats
from .reference.averager import Averager, Entry
from .reference.beats import Beats, by_epoch
from .reference.condition import Signal
from .reference.detector import Detection
from .reference.envelope import Envelope
from .reference.matcher import Candidate, Matcher
from .reference.numbers import NAN, Floats
from .reference.records import Average, Beat, Bounds
from .reference.template import Fit, Template
from .tally import Ledger
from .taps import RECORD_NAMES, Row, Taps
from .ties import Stepper


@dataclass
class _Core:
    """What the core did in one take, and the ledger of the step in hand. It is never copied."""

    names: places.Names
    ledger: Ledger
    take: int = 0
    fits: dict[int, list[Row]] = field(default_factory=dict)  # by the frame of the detection
    entries: dict[int, tuple[Row, Floats]] = field(default_factory=dict)  # likewise, with weights
    bounds: Bounds | None = None  # of the average that is about to close

    def __deepcopy__(self, _: Any) -> "_Core":
        return self

    def read(self, taps: Taps, take: int) -> None:
        self.take = take
        self.fits = defaultdict(list)
        for row in taps.of_take("fit", take):
            self.fits[int(row["frame"])].append(row)
        rows, sums = taps.tables["entry"], taps.tables["weights"]
        detections = taps.tables["detection"]["frame"][taps.latest("detection", "entry")].tolist()
        weights = (sums["after"] - sums["before"]) / FULL_WEIGHT
        self.entries = {
            frame: (row, given)
            for frame, row, given in zip(detections, rows, weights, strict=True)
            if row["take"] == take
        }

    def in_lane(self, place: str, lane: int) -> str:
        return f"{place}, {places.lead(self.names, lane)}"


class _Matcher(Matcher):
    def __init__(self, core: _Core) -> None:
        super().__init__()
        self._core = core

    def _fit(self, template: Template, beat: Candidate) -> Fit | None:
        """The core's fit to whichever of its templates is this one."""
        core, place = self._core, places.beat(beat.frame, self._core.take)
        rows = core.fits[beat.frame]
        apart = [np.abs(row["shape"]["slopes_q3"] / 8 - template.slopes).max() for row in rows]
        row = rows[int(np.argmin(apart))] if rows else None
        same = bool(rows) and min(apart) <= budgets.TEMPLATE.within
        sides = ("this template" if same else "another template", "this template")
        core.ledger.decision(budgets.LABELS, sides, place)
        if row is None:
            return super()._fit(template, beat)
        theirs = restate.template(row["shape"])
        axis = theirs.axis / (np.linalg.norm(theirs.axis) or 1)
        if same:
            core.ledger.series(budgets.AXIS, axis, template.axis, partial(core.in_lane, place))
        template.slopes, template.axis = theirs.slopes, axis
        if row["lag"] < 0:
            return None
        return Fit(int(row["lag"]), template.lanes(beat.window, int(row["scores_q14"].argmax())))


class _Averager(Averager):
    def __init__(self, core: _Core) -> None:
        super().__init__()
        self._core = core
        self.waiting: tuple[Row, Floats] | None = None  # the core's entry for the beat in hand
        self.offered: Entry | None = None

    def add(self, signal: Signal, entry: Entry, given: Floats | None = None) -> Floats:
        """The core's entry goes in, with its weights, so that a wrong label stays one fault."""
        self.offered = entry
        return self.add_waiting(signal)

    def add_waiting(self, signal: Signal) -> Floats:
        if not self.waiting:
            return np.zeros(LANES)
        core, (row, fixed), self.waiting = self._core, self.waiting, None
        place = places.beat(row["frame"], core.take)
        core.ledger.decision(budgets.COUNTS, (row["onset"], self.onset), f"{place}, PQ")
        exact = super().add(signal, restate.entry(row), fixed)
        used = np.where(fixed + exact, 1, NAN)
        core.ledger.series(budgets.WEIGHT, fixed * used, exact * used, partial(core.in_lane, place))
        return exact


class _Beats(Beats):
    def __init__(self, settings: Settings, core: _Core) -> None:
        super().__init__(settings)
        self._core = core
        self._matcher = _Matcher(core)
        self._averager: _Averager = _Averager(core)
        self.closed: Average | None = None

    def _take(self, detection: Detection, signal: Signal, heights: Envelope) -> Beat | None:
        core, averager = self._core, self._averager
        averager.waiting = taken = core.entries.get(detection.frame)
        averager.offered = None
        beat = super()._take(detection, signal, heights)
        averager.add_waiting(signal)
        ours, theirs = _words(taken and restate.entry(taken[0])), _words(averager.offered)
        place = f"{places.beat(detection.frame, core.take)}, as it is averaged"
        if ours != theirs and ours and theirs:
            ours, theirs = ours - theirs, theirs - ours
        core.ledger.decision(budgets.LABELS, (_listed(ours), _listed(theirs)), place)
        return beat

    def _find_qrs(self, average: Average) -> Bounds | None:
        self.closed = average
        return self._core.bounds


def _words(entry: Entry | None) -> set[str]:
    values = asdict(entry) | {"lanes": np.flatnonzero(entry.lanes).tolist()} if entry else {}
    return {f"{name} {value}" for name, value in values.items()}


def _listed(words: set[str]) -> str:
    return ", ".join(sorted(words)) or "left out"


class BeatStages:
    def __init__(self, ledger: Ledger, taps: Taps, settings: Settings, names: places.Names) -> None:
        self._taps = taps
        self._core = _Core(names, ledger)
        self._stepper = Stepper(ledger, _Beats(settings, self._core))

    def lead_in(self, signal: Signal, heights: Envelope) -> None:
        core, taps = self._core, self._taps
        core.read(taps, 0)
        rows = taps.of_take("average", 0)
        core.bounds = next(map(restate.bounds, taps.of_take("bounds", 0)), None)

        def step(beats: _Beats, ledger: Ledger) -> None:
            core.ledger = ledger
            beats.take_lead_in(restate.detections(taps, 0), signal, heights)
            sides = ("an average" if it else "none" for it in (len(rows), beats.closed))
            ledger.decision(budgets.COUNTS, sides, "the lead-in")
            early = sum(len(taps.of_take(record, 0)) for record in RECORD_NAMES)
            ledger.decision(budgets.COUNTS, (early, 0), "the lead-in, records reported")
            if len(rows) and beats.closed:
                self._compare_averages(restate.average(rows[0]), beats.closed, -1)

        self._stepper.take(step)

    def test(self, signal: Signal, heights: Envelope, frames: int) -> None:
        core, taps = self._core, self._taps
        core.read(taps, 1)
        epochs = taps.latest("average", "Beat") + 1 - len(taps.of_take("average", 0))
        rows = (taps.of_take(tap) for tap in ("average", "bounds", "Epoch"))
        by_index = zip(by_epoch(restate.detections(taps, 1), frames), *rows, strict=True)
        for index, (detections, *found) in enumerate(by_index):

            def step(
                beats: _Beats,
                ledger: Ledger,
                index: int = index,
                detections: list[Detection] = detections,
                found: list[Row] = found,
            ) -> None:
                core.ledger, core.bounds = ledger, restate.bounds(found[1])
                twins, average = beats.take_epoch(index, detections, signal, heights, frames)
                comparer = fields.Comparer(ledger, core.names)
                compare_beats(comparer, taps.tables["Beat"][epochs == index], twins)
                comparer.record(fields.OF_AVERAGE, found[2], average, places.epoch(index))
                self._compare_averages(restate.average(found[0]), average, index)

            self._stepper.take(step, index)

    def _compare_averages(self, fixed: Average, exact: Average, index: int) -> None:
        core, place = self._core, places.epoch(index)
        ledger, where = core.ledger, partial(core.in_lane, place)
        for name in "beats", "cycle", "new_shape", "no_ecg", "counts", "swaying", "late", "overrun":
            sides = (np.asarray(getattr(it, name), int).tolist() for it in (fixed, exact))
            ledger.decision(budgets.COUNTS, sides, f"{place}, the average's {name}")
        counts = np.maximum(fixed.counts, exact.counts)
        used = np.where(counts, 1, NAN)
        ledger.waves(budgets.WAVE, fixed.wave * used, exact.wave * used, lambda _, k: where(k))
        # Above the limit a lane is refused, and the figure serves for nothing else.
        noises = np.minimum([fixed.noise_uv, exact.noise_uv], NOISE_LIMIT_UV)
        ours, theirs = np.where(counts >= LEAST_BEATS, noises, NAN)
        ledger.series(budgets.NOISE, ours, theirs, where)
