"""Writes a result's files. docs/analyze.md describes them."""

import re
from collections.abc import Iterator
from pathlib import Path

from .. import figures, methods
from ..result import Result
from ..schema import BeatInfo, ResultInfo
from . import annotations
from .files import Row, json_pieces, staged, write_csv

__all__ = ["is_output", "json_pieces", "write", "write_csv"]

RESULT = "result.json"
REPORT = "report.html"
_TABLES = re.compile(
    rf"(epochs|beats|figures|ectopics|qtc|({'|'.join(methods.NAMES)})(_[a-z]+)?)\.csv",
    re.IGNORECASE,
)


def write(result: Result, folder: Path | str, *, report: bool = False) -> None:
    """Nothing in `folder` changes until every file is made; result.json then arrives last."""
    data = result.data
    record = re.sub(r"[^\w-]", "_", data["record"]["name"], flags=re.ASCII)[:200] or "record"
    with staged(Path(folder), last=RESULT) as stage:
        with (stage / RESULT).open("w", encoding="ascii") as file:
            file.writelines(json_pieces(data))
        write_csv(stage / "epochs.csv", _epoch_rows(data))
        write_csv(stage / "beats.csv", data["beats"], BeatInfo.__annotations__)
        for stem, rows in (figures.tables(data) | methods.tables(data)).items():
            write_csv(stage / f"{stem}.csv", rows)
        (stage / f"{record}.beats").write_bytes(annotations.beats(data))
        (stage / f"{record}.waves").write_bytes(annotations.waves(data))
        if report:
            from ..report import write as write_report

            write_report(result, stage / REPORT, Path(folder))


def is_output(name: str) -> bool:
    """Whether `write` makes a table of this name."""
    return bool(_TABLES.fullmatch(name))


def _epoch_rows(data: ResultInfo) -> Iterator[Row]:
    trend_ms = data["summary"]["qtd"]["trend_ms"]
    for index, epoch in enumerate(data["epochs"]):
        row = {key: value for key, value in epoch.items() if key != "leads"}
        row["qtd_trend_ms"] = trend_ms[index] if index < len(trend_ms) else None
        for name, lead in epoch["leads"].items():
            row.update((f"{name}_{key}", value) for key, value in lead.items())
        yield row
