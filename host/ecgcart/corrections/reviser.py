"""Puts corrections into each epoch as the core finishes it, and marks them in the result."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from ecgcore import codes
from ecgcore.layout import FS_HZ, MISSING
from ecgcore.records import Epoch, Lead

from ..result import Result
from ..schema import CorrectionsInfo, EpochInfo, LeadInfo, ResultInfo, SummaryInfo
from .rows import ALL_LEADS, EXCLUDE, EXCLUDE_QT, Row, epochs_within
from .table import VERSION

_Q4_PER_MS = 16 * FS_HZ / 1000


class Reviser:
    """Called by the core with each epoch. `names` are those of the core's twelve leads."""

    def __init__(self, rows: list[Row], names: Sequence[str | None], duration_s: float) -> None:
        self._rows = rows
        self._names = names
        self._wanted: dict[int, dict[str, Row]] = defaultdict(dict)  # by epoch and lead
        self._made: dict[tuple[int, str], Row] = {}
        self._unplaced: list[tuple[int, str]] = []
        for row in rows:  # a later row overrules an earlier one
            leads = filter(None, names) if row["lead"] == ALL_LEADS else [row["lead"]]
            cells = dict.fromkeys(leads, row)
            for index in epochs_within(row, duration_s):
                self._wanted[index] |= cells

    def __call__(self, epoch: Epoch) -> bool:
        """True if any lead has changed."""
        before = len(self._made)
        for name, row in self._wanted.get(epoch.number, {}).items():
            if _revise(epoch.leads[self._names.index(name)], row):
                self._made[epoch.number, name] = row
            elif row["value"] is not None:
                self._unplaced.append((epoch.number, name))
        if len(self._made) == before:
            return False
        if all(lead.level_uv == MISSING for lead in epoch.leads):  # nor does its QRS count
            epoch.conduction, epoch.qrs_changed = 0, MISSING
        return True

    def mark(self, result: Result) -> None:
        """Put the flags and the automatic values into the result of the run that it revised."""
        data, automatic = result.data, (result.automatic or result).data
        for index, (epoch, was) in enumerate(zip(data["epochs"], automatic["epochs"], strict=True)):
            for name, lead in epoch["leads"].items():
                row = self._made.get((index, name))
                if row:
                    lead["qt_ms"] = row["value"]  # as typed, and not in the core's eighths
                lead["automatic_qt_ms"] = was["leads"][name]["qt_ms"]
                lead["corrected"] = row is not None
            epoch["automatic_qt_ms"] = was["qt_ms"]
            epoch["corrected"] = any(lead["corrected"] for lead in epoch["leads"].values())
            if epoch["corrected"] and epoch["qt_ms"] is None:
                epoch["reason"] = was["reason"] or codes.REASONS[codes.EXCLUDED]
        moved = sum(row["value"] is not None for row in self._made.values())
        data["corrections"] = CorrectionsInfo(
            format=VERSION,
            rows=self._rows,
            moved=moved,
            excluded=len(self._made) - moved,
            automatic=_verdicts(automatic["summary"]),
        )
        data["warnings"] += self._warnings(data)

    def _warnings(self, data: ResultInfo) -> Iterator[str]:
        epochs, trend = data["epochs"], data["summary"]["qtd"]["leads"]
        moved = [cell for cell, row in self._made.items() if row["value"] is not None]
        troubles = {
            "was not applied, as the lead has no average beat there": self._unplaced,
            "ends in the QRS or after the next beat has begun": [
                (k, name) for k, name in moved if _misplaced(epochs[k], epochs[k]["leads"][name])
            ],
            "is not in the trend, as the QRS is not that of rest": [
                (k, name) for k, name in moved if epochs[k]["qrs_changed"]
            ],
            "was rejected by the trend, as too far from the lead's parabola": [
                (k, name) for k, name in moved if k in trend[name]["rejected"]
            ],
        }
        for trouble, cells in troubles.items():
            if cells:
                index, name = cells[0]
                more = f" and {len(cells) - 1} more" if len(cells) > 1 else ""
                yield f"a reader's QT {trouble}: {name} at {epochs[index]['start_s']} s{more}"


def _revise(lead: Lead, row: Row) -> bool:
    """False where the lead has nothing that the row could change."""
    if lead.level_uv == MISSING and lead.fixed_st_uv == MISSING and lead.onset_q4 == MISSING:
        return False
    if row["field"] == EXCLUDE:
        lead.clear(codes.EXCLUDED)
    elif row["field"] == EXCLUDE_QT:
        lead.refuse(codes.EXCLUDED)
    elif lead.onset_q4 == MISSING:
        return False
    else:
        lead.refuse(0)  # the uncertainty and the construction were the machine's
        lead.qt_q4 = round((row["value"] or 0) * _Q4_PER_MS)
        lead.trusted = 1
        if lead.t_peak_q4 >= lead.onset_q4 + lead.qt_q4:  # the machine had taken a later wave
            lead.t_peak_q4 = lead.t_uv = MISSING
            lead.shape = 0
    return True


def _misplaced(epoch: EpochInfo, lead: LeadInfo) -> bool:
    rr_ms = 60_000 / (epoch["hr_bpm"] or 1)
    return not (epoch["qrs_ms"] or 0) < (lead["qt_ms"] or 0) < rr_ms


def _verdicts(summary: SummaryInfo) -> dict[str, dict[str, Any]]:
    """Each verdict with its reason and its figures, but not its series."""
    return {
        name: {key: value for key, value in part.items() if not isinstance(value, list | dict)}
        for name, part in summary.items()
        if isinstance(part, dict)
    }
