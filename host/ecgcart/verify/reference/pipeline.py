"""The stages in a row."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ecgcore.codes import WIDE_RUN
from ecgcore.layout import HOP_FRAMES, NO_SAMPLE
from ecgcore.params.detection import RELEASE_FRAMES
from ecgcore.settings import Settings

from . import guideline, phases, pryor, trend
from .beats import Beats
from .condition import condition
from .history import History
from .measurer import Measurer
from .numbers import NAN
from .phases import Marker
from .records import Average, Beat, Epoch, Findings, Review


@dataclass(frozen=True)
class Input:
    """Frames × lanes of µV, as the core takes them."""

    lead_in: NDArray[np.int32]
    frames: NDArray[np.int32]
    markers: Sequence[Marker] = ()

    def takes(self) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
        """The lead-in, and the test with the silence in which its last beats become final."""
        silence = RELEASE_FRAMES + 2 * HOP_FRAMES - len(self.frames) % HOP_FRAMES
        return self.lead_in, np.pad(self.frames, ((0, silence), (0, 0)), constant_values=NO_SAMPLE)


@dataclass(frozen=True)
class Averaged:
    """As far as the profiles go together."""

    beats: list[Beat]
    averages: list[Average]


def analyse(given: Input, settings: Settings) -> Findings:
    return measure(average(given, settings), given.markers, settings)


def average(given: Input, settings: Settings) -> Averaged:
    lead_in, test = condition(*given.takes())
    beats = Beats(settings)
    beats.learn(lead_in)
    return Averaged(*beats.run(test, len(given.frames)))


def measure(averaged: Averaged, markers: Sequence[Marker], settings: Settings) -> Findings:
    measurer = Measurer(settings)
    epochs = [measurer.measure(it, measurer.find_qrs(it)) for it in averaged.averages]
    return Findings(
        averaged.beats, epochs, review(epochs, markers, settings, measurer.fixed_bounds())
    )


def review(
    epochs: Sequence[Epoch],
    markers: Sequence[Marker],
    settings: Settings,
    fixed_bounds: tuple[float, float] = (NAN, NAN),
) -> Review:
    rr = np.array([NAN if epoch.reason == WIDE_RUN else epoch.rr for epoch in epochs])
    course = phases.settle(rr, markers, settings.trend_epochs)
    held = epochs[: settings.trend_epochs]
    history = History(held, course.marker, settings.standard)
    return Review(
        course.exercise,
        *trend.follow(history, course),
        *pryor.judge(held, history, course),
        *guideline.judge(history, course),
        estimated=course.estimated,
        overflowed=len(epochs) > len(held),
        marked=bool(markers),
        fixed_onset=fixed_bounds[0],
        fixed_j=fixed_bounds[1],
    )
