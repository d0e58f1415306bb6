"""Which epochs and leads a report shows. A slot is a position among the shown epochs."""

from bisect import bisect_left

from ..result import Result
from ..schema import EpochInfo, LeadInfo, Phase
from . import moments

MOST_EPOCHS = 360  # an hour; a longer recording is thinned, which bounds the report's size
MOST_CORRECTED = 60
FEWEST_FOR_TRENDS = 3
HOURS_FROM_S = 7200
# The usual print of a 12-lead ECG.
STANDARD_GRID = (("I", "aVR", "V1", "V4"), ("II", "aVL", "V2", "V5"), ("III", "aVF", "V3", "V6"))


class View:
    def __init__(self, result: Result) -> None:
        self.data = result.data
        self.averages = result.averages
        self.summary = result.data["summary"]
        self.leads = result.data["record"]["leads"]
        self.duration_s = result.data["record"]["duration_s"]
        self.origin = result.origin
        self.automatic = (result.automatic or result).data  # as it was before any corrections
        self.moments = moments.find(result.data)
        self.indices = sorted({*_shown_indices(result), *(it.index for it in self.moments.all())})
        self.epochs = [result.data["epochs"][index] for index in self.indices]
        self.thinned = len(self.epochs) < len(result.data["epochs"])
        self.has_trends = len(self.epochs) >= FEWEST_FOR_TRENDS
        self.has_exercise = any(e["phase"] == "exercise" for e in result.data["epochs"])
        self.unit, self.unit_s = ("h", 3600) if self.duration_s > HOURS_FROM_S else ("min", 60)
        self.times = [self.time((e["start_s"] + e["end_s"]) / 2) for e in self.epochs]

    def time(self, time_s: float) -> float:
        """In the unit of the time axes."""
        return round(time_s / self.unit_s, 4)

    def slot_near(self, index: int) -> int:
        """The slot of this epoch, or of the next one that is shown."""
        return min(bisect_left(self.indices, index), len(self.indices) - 1)

    def lead(self, name: str) -> list[LeadInfo]:
        return [epoch["leads"][name] for epoch in self.epochs]

    def thin(self, by_epoch: list[float | None]) -> list[float | None]:
        """By slot. The trend's lists may stop before the recording does."""
        return [by_epoch[index] if index < len(by_epoch) else None for index in self.indices]

    def grid(self) -> list[list[str]]:
        """The leads in rows."""
        if {lead for row in STANDARD_GRID for lead in row} == set(self.leads):
            return [list(row) for row in STANDARD_GRID]
        columns = 2 if len(self.leads) == 4 else 3 if len(self.leads) <= 9 else 4
        return [self.leads[at : at + columns] for at in range(0, len(self.leads), columns)]

    def rest_slot(self) -> int | None:
        """The epoch that ST was read from at rest, else the best one before exercise."""
        stages = self.summary["st"]["stages"]
        read = [stage["epoch"] for stage in stages if stage["phase"] == "rest"]
        if self.has_exercise and read and read[0] in self.averages:
            return self.indices.index(read[0])
        slots = self._drawable("rest")
        return max(slots, key=lambda slot: _measured(self.epochs[slot]), default=None)

    def peak_slot(self) -> int | None:
        return max(self._drawable("exercise"), default=None)

    def _drawable(self, phase: Phase) -> list[int]:
        return [
            slot
            for slot, (index, epoch) in enumerate(zip(self.indices, self.epochs, strict=True))
            if epoch["phase"] == phase and index in self.averages
        ]


def _measured(epoch: EpochInfo) -> int:
    return sum(lead["qt_ms"] is not None for lead in epoch["leads"].values())


def _shown_indices(result: Result) -> set[int]:
    """An even spread, every epoch that a verdict rests on, and the first corrected ones."""
    summary, count = result.data["summary"], len(result.data["epochs"])
    stride = 1
    while count > stride * MOST_EPOCHS:
        stride *= 2  # as the collector thins its average beats, so each epoch shown has one
    shown = set(range(0, count, stride))
    if summary["qtd"]["verdict"] != "indeterminate":
        shown |= {index for index, ms in enumerate(summary["qtd"]["trend_ms"]) if ms is not None}
    corrected = [k for k, epoch in enumerate(result.data["epochs"]) if epoch.get("corrected")]
    shown |= set(corrected[:MOST_CORRECTED])
    return shown | {stage["epoch"] for stage in summary["st"]["stages"]}
