"""Finds the first place at which two captured runs of the core differ."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from ecgcore.layout import HOP_FRAMES, LANES, LEADS

from . import places
from .taps import NAMES, STAGES, Table, Taps, columns, stage_of


@dataclass(frozen=True, order=True)
class Difference:
    turn: int  # among the rows of the first run
    rank: int
    stage: str = field(compare=False)
    text: str = field(compare=False)


def first_difference(one: Taps, other: Taps, names: places.Names) -> Difference | None:
    """The earliest row that differs, and in it the earliest stage."""
    found = min((it for tap in NAMES for it in _differences(tap, one, other, names)), default=None)
    return found or _out_of_order(one, other)


def _out_of_order(one: Taps, other: Taps) -> Difference | None:
    """For two runs with equal rows, which may still have been sent in different orders."""
    turns = np.flatnonzero(one.order != other.order)
    if not len(turns):
        return None
    turn = int(turns[0])
    ours, theirs = NAMES[one.order[turn]], NAMES[other.order[turn]]
    return Difference(turn, -1, stage_of(ours), f"row {turn}: {ours} against {theirs}")


def _differences(tap: str, one: Taps, other: Taps, names: places.Names) -> Iterator[Difference]:
    ours, theirs = one.tables[tap], other.tables[tap]
    both = min(len(ours), len(theirs))
    if len(ours) != len(theirs):
        longer = one if len(ours) > both else other
        where = locate(tap, longer.tables[tap], (both,), names)
        text = f"{where}: only the {'first' if longer is one else 'second'} has this {tap}"
        yield Difference(int(longer.turns(tap)[both]), -1, stage_of(tap), text)
    if ours[:both].tobytes() == theirs[:both].tobytes():
        return
    their_columns = columns(theirs[:both])
    for path, column in columns(ours[:both]).items():
        unequal = column != their_columns[path]
        if unequal.any():
            at = tuple(map(int, np.unravel_index(unequal.argmax(), unequal.shape)))
            values = f"{path} is {column[at]} against {their_columns[path][at]}"
            stage = stage_of(tap, path)
            text = f"{locate(tap, ours, at, names, column.shape)}: {values}"
            turn = min(one.turns(tap)[at[0]], other.turns(tap)[at[0]])
            yield Difference(int(turn), STAGES.index(stage), stage, text)


def locate(
    tap: str, table: Table, at: tuple[int, ...], names: places.Names, shape: tuple[int, ...] = ()
) -> str:
    """The sample or epoch, and the lead, of one element of a column."""
    row = table[at[0]]
    if tap == "signal":
        frame = at[1] if shape[1:2] == (HOP_FRAMES,) else HOP_FRAMES - 1
        parts = [places.sample(row["now"] - HOP_FRAMES + frame, row["take"])]
    elif tap in ("average", "bounds", "wave", "Epoch", "TrendPoint"):
        parts = [places.epoch(at[0] - int(np.count_nonzero(table["take"] == 0)))]
        parts += [f"frame {at[1]} of the beat"] if len(at) == 3 else []
    elif tap in ("detection", "fit", "template", "entry", "weights"):
        parts = [f"the beat at {places.sample(row['frame'], row['take'])}"]
    else:
        parts = [f"after {places.sample(row['now'], row['take'])}"]
    if len(shape) > 1 and shape[-1] in (LANES, LEADS):
        parts.append(places.lead(names, at[-1]))
    return ", ".join(parts)
