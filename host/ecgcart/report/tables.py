"""The rows of the report's tables: the stress lab's figures, extra methods, and the ST stages."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from ecgcore.layout import LEAD_NAMES
from ecgcore.params.course import ST_LANES

from ..figures import REASONS, TITLES
from ..figures.figure import Figure
from ..outputs import formatting
from ..schema import StLevel, StStageInfo
from .loops import COSRT_LEADS
from .view import View

DIGITS = {"": 2, "µV/bpm": 1}  # by unit; any other is shown whole
MOST_ACROSS = 9  # stages in one band of the table
PRYOR_LEADS = [LEAD_NAMES[lane] for lane in ST_LANES]


@dataclass(frozen=True)
class Row:
    title: str
    value: str
    unit: str = ""
    abnormal: bool = False
    limit: str = ""
    remark: str = ""
    lead: str = ""


def figure(name: str, found: Figure, title: str | None = None) -> Row:
    usual_title, unit, limit = TITLES[name]
    value = formatting.number(found["value"], 1 if name == "duke_score" else DIGITS.get(unit, 0))
    return Row(
        title or usual_title,
        value,
        "" if found["value"] is None else unit,
        bool(found["abnormal"]),
        limit,
        REASONS.get(found["reason"] or found["caveat"] or "", ""),
        found["lead"] or "",
    )


def figures(view: View) -> list[Row]:
    """A resting record lists only the figures of rest."""
    found = view.data["figures"]
    rows = [
        figure(name, value)
        for name, value in found.get("values", {}).items()
        if view.has_exercise or name.startswith("rest_")
    ]
    if found.get("duke_risk"):
        rows.append(Row("Duke risk group", found["duke_risk"]))
    for phase, counts in found.get("ectopics", {}).items():
        if counts["ectopic"] is not None:
            run = f", longest run {counts['longest_run']}" if counts["longest_run"] > 1 else ""
            title = f"Ectopic beats {'at' if phase == 'rest' else 'in'} {phase}{run}"
            rows.append(Row(title, f"{counts['ectopic']:,}", f"of {counts['beats']:,}"))
    return rows


def methods(view: View) -> list[Row]:
    """The headline of each extra method that was run."""
    return list(_method_rows(view.data["methods"]))


def st_stages(view: View) -> dict[str, Any]:
    """Pryor's leads where the recording has them, else its first three."""
    stages = view.summary["st"]["stages"] if view.has_exercise else []
    leads = [name for name in PRYOR_LEADS if name in view.leads]
    if len(leads) < len(PRYOR_LEADS):
        leads = [*leads, *(name for name in view.leads if name not in leads)][: len(PRYOR_LEADS)]
    return {
        "leads": {name: view.leads.index(name) for name in leads},
        "across": math.ceil(len(stages) / max(1, math.ceil(len(stages) / MOST_ACROSS))),
        "columns": [
            {
                "title": _stage_title(stage),
                "slot": view.indices.index(stage["epoch"]),
                "hr_bpm": stage["hr_bpm"],
                "findings": stage["findings"],
                "levels": {name: _st_level(stage["leads"].get(name)) for name in leads},
            }
            for stage in stages
        ],
    }


def _method_rows(found: dict[str, Any]) -> Iterator[Row]:
    if qt := found.get("christov"):
        yield _method_row(f"Christov: QT in {qt['lead'] or 'II'}", qt["qt_ms"], qt["reason"])
    if by_beat := found.get("sahinoglu"):
        spread = by_beat["dispersion"]
        mean_ms = (spread.get("qt") or {}).get("mean_ms")
        yield _method_row("Şahinoğlu: mean QT dispersion", mean_ms, spread["reason"])
    if cosrt := found.get("cosrt"):
        for key, name in COSRT_LEADS.items():
            title = f"cosRT at rest, {name} leads"
            yield _method_row(title, cosrt[key]["rest_mean"], cosrt[key]["reason"], unit="")


def _method_row(title: str, value: float | None, reason: str | None, unit: str = "ms") -> Row:
    if value is None:
        return Row(
            title,
            formatting.ABSENT,
            remark=formatting.sentence(formatting.plain(reason or "no_value")),
        )
    return Row(title, formatting.number(value, DIGITS.get(unit, 0)), unit)


def _stage_title(stage: StStageInfo) -> str:
    titles = {"rest": "Rest", "exercise": "Stage {}", "recovery": "Rec. {} min"}
    return titles[stage["phase"]].format(stage["stage"])


def _st_level(level: StLevel | None) -> list[str]:
    if level is None or level["mean_uv"] is None or level["slope_uv_s"] is None:
        return ["not measured"]
    return [
        f"{formatting.number(level['mean_uv'], signed=True)} µV",
        f"{formatting.number(level['slope_uv_s'] / 1000, 2, signed=True)} mV/s",
    ]
