"""Gathers the core's records into a `Result`, whether they come from a call or over a link."""

from array import array
from collections.abc import Iterator, Sequence
from copy import copy, deepcopy
from itertools import islice

from ecgcore import codes
from ecgcore.layout import EPOCH_FRAMES, EPOCH_WRAP, FS_HZ, LEADS, MISSING, TREND_EPOCHS
from ecgcore.numbers import clamp
from ecgcore.records import Beat, Epoch, Listener, StStage, Summary, TrendPoint
from ecgcore.settings import PROFILE_NAMES, Settings

from .. import __version__, figures
from ..reasons import NOT_RECEIVED
from ..recording import Marker
from ..result import AverageBeat, Result
from ..schema import DISPLAY_ORDER, FORMAT, BeatInfo, EpochInfo, ResultInfo, StLevel
from . import electrodes, epoch_info, marker_check, wide_beats
from .epoch_info import EPOCH_S
from .summary_info import Ending

_LATER_AVERAGES = 360  # kept from beyond the trend's hour, evenly spread


class Collector(Listener):
    """`names` are those of the core's twelve leads, None for one that is not in use."""

    def __init__(self, names: Sequence[str | None], settings: Settings) -> None:
        rank = {name: k for k, name in enumerate(DISPLAY_ORDER)}
        used = [(name, k) for k, name in enumerate(names) if name is not None]
        self._leads = dict(sorted(used, key=lambda lead: rank.get(lead[0], LEADS)))
        self._names = names
        self._settings = settings
        self.beats: list[BeatInfo] = []
        self.epochs: dict[int, EpochInfo] = {}  # by index; a link may lose some
        self.averages: dict[int, AverageBeat] = {}
        self.summary: Summary | None = None
        self._wide_runs = wide_beats.Runs()
        self.swap_warning: str | None = None  # that limb electrodes seem to be swapped
        self._stride = 1
        self._saturated = 0
        self._saturated_from_s = 0
        self._fixed_st: dict[int, dict[str, StLevel]] = {}
        self._points: dict[int, TrendPoint] = {}
        self._stages: list[StStage] = []

    def on_beat(self, beat: Beat) -> None:
        time_s = (self._index(beat.epoch) * EPOCH_FRAMES + beat.frame) / FS_HZ
        if beat.discarded:
            earlier = (it for it in reversed(self.beats) if it["averaged"])
            for it in islice(earlier, beat.discarded):
                it["averaged"] = False
        averaged = None if beat.averaged == MISSING else bool(beat.averaged)
        label = codes.LABELS[beat.label]
        self.beats.append({"time_s": time_s, "label": label, "averaged": averaged})
        self._wide_runs.add(time_s, beat.wide == 1)

    def on_epoch(self, epoch: Epoch) -> None:
        index = self._index(epoch.number)
        self.epochs[index] = epoch_info.epoch_info(epoch, index * EPOCH_S, self._leads)
        if not self._saturated:
            self._saturated_from_s = index * EPOCH_S
        self._saturated |= epoch.saturated
        self._keep_average(index, epoch)
        if index < TREND_EPOCHS:
            self._fixed_st[index] = {
                name: {
                    "mean_uv": epoch_info.whole(epoch.leads[lane].fixed_st_uv),
                    "slope_uv_s": epoch_info.whole(epoch.leads[lane].fixed_slope_uv_s),
                }
                for name, lane in self._leads.items()
            }

    def on_trend(self, point: TrendPoint) -> None:
        kept = self._points[point.index] = copy(point)
        kept.qt_q4 = list(point.qt_q4)
        kept.fit_q4 = list(point.fit_q4)

    def on_stage(self, stage: StStage) -> None:
        self._stages.append(copy(stage))

    def on_summary(self, summary: Summary) -> None:
        self.summary = deepcopy(summary)

    def result(
        self,
        name: str,
        fs_hz: float,
        duration_s: float,
        *,
        markers: Sequence[Marker] = (),
        warnings: Sequence[str] = (),
        angina: int | None = None,
    ) -> Result:
        """`markers`, if they are the ones that the core was given, refine the phases' times."""
        settings = self._settings
        count = max(max(self.epochs, default=-1) + 1, self.summary.epochs if self.summary else 0)
        epochs = [self.epochs.get(k) or self._lost(k, duration_s) for k in range(count)]
        ending = Ending(self._names, self._leads, self.summary, self._points, self._stages)
        data: ResultInfo = {
            "format": FORMAT,
            "version": __version__,
            "settings": {
                "profile": PROFILE_NAMES[settings.profile],
                "qrs_onset_ms": epoch_info.whole(settings.qrs_onset_ms),
                "qrs_end_ms": epoch_info.whole(settings.qrs_end_ms),
                "angina": angina,
            },
            "record": {
                "name": name,
                "fs_hz": fs_hz,
                "leads": list(self._leads),
                "duration_s": round(duration_s, 3),
            },
            "beats": self.beats,
            "epochs": epochs,
            "summary": ending.describe(
                epochs, self._fixed_st, markers, self._wide_runs.found(epochs)
            ),
            "figures": {},
            "methods": {},
            "warnings": [*warnings, *self._warnings(), *marker_check.doubts(markers, epochs)],
        }
        data["warnings"] += wide_beats.warnings(data)
        data["figures"] = figures.stress_figures(data, angina)
        return Result(data, self.averages)

    def _index(self, number: int) -> int:
        return (number - self._settings.first_epoch) % EPOCH_WRAP

    def _lost(self, index: int, duration_s: float) -> EpochInfo:
        blank = Epoch(array("H"))
        blank.frames = clamp(round(duration_s * FS_HZ) - index * EPOCH_FRAMES, 0, EPOCH_FRAMES)
        info = epoch_info.epoch_info(blank, index * EPOCH_S, self._leads)
        info["reason"] = NOT_RECEIVED
        for lead in info["leads"].values():
            lead["reason"] = lead["st_reason"] = NOT_RECEIVED
        return info

    def _keep_average(self, index: int, epoch: Epoch) -> None:
        if index - TREND_EPOCHS >= _LATER_AVERAGES * self._stride:
            self._stride *= 2
            self.averages = {k: beat for k, beat in self.averages.items() if self._keeps(k)}
        if self._keeps(index) and (beat := epoch_info.average_beat(epoch, self._leads)):
            self.averages[index] = beat
            if len(self.averages) <= electrodes.FIRST_EPOCHS:
                self.swap_warning = electrodes.warning(self.epochs, self.averages)

    def _keeps(self, index: int) -> bool:
        return index < TREND_EPOCHS or index % self._stride == 0

    def _warnings(self) -> Iterator[str]:
        reasons = [epoch["reason"] for epoch in self.epochs.values()]
        if set(reasons) <= {"too_few_beats", "no_ecg"}:
            yield "no repeating heartbeat was found"
        if self.swap_warning:
            yield self.swap_warning
        if denied := reasons.count("no_ecg"):
            yield (
                f"{denied} of {len(reasons)} epochs show no believable QRS, only noise or small "
                "blunt waves; they have no heart rate, and their beats may be false"
            )
        if self.summary is not None and self.summary.overflowed:
            yield "the trend and the verdicts cover only the first hour; the epochs cover it all"
        clipped = [name for name, lane in self._leads.items() if self._saturated >> lane & 1]
        if clipped:
            where = f"{', '.join(clipped)}, first at {self._saturated_from_s} s"
            yield f"beats beyond ±8 mV were clipped in the average of {where}"
