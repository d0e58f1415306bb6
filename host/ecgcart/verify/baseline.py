"""Saves the core's results as a baseline, and lists what has changed since one was saved."""

import json
from collections.abc import Iterator, Mapping
from hashlib import sha256
from pathlib import Path
from typing import Any

import numpy as np

from ecgcore.layout import EPOCH_FRAMES, MISSING

from ..errors import InputError
from ..outputs.files import staged
from . import places
from .taps import BOOKKEEPING, NAMES, RECORD_NAMES, STAGES, Taps, columns, stage_of

FORMAT = 1
KIND = "ecgcart verify baseline"
START = f'{{"kind":"{KIND}"'.encode()

Snapshot = dict[str, Any]  # of one recording in one profile
# Other taps imply these, and released baselines lack them.
UNDIGESTED = ("detection.height", "detection.upcoming", "wave.", "waypoint.")
IN_ROW_NAMES = ("Beat.epoch", "Beat.frame")


def snapshot(name: str, profile: str, taps: Taps, names: places.Names) -> Snapshot:
    """A digest of what passed through each stage, and every value of every record."""
    digests = {stage: sha256() for stage in STAGES}
    for tap in NAMES:
        for path, column in columns(taps.tables[tap]).items():
            if path not in BOOKKEEPING and not f"{tap}.{path}".startswith(UNDIGESTED):
                digests[stage_of(tap, path)].update(column.tobytes())
    values: dict[str, dict[str, int]] = {}
    for tap in RECORD_NAMES:
        table = taps.tables[tap]
        rows = [_row_name(tap, index, row) for index, row in enumerate(table)]
        for path, column in columns(table).items():
            if path not in BOOKKEEPING and f"{tap}.{path}" not in IN_ROW_NAMES:
                values[f"{tap}.{path}"] = {
                    rows[at[0]] + _element(path, at, names): int(column[tuple(at)])
                    for at in np.argwhere(column != MISSING).tolist()
                }
    stages = {stage: digest.hexdigest()[:16] for stage, digest in digests.items()}
    return {"name": name, "profile": profile, "stages": stages, "values": values}


def _row_name(tap: str, index: int, row: Any) -> str:
    if tap == "Beat":
        return f"sample {row['epoch'] * EPOCH_FRAMES + row['frame']}"
    if tap == "StStage":
        return f"stage {row['stage']}"
    return "summary" if tap == "Summary" else places.epoch(index)


def _element(path: str, at: list[int], names: places.Names) -> str:
    if len(at) == 1:
        return ""
    return f", rank {at[1] + 1}" if path == "pairs" else f", {places.lead(names, at[1])}"


def save(path: Path, snapshots: Mapping[str, Snapshot]) -> None:
    with staged(path.parent) as folder:
        content = {"kind": KIND, "format": FORMAT, "runs": snapshots}
        (folder / path.name).write_text(json.dumps(content, separators=(",", ":")), "utf-8")


def load(path: Path) -> dict[str, Snapshot]:
    try:
        content = json.loads(path.read_text("utf-8"))
        if content["kind"] == KIND and (found := content["format"]) != FORMAT:
            raise InputError(
                f"{path}: this baseline has format {found!r:.20}, and this ecgcart reads {FORMAT}"
            )
        if content["kind"] == KIND and all(map(_well_formed, content["runs"].values())):
            return dict(content["runs"])
    except InputError:
        raise
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        pass
    raise InputError(f"{path}: is not a baseline that `--save-baseline` wrote")


def _well_formed(run: Snapshot) -> bool:
    numbers = (number for field in run["values"].values() for number in field.values())
    return (
        all(isinstance(run[key], str) for key in ("name", "profile"))
        and all(isinstance(digest, str) for digest in run["stages"].values())
        and all(isinstance(number, int) for number in numbers)
    )


def moves(before: Snapshot, now: Snapshot) -> Iterator[tuple[str, str]]:
    """The stage and the words of each change, stage by stage. Values are as in the records."""
    for stage in STAGES:
        if before["stages"].get(stage) != now["stages"][stage]:
            yield stage, f"the bits of stage {stage} have changed"
        for field, values in now["values"].items():
            tap, _, path = field.partition(".")
            old = before["values"].get(field, {})
            if stage_of(tap, path) == stage and old != values:
                for place in old | values:
                    if (was := old.get(place, "none")) != (new := values.get(place, "none")):
                        yield stage, f"{place}: {field} was {was} and is {new}"
