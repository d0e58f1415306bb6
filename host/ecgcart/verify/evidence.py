"""What is to be verified, and the findings of any number of trials."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from ecgcore.settings import Settings

from .. import frames
from ..analysis import make_settings, playback
from ..recording import Recording
from . import baseline
from .budgets import Budget
from .meter import Copy, Peak, Site
from .probed_runs import FAST
from .reference import Input
from .tally import Tally

SLOW_PCT = 5

Fault = tuple[str, str]  # the stage, and what went wrong
Saturation = tuple[str, str, str]  # the stage, what was clipped, and the recording


@dataclass
class Evidence:
    recordings: list[str] = field(default_factory=list)
    seconds: float = 0
    drills: int = 0
    slow_seconds: dict[str, float] = field(default_factory=lambda: defaultdict(float))
    faults: dict[str, list[Fault]] = field(default_factory=lambda: defaultdict(list))  # by backend
    tallies: dict[tuple[Budget, str], Tally] = field(default_factory=lambda: defaultdict(Tally))
    peaks: dict[Site, tuple[Peak, str]] = field(default_factory=dict)  # with the recording
    saturations: Counter[Saturation] = field(default_factory=Counter)
    snapshots: dict[str, baseline.Snapshot] = field(default_factory=dict)

    def merge(self, other: "Evidence") -> None:
        self.recordings += other.recordings
        self.seconds += other.seconds
        self.drills += other.drills
        for backend, seconds in other.slow_seconds.items():
            self.slow_seconds[backend] += seconds
        for backend, faults in other.faults.items():
            self.faults[backend] += faults
        for key, tally in other.tallies.items():
            self.tallies[key].merge(tally)
        for peak, name in other.peaks.values():
            self.note(peak, name)
        self.saturations += other.saturations
        self.snapshots |= other.snapshots

    def read_meter(self, copy: Copy, name: str, *, kernels_only: bool = False) -> None:
        for peak in copy.peaks():
            self.note(peak, name)
        for (stage, site), times in copy.saturations().items():
            if site.in_kernel or not kernels_only:
                self.saturations[stage, f"{site.function} ({site.path}:{site.line})", name] += times

    def note(self, peak: Peak, name: str) -> None:
        if peak.site not in self.peaks or peak.largest > self.peaks[peak.site][0].largest:
            self.peaks[peak.site] = (peak, name)


@dataclass(frozen=True)
class Plan:
    """The other backends, the reference and a baseline are set against the first backend."""

    backends: Sequence[str]
    profiles: Sequence[str]
    snapshots: bool = False
    slow_pct: float = SLOW_PCT  # of each recording
    built_in: bool = False

    @property
    def slow(self) -> list[str]:
        """The backends that play only a share."""
        return [it for it in self.backends[1:] if it != FAST]


def prepare(recording: Recording, profile: str) -> tuple[Input, Settings]:
    """The arguments of `reference.analyse`."""
    lanes = frames.plan(recording)
    settings = make_settings(profile, lanes.lanes, lanes.standard)
    return as_input(playback.steps(recording, lanes)), settings


def as_input(steps: Iterable[playback.Step]) -> Input:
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
