"""What the page needs to let a reader correct it, and to say what has been corrected."""

import hashlib
import json
import re
import shlex
from dataclasses import asdict
from pathlib import Path
from typing import Any

from ..corrections import SIDECAR, Row, rows, table
from ..outputs import formatting
from .doubts import Doubt
from .view import View

MOST_LISTED = 24


def payload(view: View, fingerprint: str, doubtful: list[Doubt]) -> dict[str, Any]:
    return {
        "key": f"ecgcart {view.data['record']['name']} {fingerprint or _digest(view)}",
        "file": file_name(view),
        "heading": table.heading(view.data["record"]["name"], fingerprint),
        "leads": [rows.as_cell(name) for name in view.leads],
        "epochs": len(view.data["epochs"]),
        "duration_s": view.duration_s,
        "qt_range_ms": rows.QT_RANGE_MS,
        "applied": [_change(view, row) for row in _applied(view)],
        "doubtful": list(map(asdict, doubtful)),
    }


def file_name(view: View) -> str:
    return (re.sub(r'[\\/:*?"<>|]', "_", view.data["record"]["name"]) or "recording") + SIDECAR


def command(view: View, folder: Path | None) -> str:
    """What applies the saved file, and writes this report again in `folder`."""
    origin, name = view.origin, file_name(view)
    if origin is None or not origin.command:
        return f"ecgcart.analyze(..., corrections={name!r})"
    out = (folder or Path("results")) / origin.subfolder
    return shlex.join(["ecgcart", *origin.command, "--corrections", name, "--out", str(out)])


def listed(view: View) -> list[dict[str, Any]]:
    """The first of the rows that were applied, in words."""
    return [_in_words(view, row) for row in _applied(view)[:MOST_LISTED]]


def _applied(view: View) -> list[Row]:
    return view.data["corrections"]["rows"] if "corrections" in view.data else []


def _change(view: View, row: Row) -> list[Any]:
    """As edits.js holds it."""
    span = rows.epochs_within(row, view.duration_s)
    lead = None if row["lead"] == rows.ALL_LEADS else view.leads.index(row["lead"])
    value = "" if row["value"] is None else f"{row['value']:g}"
    return [span.start, span.stop, lead, f"{row['field']},{value}"]


def _in_words(view: View, row: Row) -> dict[str, Any]:
    first, stop, lead, _ = _change(view, row)
    epochs = view.data["epochs"][first:stop] or view.data["epochs"][-1:]
    words = "QT left out" if row["field"] == rows.EXCLUDE_QT else "left out"
    if row["value"] is not None:
        words = f"QT {row['value']:g} ms"
        if lead is not None and len(epochs) == 1:
            words += (
                f", was {formatting.number(epochs[0]['leads'][row['lead']]['automatic_qt_ms'])}"
            )
    span = f"{formatting.clock(epochs[0]['start_s'])}–{formatting.clock(epochs[-1]['end_s'])}"
    name = "all leads" if lead is None else row["lead"]
    return {"slot": view.slot_near(first), "lead": lead, "span": span, "words": f"{name} {words}"}


def _digest(view: View) -> str:
    """Tells recordings apart where the signal is not at hand."""
    return hashlib.sha256(json.dumps(view.data["beats"]).encode()).hexdigest()[:12]
