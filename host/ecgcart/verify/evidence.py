"""Runs every comparison on one recording, and merges the findings of several recordings."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from hashlib import sha256

import numpy as np

from ecgcore.settings import Settings

from .. import frames
from ..analysis import make_settings, playback
from ..escaping import printable
from ..recording import Recording
from . import agreement, baseline, budgets, epoch_stages, fields, places, probed_runs, restate
from .budgets import Budget
from .identity import first_difference
from .meter import Meter, Peak, Site
from .reference import Input, pipeline
from .stream_stages import StreamStages
from .tally import Ledger, Tally
from .taps import Taps

Fault = tuple[str, str]  # the stage, and what went wrong
Saturation = tuple[str, str, str]  # the stage, what was clipped, and the recording


@dataclass
class Evidence:
    recordings: list[str] = field(default_factory=list)
    seconds: float = 0
    faults: dict[str, list[Fault]] = field(default_factory=lambda: defaultdict(list))  # by backend
    tallies: dict[tuple[Budget, str], Tally] = field(default_factory=lambda: defaultdict(Tally))
    peaks: dict[Site, tuple[Peak, str]] = field(default_factory=dict)  # with the recording
    saturations: Counter[Saturation] = field(default_factory=Counter)
    snapshots: dict[str, baseline.Snapshot] = field(default_factory=dict)

    def merge(self, other: "Evidence") -> None:
        self.recordings += other.recordings
        self.seconds += other.seconds
        for backend, faults in other.faults.items():
            self.faults[backend] += faults
        for key, tally in other.tallies.items():
            self.tallies[key].merge(tally)
        for peak, name in other.peaks.values():
            self.note(peak, name)
        self.saturations += other.saturations
        self.snapshots |= other.snapshots

    def note(self, peak: Peak, name: str) -> None:
        if peak.site not in self.peaks or peak.largest > self.peaks[peak.site][0].largest:
            self.peaks[peak.site] = (peak, name)


@dataclass(frozen=True)
class Plan:
    """The other backends, the reference and a baseline are set against the first backend."""

    backends: Sequence[str]
    profiles: Sequence[str]
    snapshots: bool = False


class Trial:
    def __init__(self, recording: Recording, name: str, plan: Plan, meter: Meter) -> None:
        self._name = printable(name)
        self._plan = plan
        self._meter = meter
        self._lanes = frames.plan(recording)
        self._steps = list(playback.steps(recording, self._lanes))
        self._input = _as_input(self._steps)
        self._evidence = Evidence([self._name], recording.duration_s)
        self._ledger = Ledger(self._name, tallies=self._evidence.tallies)
        self._averaged: pipeline.Averaged | None = None
        self._shared: Taps | None = None  # the run whose beats and averages have been compared

    def run(self) -> Evidence:
        self._meter.reset()
        for profile in self._plan.profiles:
            settings = make_settings(profile, self._lanes.lanes, self._lanes.standard)
            if taps := self._run_backends(profile, settings):
                self._examine(taps, profile, settings)
        for peak in self._meter.peaks():
            self._evidence.note(peak, self._name)
        for (stage, site), times in self._meter.saturations().items():
            what = f"{site.function} ({site.path}:{site.line})"
            self._evidence.saturations[stage, what, self._name] += times
        return self._evidence

    def _run_backends(self, profile: str, settings: Settings) -> Taps | None:
        first = None
        for backend in self._plan.backends:
            faults = self._evidence.faults[backend]
            try:
                taps = probed_runs.run(backend, self._meter, self._steps, settings)
            except probed_runs.CrashError as error:
                faults.append((error.stage, f"{self._name}, {profile} profile: {error}"))
                continue
            first = first or taps
            if taps is not first and (found := first_difference(first, taps, self._lanes.names)):
                faults.append((found.stage, f"{self._name}, {profile} profile, {found.text}"))
        return first

    def _examine(self, taps: Taps, profile: str, settings: Settings) -> None:
        try:
            self._against_float(taps, profile, settings)
            self._keep(taps, profile)
        except probed_runs.FAULTS as error:  # such as an epoch too many
            text = f"{self._name}, {profile} profile: the core and the reference are out of step"
            self._evidence.faults[self._plan.backends[0]].append(("", f"{text}: {error!r}"))

    def _against_float(self, taps: Taps, profile: str, settings: Settings) -> None:
        names, given = self._lanes.names, self._input
        ledger = Ledger(self._name, profile)
        if self._shared is None:
            self._shared = taps
            StreamStages(self._ledger, taps, settings, names).compare(given)
        else:
            sides = ("the same" if _same_beats(taps, self._shared) else "other beats", "the same")
            ledger.of("").decision(budgets.LABELS, sides, f"the {profile} profile")
        bounds = epoch_stages.compare_epochs(ledger, taps, settings, names)
        epoch_stages.compare_review(ledger, taps, given.markers, settings, names, bounds)
        self._ledger.merge(ledger)
        agreed = all(budget.stage == budgets.END_TO_END for budget, _ in self._ledger.misses())
        self._averaged = averaged = self._averaged or pipeline.average(given, settings)
        exact = pipeline.measure(averaged, given.markers, settings)
        ledger = self._ledger.of(profile)
        agreement.compare(ledger, taps, exact, averaged.averages, names, stages_agree=agreed)

    def _keep(self, taps: Taps, profile: str) -> None:
        """A baseline knows a recording by its frames, wherever the file has moved to."""
        names, given = self._lanes.names, self._input
        for lane, epochs in enumerate(restate.flags(taps.tables["Epoch"]["saturated"]).sum(axis=0)):
            if epochs and profile == self._plan.profiles[0]:
                what = f"the average beat of {places.lead(names, lane)}"
                self._evidence.saturations["average", what, self._name] += int(epochs)
        if self._plan.snapshots:
            digest = sha256(given.frames.tobytes() + repr((given.markers, list(names))).encode())
            key = f"{digest.hexdigest()[:16]}-{profile}"
            self._evidence.snapshots[key] = baseline.snapshot(self._name, profile, taps, names)


def _same_beats(one: Taps, other: Taps) -> bool:
    """The profiles part only after the average beat."""
    taps = ("Beat", "average")
    return all(np.array_equal(one.tables[it], other.tables[it]) for it in taps) and all(
        np.array_equal(one.tables["Epoch"][it.name], other.tables["Epoch"][it.name])
        for it in fields.OF_AVERAGE
    )


def prepare(recording: Recording, profile: str) -> tuple[Input, Settings]:
    """The arguments of `reference.analyse`."""
    lanes = frames.plan(recording)
    settings = make_settings(profile, lanes.lanes, lanes.standard)
    return _as_input(playback.steps(recording, lanes)), settings


def _as_input(steps: Iterable[playback.Step]) -> Input:
    takes: list[list[frames.Block]] = [[]]
    markers = []
    for step in steps:
        if not isinstance(step, int):
            takes[-1].append(step)
        elif step == playback.REWIND:
            takes.append([])
        elif step != playback.LEARN:
            markers.append((sum(map(len, takes[-1])), step))
    lead_in, test = map(np.concatenate, takes)
    return Input(lead_in, test, markers)
