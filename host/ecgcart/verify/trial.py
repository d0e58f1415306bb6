"""Runs one input through the core, and makes every comparison that it allows."""

import math
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from hashlib import sha256

import numpy as np

from ecgcore.layout import FS_HZ
from ecgcore.settings import Settings

from .. import frames
from ..analysis import make_settings, playback
from ..escaping import printable
from ..recording import Recording
from . import agreement, baseline, budgets, epoch_stages, fields, places, probed_runs, restate
from .evidence import Evidence, Plan, as_input
from .identity import first_difference
from .meter import Copy
from .reference import Findings, Input, pipeline
from .stream_stages import StreamStages
from .tally import Ledger
from .taps import Taps

LEAST_SLOW_S = 20
PIECE_FRAMES = 1237  # a prime, so that the core is fed from every place in a hop


class Trial:
    def __init__(self, name: str, names: places.Names) -> None:
        self.name = printable(name)
        self.names = names

    def profiles(self, plan: Plan) -> Sequence[str]:
        return plan.profiles

    def backends(self, plan: Plan) -> Sequence[str]:
        """Those that play the whole input."""
        return [it for it in plan.backends if it not in plan.slow]

    def capture(self, backend: str, copy: Copy, profile: str) -> Taps:
        raise NotImplementedError

    def compare(self, ledger: Ledger, taps: Taps, profile: str) -> None:
        """Set a run against float. The profiles come in the plan's order."""
        raise NotImplementedError

    def run(self, plan: Plan, copy: Copy) -> Evidence:
        copy.reset()
        *_, evidence = self.by_profile(plan, copy)
        evidence.read_meter(copy, self.name)
        return evidence

    def by_profile(self, plan: Plan, copy: Copy) -> Iterator[Evidence]:
        """The evidence so far, after each profile."""
        evidence = self._blank()
        for profile in self.profiles(plan):
            if taps := self._run_backends(evidence, self.backends(plan), copy, profile):
                try:
                    self.compare(Ledger(self.name, tallies=evidence.tallies), taps, profile)
                    self._keep(evidence, plan, taps, profile)
                except probed_runs.FAULTS as error:  # such as an epoch too many
                    text = f"{self.name}, {profile} profile: core and reference are out of step"
                    evidence.faults[plan.backends[0]].append(("", f"{text}: {error!r}"))
            yield evidence

    def _blank(self) -> Evidence:
        return Evidence(drills=1)

    def _keep(self, evidence: Evidence, plan: Plan, taps: Taps, profile: str) -> None:
        """Note what is wanted of a run besides its comparisons."""

    def _run_backends(
        self, evidence: Evidence, backends: Sequence[str], copy: Copy, profile: str
    ) -> Taps | None:
        first = None
        for backend in backends:
            faults = evidence.faults[backend]
            try:
                taps = self.capture(backend, copy, profile)
            except probed_runs.CrashError as error:
                faults.append((error.stage, f"{self.name}, {profile} profile: {error}"))
                continue
            first = first or taps
            if taps is not first and (found := first_difference(first, taps, self.names)):
                faults.append((found.stage, f"{self.name}, {profile} profile, {found.text}"))
        return first


class RecordingTrial(Trial):
    def __init__(self, recording: Recording, name: str = "") -> None:
        self._recording = recording
        self._lanes = frames.plan(recording)
        self._steps = list(_in_pieces(playback.steps(recording, self._lanes)))
        self._exact: dict[str, Findings] = {}
        self._shared: Taps | None = None  # the run whose beats and averages have been compared
        super().__init__(name or recording.name, self._lanes.names)

    def capture(self, backend: str, copy: Copy, profile: str) -> Taps:
        return probed_runs.run(backend, copy, self._steps, self._settings(profile))

    def by_profile(self, plan: Plan, copy: Copy) -> Iterator[Evidence]:
        self._shared = None
        return super().by_profile(plan, copy)

    def run_slow(self, plan: Plan, copy: Copy, backend: str) -> Evidence:
        """Set a slow backend against the first, on the plan's share of the recording."""
        duration_s = self._recording.duration_s
        seconds = min(max(duration_s * plan.slow_pct / 100, LEAST_SLOW_S), duration_s)
        evidence = Evidence()
        evidence.slow_seconds[backend] = seconds
        whole, self._steps = self._steps, list(_until(self._steps, round(seconds * FS_HZ)))
        copy.reset()
        for profile in plan.profiles:
            self._run_backends(evidence, (plan.backends[0], backend), copy, profile)
        self._steps = whole
        evidence.faults.pop(plan.backends[0], None)  # its whole run reports those
        evidence.read_meter(copy, self.name, kernels_only=True)
        return evidence

    def compare(self, ledger: Ledger, taps: Taps, profile: str) -> None:
        names, given, settings = self.names, self._input, self._settings(profile)
        if self._shared is None:
            self._shared = taps
            StreamStages(ledger, taps, settings, names).compare(given)
        else:
            sides = ("the same" if _same_beats(taps, self._shared) else "other beats", "the same")
            ledger.decision(budgets.LABELS, sides, f"the {profile} profile")
        ledger = ledger.of(profile)
        bounds = epoch_stages.compare_epochs(ledger, taps, settings, names)
        epoch_stages.compare_review(ledger, taps, given.markers, settings, names, bounds)
        faults = [it.epoch for budget, it in ledger.misses() if budget.stage != budgets.END_TO_END]
        if profile not in self._exact:
            self._exact[profile] = pipeline.measure(self._averaged, given.markers, settings)
        exact, averages = self._exact[profile], self._averaged.averages
        agreement.compare(
            ledger, taps, exact, averages, names, first_fault=min(faults, default=math.inf)
        )

    @cached_property
    def _input(self) -> Input:
        return as_input(self._steps)

    @cached_property
    def _averaged(self) -> pipeline.Averaged:
        return pipeline.average(self._input, self._settings("default"))

    def _settings(self, profile: str) -> Settings:
        return make_settings(profile, self._lanes.lanes, self._lanes.standard)

    def _blank(self) -> Evidence:
        return Evidence([self.name], self._recording.duration_s)

    def _keep(self, evidence: Evidence, plan: Plan, taps: Taps, profile: str) -> None:
        """A baseline knows a recording by its frames, wherever the file has moved to."""
        names, given = self.names, self._input
        for lane, epochs in enumerate(restate.flags(taps.tables["Epoch"]["saturated"]).sum(axis=0)):
            if epochs and profile == plan.profiles[0]:
                what = f"the average beat of {places.lead(names, lane)}"
                evidence.saturations["average", what, self.name] += int(epochs)
        if plan.snapshots:
            digest = sha256(given.frames.tobytes() + repr((given.markers, list(names))).encode())
            key = f"{digest.hexdigest()[:16]}-{profile}"
            evidence.snapshots[key] = baseline.snapshot(self.name, profile, taps, names)


def _in_pieces(steps: Iterable[playback.Step]) -> Iterator[playback.Step]:
    for step in steps:
        if isinstance(step, int):
            yield step
        else:
            yield from (step[at : at + PIECE_FRAMES] for at in range(0, len(step), PIECE_FRAMES))


def _until(steps: Sequence[playback.Step], frames: int) -> Iterator[playback.Step]:
    """The lead-in, and the first frames of the test."""
    started = False
    for step in steps:
        if isinstance(step, int):
            started |= step == playback.REWIND
        elif started:
            if frames <= 0:
                return
            step, frames = step[:frames], frames - len(step)
        yield step


def _same_beats(one: Taps, other: Taps) -> bool:
    """The profiles part only after the average beat."""
    taps = ("Beat", "average")
    return all(np.array_equal(one.tables[it], other.tables[it]) for it in taps) and all(
        np.array_equal(one.tables["Epoch"][it.name], other.tables["Epoch"][it.name])
        for it in fields.OF_AVERAGE
    )
