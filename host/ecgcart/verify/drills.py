"""Feeds one stage of the core directly, to reach in a moment what a recording needs hours for.

The stages that follow are compared with the reference as in a recording. Nothing is compared end
to end, and the core runs on the host alone.
"""

import math
from array import array
from collections.abc import Iterable, Sequence
from functools import partial
from types import SimpleNamespace
from typing import Any

import numpy as np

from ecgcore.layout import (
    EPOCH_FRAMES,
    HOP_FRAMES,
    LANES,
    LEAD_NAMES,
    MISSING,
    WAVE_PER_UV,
    WAVE_ZERO,
)
from ecgcore.params.beats import FULL_WEIGHT
from ecgcore.params.detection import FLOOR_REACH_HOPS, RELEASE_FRAMES
from ecgcore.settings import PROFILE_NAMES, STAGE, Settings

from . import epoch_stages, fields, probed_runs
from .evidence import Plan
from .meter import Copy
from .reference.detector import Detector, frame_of, known_at
from .reference.envelope import Envelope
from .reference.numbers import NAN
from .reference.phases import Marker
from .reference.records import Average, Epoch
from .stream_stages import detect
from .tally import Ledger
from .taps import Taps
from .ties import Stepper
from .trial import Trial


class Drill(Trial):
    def __init__(self, name: str, settings: dict[str, int]) -> None:
        lanes = settings.get("lanes", 0xFF)
        derived = settings["standard"] & 3 == 3
        names = [
            it if (lanes >> k & 1 if k < LANES else derived) else None
            for k, it in enumerate(LEAD_NAMES)
        ]
        super().__init__(name, names)
        self._settings: dict[str, Any] = settings

    def backends(self, plan: Plan) -> Sequence[str]:
        on_host = [it for it in plan.backends if it not in probed_runs.ON_TARGETS]
        return [it for it in on_host if it in (on_host[0], probed_runs.FAST)]

    def settings(self, profile: str) -> Settings:
        return Settings(PROFILE_NAMES.index(profile), **self._settings)

    def capture(self, backend: str, copy: Copy, profile: str) -> Taps:
        return probed_runs.on_host(backend, copy, self.settings(profile), self._play)

    def _play(self, core: Any, _: Any) -> None:
        """Calls out of turn must do nothing."""
        core.rewind()
        self._feed(core)
        early = core.step()
        core._end, core._stream.now = 0, 1
        core.finish()
        while core.step():
            pass
        if early or core.step():
            raise ValueError("the core has work to do before `finish`, or after its summary")

    def _feed(self, core: Any) -> None:
        raise NotImplementedError


class PeakDrill(Drill):
    """An envelope, for the detector. The drill stands in for the core's `Envelope`."""

    def __init__(self, name: str, envelope: Envelope) -> None:
        super().__init__(name, {"standard": 0xFF, "trend_epochs": 0})
        self._envelope = envelope

    def profiles(self, plan: Plan) -> Sequence[str]:
        return plan.profiles[:1]

    def _feed(self, core: Any) -> None:
        given, probe, stream = self._envelope, core._listener, core._stream
        detector, ticks = core._beats.detector, known_at(given)
        detector._envelope = envelope = SimpleNamespace()
        core.mark(STAGE)  # with no trend, it means nothing
        probe._frames = stream.now = FLOOR_REACH_HOPS * HOP_FRAMES
        for hop, live_lanes in enumerate(given.live_lanes[:-FLOOR_REACH_HOPS].tolist()):
            envelope.live_lanes, envelope.advance = live_lanes, partial(bool, hop in ticks)
            probe._frames += HOP_FRAMES
            stream.now += HOP_FRAMES
            if hop in ticks:
                envelope.peak_frame = frame_of(ticks[hop]) + stream.now - probe._frames
                envelope.peak_height = round(given.heights[ticks[hop]] * HOP_FRAMES)
                envelope.peak_bend = round(given.bends[ticks[hop]] * HOP_FRAMES)
            if peak := type(detector).advance(detector, stream.now):
                probe.on_detection(detector, peak)
            elif stream.now >= EPOCH_FRAMES + RELEASE_FRAMES:
                detector.next_epoch()
                stream.next_epoch()

    def compare(self, ledger: Ledger, taps: Taps, profile: str) -> None:
        Stepper(ledger, Detector()).take(partial(detect, taps, self._envelope, 1))


class ShapeDrill(Drill):
    """Average beats, for the measuring stages."""

    def __init__(self, name: str, averages: Sequence[Average], settings: dict[str, int]) -> None:
        super().__init__(name, settings)
        self._averages = averages

    def _feed(self, core: Any) -> None:
        for average in self._averages:
            _load(core._beats.averager.running, average)
            core._close_epoch()
            core._measurer.epoch.rr_q4 = _fixed(average.rr, 16)
            while core._measurer.busy:
                core._measure()

    def compare(self, ledger: Ledger, taps: Taps, profile: str) -> None:
        settings, ledger = self.settings(profile), ledger.of(profile)
        bounds = epoch_stages.compare_epochs(ledger, taps, settings, self.names)
        if settings.trend_epochs:
            epoch_stages.compare_review(ledger, taps, [], settings, self.names, bounds)


class ComplexDrill(ShapeDrill):
    """Average beats for the QRS bounds and the conduction, which the profiles share."""

    def profiles(self, plan: Plan) -> Sequence[str]:
        return plan.profiles[:1]


class CourseDrill(Drill):
    """Measured epochs, for the end of a test. The profiles take turns, since they share it."""

    def __init__(
        self,
        name: str,
        epochs: Sequence[Epoch],
        markers: Sequence[Marker],
        settings: dict[str, int],
        turn: int,
    ) -> None:
        super().__init__(name, settings)
        self._epochs = epochs
        self._markers = markers
        self._turn = turn

    def profiles(self, plan: Plan) -> Sequence[str]:
        return [plan.profiles[self._turn % len(plan.profiles)]]

    def _feed(self, core: Any) -> None:
        for frame, kind in self._markers:
            core._elapsed, core._stream.now = divmod(frame, EPOCH_FRAMES)
            core.mark(kind)
        core._measurer.step = lambda: True
        for twin in self._epochs:
            _report(core._measurer.epoch, twin)
            core._measure()

    def compare(self, ledger: Ledger, taps: Taps, profile: str) -> None:
        settings, ledger = self.settings(profile), ledger.of(profile)
        epoch_stages.compare_review(ledger, taps, self._markers, settings, self.names, (NAN, NAN))


def _fixed(value: float, per_unit: int) -> int:
    return MISSING if math.isnan(value) else round(value * per_unit)


def _mask(flags: Iterable[object]) -> int:
    return sum(1 << bit for bit, flag in enumerate(flags) if flag)


def _load(running: Any, average: Average) -> None:
    """Leave the core's running average as its beats would have."""
    wave = np.clip(np.round(average.wave * WAVE_PER_UV) + WAVE_ZERO, 0, 2 * WAVE_ZERO - 1)
    running.wave[0 : wave.size] = array("H", wave.astype(np.uint16).tobytes())
    for lane in range(LANES):
        running.counts[lane] = int(average.counts[lane])
        running.weights[lane] = FULL_WEIGHT
        running.squares[lane] = round(average.noise_uv[lane] * 16 * FULL_WEIGHT / 2**11) ** 2
    running.beats, running.new_shape = average.beats, average.new_shape
    running.swaying, running.overrun = _mask(average.swaying), average.overrun
    running.cycle_sum, running.cycle_weight = average.cycle, 1


def _report(epoch: Any, twin: Epoch) -> None:
    for field in fields.TABLE["Epoch"]:
        if field.bits:
            setattr(epoch, field.name, _mask(field.read_twin(twin)))
        else:
            owners = epoch.leads if field.of_leads else [epoch]
            name = field.name.removeprefix("leads.")
            for owner, value in zip(owners, field.read_twin(twin), strict=True):
                setattr(owner, name, _fixed(value, field.per_unit))
