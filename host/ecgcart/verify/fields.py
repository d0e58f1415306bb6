"""How each field of each of the core's records is compared with the reference.

A new field needs one line in `TABLE`, and an attribute of the same name, less its `_q4` or `_q10`,
in the reference's record.
"""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import zip_longest
from operator import attrgetter
from typing import Any

import numpy as np

from ecgcore.codes import CONDUCTIONS, LABELS, REASONS, SHAPES, VERDICTS
from ecgcore.layout import LANES, LEADS, MISSING

from . import budgets as b
from . import places
from .budgets import Budget
from .reference.numbers import FRAME_MS, NAN
from .reference.records import Review, Trend
from .tally import Ledger
from .taps import Row, Taps


@dataclass(frozen=True)
class Field:
    name: str  # "leads." before a field of each lead
    budget: Budget  # when the stage that makes it is given the core's own input
    end_to_end: Budget | None = None
    words: Sequence[str | None] = ()  # the names of its codes
    bits: int = 0  # of a mask
    twin: str = ""  # in the reference's record, if the name is another

    @cached_property
    def attribute(self) -> str:
        return self.twin or re.sub(r"_q\d+$", "", self.name.removeprefix("leads."))

    @cached_property
    def per_unit(self) -> int:
        found = re.search(r"_q(\d+)$", self.name)
        return 2 ** int(found[1]) if found else 1

    @cached_property
    def of_leads(self) -> bool:
        return self.name.startswith("leads.")

    def read(self, row: Row) -> list[float]:
        """The core's values, in the reference's units."""
        stored = row["leads"][self.name.removeprefix("leads.")] if self.of_leads else row[self.name]
        if self.bits:
            return [int(stored) >> bit & 1 for bit in range(self.bits)]
        values = stored.tolist() if stored.ndim else [int(stored)]
        if self.per_unit == 1:
            return [NAN if it == MISSING else it for it in values]
        return [NAN if it == MISSING else it / self.per_unit for it in values]

    def read_twin(self, twin: Any) -> list[float]:
        get = attrgetter(self.attribute)
        values = [get(lead) for lead in twin.leads] if self.of_leads else get(twin)
        return list(map(float, values if isinstance(values, list | np.ndarray) else [values]))


TABLE = {
    "Beat": (
        Field("epoch", b.LABELS),
        Field("frame", b.LABELS, twin="frame_in_epoch"),
        Field("label", b.LABELS, b.BEAT_ACCEPTED, LABELS),
        Field("rr_frames", b.LABELS),
        Field("averaged", b.COUNTS),
        Field("discarded", b.LABELS),
        Field("wide", b.LABELS),
    ),
    "Epoch": (
        Field("number", b.COUNTS, b.EPOCHS),
        Field("frames", b.COUNTS, b.EPOCHS),
        Field("beats", b.COUNTS),
        Field("saturated", b.COUNTS, bits=LANES),
        Field("rr_q4", b.MEAN_RR, b.RR),
        Field("reason", b.T_REASON, b.REFUSALS, REASONS),
        Field("onset_q4", b.REPORTED_BOUNDS, b.QRS),
        Field("j_q4", b.REPORTED_BOUNDS, b.QRS),
        Field("conduction", b.SCREENING, b.REFUSALS, CONDUCTIONS),
        Field("qrs_changed", b.SCREENING, b.REFUSALS),
        Field("q_waves", b.ST_REASON, bits=LEADS),
        Field("qt_q4", b.T_END, b.QT),
        Field("error_q4", b.T_ERROR),
        Field("qtd_q4", b.DISPERSION, b.QTD),
        Field("qt_sd_q4", b.DISPERSION, b.QTD),
        Field("qtd_leads", b.T_REASON),
        Field("cosine_q10", b.COSINE, b.ANGLE),
        Field("leads.reason", b.T_REASON, b.REFUSALS, REASONS),
        Field("leads.trusted", b.T_REASON, b.QT_ACCEPTED),
        Field("leads.shape", b.T_REASON, words=SHAPES),
        Field("leads.onset_q4", b.REPORTED_BOUNDS),
        Field("leads.j_q4", b.REPORTED_BOUNDS),
        Field("leads.qt_q4", b.T_END, b.QT),
        Field("leads.error_q4", b.T_ERROR),
        Field("leads.t_peak_q4", b.T_PEAK),
        Field("leads.t_uv", b.T_LEVEL),
        Field("leads.vertex_q4", b.T_PEAK),
        Field("leads.vertex_uv", b.T_LEVEL),
        Field("leads.touch_q4", b.T_PEAK),
        Field("leads.touch_uv", b.T_LEVEL),
        Field("leads.zero_uv", b.T_LEVEL),
        Field("leads.st_reason", b.ST_REASON, b.ST_ACCEPTED, REASONS),
        Field("leads.level_uv", b.ST_LEVEL),
        Field("leads.st60_uv", b.ST_LEVEL, b.ST),
        Field("leads.st80_uv", b.ST_LEVEL, b.ST),
        Field("leads.st_slope_uv_s", b.ST_SLOPE),
        Field("leads.st_j_uv", b.ST_LEVEL),
        Field("leads.st_point_uv", b.ST_LEVEL),
        Field("leads.st_point_slope_uv_s", b.ST_SLOPE),
        Field("leads.fixed_st_uv", b.ST_LEVEL),
        Field("leads.fixed_slope_uv_s", b.ST_SLOPE),
    ),
    "TrendPoint": (
        Field("index", b.CONCLUSIONS),
        Field("qtd_q4", b.TREND),
        Field("qt_q4", b.CLEANED),
        Field("fit_q4", b.CURVE),
        Field("rejected", b.COURSE, b.TREND_ACCEPTED, bits=LEADS),
        Field("filled", b.COURSE, bits=LEADS),
    ),
    "StStage": (
        Field("stage", b.CONCLUSIONS),
        Field("start", b.CONCLUSIONS),
        Field("index", b.CONCLUSIONS),
        Field("findings", b.CONCLUSIONS),
    ),
    "Summary": (
        Field("epochs", b.CONCLUSIONS, b.EPOCHS),
        Field("overflowed", b.CONCLUSIONS),
        Field("marked", b.CONCLUSIONS),
        Field("estimated", b.CONCLUSIONS),
        Field("exercise", b.CONCLUSIONS, twin="exercise_start"),
        Field("recovery", b.CONCLUSIONS),
        Field("qtd_verdict", b.CONCLUSIONS, b.VERDICTS, VERDICTS, twin="qtd.verdict"),
        Field("qtd_reason", b.CONCLUSIONS, b.VERDICTS, REASONS, twin="qtd.reason"),
        Field("qtd_late_q4", b.TREND, twin="qtd.figure"),
        Field("pairs", b.COURSE, twin="trend.pair_codes"),
        Field("st_verdict", b.CONCLUSIONS, b.VERDICTS, VERDICTS, twin="st.verdict"),
        Field("st_reason", b.CONCLUSIONS, b.VERDICTS, REASONS, twin="st.reason"),
        Field("st_findings", b.CONCLUSIONS, twin="st.figure"),
        Field("fixed_onset_q4", b.REPORTED_BOUNDS),
        Field("fixed_j_q4", b.REPORTED_BOUNDS),
        Field("guideline_verdict", b.CONCLUSIONS, b.VERDICTS, VERDICTS, twin="guideline.verdict"),
        Field("guideline_reason", b.CONCLUSIONS, b.VERDICTS, REASONS, twin="guideline.reason"),
        Field("change_leads", b.CONCLUSIONS, twin="change.leads"),
        Field("change_lead", b.CONCLUSIONS, twin="change.lead"),
        Field("change_uv", b.CONCLUSIONS, twin="change.uv"),
        Field("change_onset", b.CONCLUSIONS, twin="change.onset"),
        Field("change_resolved", b.CONCLUSIONS, twin="change.resolved"),
    ),
}

# The part of an epoch that is known when its average closes, and the rest.
OF_AVERAGE = tuple(it for it in TABLE["Epoch"] if it.budget.stage in b.SHARED_STAGES)
MEASURED = tuple(it for it in TABLE["Epoch"] if it not in OF_AVERAGE)


@dataclass(frozen=True)
class Comparer:
    """Sets the core's records against their twins, stage by stage or end to end."""

    ledger: Ledger
    names: places.Names
    end_to_end: bool = False

    def record(self, fields: Iterable[Field], row: Row, twin: Any, place: str) -> None:
        for field in fields:
            if budget := field.end_to_end if self.end_to_end else field.budget:
                self._field(field, budget, field.read(row), field.read_twin(twin), place)

    def records(
        self, record: str, rows: Iterable[Row], twins: Iterable[Any], place: Callable[[int], str]
    ) -> None:
        """A record that only one side has is a miss of its first field."""
        fields = TABLE[record]
        for index, (row, twin) in enumerate(zip_longest(rows, twins)):
            if row is None or twin is None:
                sides = ("none" if it is None else f"a {record}" for it in (row, twin))
                budget = b.EPOCHS if self.end_to_end else fields[0].budget
                self.ledger.decision(budget, sides, place(index))
            else:
                self.record(fields, row, twin, place(index))

    def review(self, taps: Taps, review: Review) -> None:
        points = [_Point(review.trend, index) for index in review.trend.index]
        self.records("TrendPoint", taps.tables["TrendPoint"], points, places.point)
        if not self.end_to_end:
            self.records("StStage", taps.tables["StStage"], review.stages, places.st_sample)
        self.records("Summary", taps.tables["Summary"], [review], lambda _: "summary")

    def _field(
        self, field: Field, budget: Budget, ours: list[float], theirs: list[float], place: str
    ) -> None:
        def where(at: int) -> str:
            name = field.attribute if field.per_unit > 1 else field.name.removeprefix("leads.")
            if len(ours) in (LANES, LEADS):
                return f"{place}, {places.lead(self.names, at)}, {name}"
            return f"{place}, {name}" + (f" {at + 1}" if len(ours) > 1 else "")

        theirs = theirs + [NAN] * (len(ours) - len(theirs))
        if budget.within:
            unit = FRAME_MS if budget.unit == "ms" else 1
            self.ledger.series(
                budget, [it * unit for it in ours], [it * unit for it in theirs], where
            )
            return
        agreed = 0
        for at, (one, other) in enumerate(zip(ours, theirs, strict=True)):
            if one == other or (math.isnan(one) and math.isnan(other)):
                # Leads that the recording lacks always agree, and would flatter the share.
                agreed += len(ours) not in (LANES, LEADS) or bool(self.names[at])
            else:
                self.ledger.decision(budget, (_word(field, one), _word(field, other)), where(at))
        self.ledger.tallies[budget, self.ledger.profile].count += agreed


@dataclass(frozen=True)
class _Point:
    """One epoch's row of each of a trend's tables."""

    trend: Trend
    at: int

    def __getattr__(self, name: str) -> Any:
        return getattr(self.trend, name)[self.at]


def _word(field: Field, code: float) -> str:
    if math.isnan(code):
        return "null"
    return (field.words[int(code)] or "none") if 0 <= code < len(field.words) else f"{code:.10g}"
