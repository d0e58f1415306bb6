"""What a reader's corrections changed, in words and for a cohort's table."""

from typing import Any

from ..schema import ResultInfo
from . import formatting


def extent(data: ResultInfo) -> str | None:
    """None for a result without corrections."""
    if "corrections" not in data:
        return None
    made = data["corrections"]
    epochs = formatting.counted(sum(epoch["corrected"] for epoch in data["epochs"]), "epoch")
    moved, excluded = formatting.counted(made["moved"], "QT"), made["excluded"]
    return f"{moved} set and {formatting.counted(excluded, 'value')} left out, in {epochs}"


def automatic(data: ResultInfo, key: str) -> str | None:
    """The automatic verdict of `summary[key]`, where it or its figure has since changed."""
    if "corrections" not in data:
        return None
    summary: Any = data["summary"]
    was, now = _verdict(data["corrections"]["automatic"][key]), _verdict(summary[key])
    return None if was == now else was


def as_row(data: ResultInfo) -> dict[str, Any]:
    if "corrections" not in data:
        return {"corrected_values": 0}
    made = data["corrections"]
    verdicts = {f"automatic_{k}_verdict": it.get("verdict") for k, it in made["automatic"].items()}
    return {"corrected_values": made["moved"] + made["excluded"], **verdicts}


def _verdict(part: dict[str, Any]) -> str:
    late_ms = part.get("late_ms")
    return str(part["verdict"]) + ("" if late_ms is None else f", {late_ms:.1f} ms")
