"""The moments that the report's words link to: grounds of verdicts, runs of beats and warnings."""

import math
import re
from dataclasses import dataclass
from itertools import groupby

from ..analysis.epoch_info import EPOCH_S
from ..outputs import formatting, st_words
from ..readers.markers import seconds
from ..schema import ResultInfo

WIDE, ECTOPIC = "Runs of wide beats", "Ectopic"
MOST_WIDE_RUNS = 5
MOST_RUNS = 8
FEWEST_LISTED = 3  # single ectopic beats make up this number
# A time within a warning, such as "at 4:20" or "from 260 s".
_TIME = re.compile(r"\b(?:at|from) (\d+(?::\d\d){1,2}|\d[\d,]*(?:\.\d+)?(?= s\b))")


@dataclass(frozen=True)
class Moment:
    words: str
    index: int  # of the epoch
    lead: str | None = None


@dataclass(frozen=True)
class Moments:
    grounds: dict[str, list[Moment]]  # by the verdict's key in the summary
    runs: dict[str, list[Moment]]  # the longest of each kind, in their order in time
    more_runs: dict[str, int]  # shorter ones, which are not listed
    warnings: list[list[Moment]]  # for each warning, the times that it names

    def all(self) -> list[Moment]:
        groups = (*self.grounds.values(), *self.runs.values(), *self.warnings)
        return [moment for group in groups for moment in group]


def find(data: ResultInfo) -> Moments:
    runs = _ectopic_runs(data) if data["epochs"] else []
    listed = max(FEWEST_LISTED, min(MOST_RUNS, sum(len(run) > 1 for run in runs)))
    wide = sorted(data["summary"]["wide_runs"], key=lambda run: -run["beats"])
    return Moments(
        grounds={
            "qtd": _dispersion_grounds(data),
            "st_guideline": _guideline_grounds(data),
            "st": _pryor_grounds(data),
        },
        runs={
            WIDE: [
                Moment(st_words.wide_run(run), int(run["start_s"] // EPOCH_S))
                for run in sorted(wide[:MOST_WIDE_RUNS], key=lambda run: run["start_s"])
            ],
            ECTOPIC: [_run(data, times_s) for times_s in sorted(runs[:listed])],
        },
        more_runs={WIDE: len(wide[MOST_WIDE_RUNS:]), ECTOPIC: len(runs[listed:])},
        warnings=[_named_in(warning, data) for warning in data["warnings"]],
    )


def late_exercise(data: ResultInfo) -> list[int]:
    """The epochs of the last third of exercise."""
    exercise = [k for k, epoch in enumerate(data["epochs"]) if epoch["phase"] == "exercise"]
    return exercise[len(exercise) - math.ceil(len(exercise) / 3) :]


def _at(data: ResultInfo, time_s: float, words: str, lead: str | None = None) -> Moment:
    index = min(int(time_s // EPOCH_S), len(data["epochs"]) - 1)
    return Moment(f"{words} {formatting.clock(int(time_s))}".strip(), index, lead)


def _dispersion_grounds(data: ResultInfo) -> list[Moment]:
    qtd, late = data["summary"]["qtd"], late_exercise(data)
    if not late:
        return []
    lead = qtd["pairs"][0][0] if qtd["pairs"] else None
    known = [(ms, k) for k, ms in enumerate(qtd["trend_ms"]) if k >= late[0] and ms is not None]
    widest = [k for _, k in sorted(it for it in known if it[1] <= late[-1])[-1:]]
    return [
        _at(data, late[0] * EPOCH_S, "last third from", lead),
        *(_at(data, index * EPOCH_S, "widest at", lead) for index in widest),
    ]


def _guideline_grounds(data: ResultInfo) -> list[Moment]:
    """The start and the end of each change, and the peak of exercise."""
    summary = data["summary"]
    changes = summary["st_guideline"]["changes"]
    found = []
    for change in changes:
        found.append(_at(data, change["onset_s"], "onset at", change["lead"]))
        if change["resolved_s"] is not None:
            found.append(_at(data, change["resolved_s"], "resolved at", change["lead"]))
    lead = changes[0]["lead"] if changes else None
    return [*found, *(_at(data, k * EPOCH_S, "peak at", lead) for k in late_exercise(data)[-1:])]


def _pryor_grounds(data: ResultInfo) -> list[Moment]:
    """The stages with a finding, or else the last one of exercise."""
    stages = data["summary"]["st"]["stages"]
    found = [stage for stage in stages if stage["findings"]]
    last = [stage for stage in stages if stage["phase"] == "exercise"][-1:]
    return [_at(data, stage["epoch"] * EPOCH_S, "") for stage in found or last]


def _ectopic_runs(data: ResultInfo) -> list[list[float]]:
    """The times of each run's beats, the longest run first. A single beat is a run of one."""
    runs = [
        [beat["time_s"] for beat in run]
        for label, run in groupby(data["beats"], key=lambda beat: beat["label"])
        if label == "ectopic"
    ]
    return sorted(runs, key=len, reverse=True)


def _run(data: ResultInfo, times_s: list[float]) -> Moment:
    return _at(data, times_s[0], f"run of {len(times_s)} at" if times_s[1:] else "")


def _named_in(warning: str, data: ResultInfo) -> list[Moment]:
    times_s = [seconds(time.replace(",", "")) for time in _TIME.findall(warning)]
    end_s = data["epochs"][-1]["end_s"] if data["epochs"] else 0
    return [_at(data, time_s, "") for time_s in times_s if time_s < end_s]
