"""Gathers wide beats into runs, and warns of those runs and of a change of conduction."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from ecgcore.layout import FS_HZ
from ecgcore.params.beats import RR_LIMIT
from ecgcore.params.verdicts import FAST_RUN_RR, LASTING_EPOCHS, RUN_BEATS

from ..schema import EpochInfo, ResultInfo, WideRun

FAST_BPM = 60 * FS_HZ / FAST_RUN_RR
FAST_AT_REST_BPM = 120
BEATS_IN_NOISE = 12


class Runs:
    def __init__(self) -> None:
        self._ended: list[WideRun] = []
        self._start_s = self._last_s = 0.0
        self._beats = 0

    def add(self, time_s: float, wide: bool) -> None:
        if self._beats and (not wide or time_s - self._last_s > RR_LIMIT / FS_HZ):
            self._ended += self._current()
            self._beats = 0
        if wide:
            self._start_s = self._start_s if self._beats else time_s
            self._last_s = time_s
            self._beats += 1

    def found(self, epochs: Sequence[EpochInfo]) -> list[WideRun]:
        """Noise makes short runs, so a recording that is mostly noise gives only its long ones."""
        noise = 2 * sum(epoch["reason"] == "no_ecg" for epoch in epochs) > len(epochs)
        runs = self._ended + self._current()
        return [run for run in runs if run["beats"] >= BEATS_IN_NOISE or not noise]

    def _current(self) -> list[WideRun]:
        duration_s = round(self._last_s - self._start_s, 3)
        if self._beats < RUN_BEATS or duration_s <= 0:
            return []
        hr_bpm = round(60 * (self._beats - 1) / duration_s, 1)
        return [
            {
                "start_s": self._start_s,
                "duration_s": duration_s,
                "beats": self._beats,
                "hr_bpm": hr_bpm,
            }
        ]


def warnings(data: ResultInfo) -> Iterator[str]:
    if fast := [run for run in data["summary"]["wide_runs"] if run["hr_bpm"] > FAST_BPM]:
        run = max(fast, key=lambda run: run["beats"])
        others = f", the longest of {len(fast)} such runs" if len(fast) > 1 else ""
        yield (
            f"a run of {run['beats']} wide beats at {run['start_s']:.0f} s lasts "
            f"{run['duration_s']:.1f} s, with a rate of {run['hr_bpm']:.0f} bpm{others}"
        )
    measured = [epoch for epoch in data["epochs"] if epoch["conduction"]]
    if measured and _is_fast_and_wide(measured[0]):
        yield (
            f"the first beats are wide and fast ({measured[0]['hr_bpm']:.0f} bpm), and were "
            "measured as the usual ones: check the rhythm"
        )
    for changed, group in groupby(measured, key=lambda epoch: epoch["qrs_changed"]):
        if changed and len(epochs := list(group)) >= LASTING_EPOCHS:
            yield (
                f"the QRS is not that of rest from {epochs[0]['start_s']:g} s to "
                f"{epochs[-1]['end_s']:g} s; no verdict reads such epochs"
            )
            break


def _is_fast_and_wide(epoch: EpochInfo) -> bool:
    wide = epoch["conduction"] not in ("narrow", "paced")
    return wide and (epoch["hr_bpm"] or 0) > FAST_AT_REST_BPM
