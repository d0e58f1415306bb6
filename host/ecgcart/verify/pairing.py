"""Pairs the core's beats with the reference's."""

import math
from collections.abc import Iterator, Sequence

from ecgcore.codes import LABELS
from ecgcore.layout import EPOCH_FRAMES

from . import budgets, places
from .fields import TABLE, Comparer
from .reference.records import Beat
from .taps import Row, Table

SAME_BEAT_FRAMES = 50  # half the refractory period


def frame_of(row: Row) -> int:
    return int(row["epoch"]) * EPOCH_FRAMES + int(row["frame"])


def pairs(rows: Table, twins: Sequence[Beat]) -> Iterator[tuple[int, Row | None, Beat | None]]:
    """The frame, and each side's beat there."""
    ours, theirs = list(rows[::-1]), list(twins[::-1])
    while ours or theirs:
        one = frame_of(ours[-1]) if ours else math.inf
        other = theirs[-1].frame if theirs else math.inf
        yield (
            int(min(one, other)),
            ours.pop() if one <= other + SAME_BEAT_FRAMES else None,
            theirs.pop() if other <= one + SAME_BEAT_FRAMES else None,
        )


def compare_beats(comparer: Comparer, rows: Table, twins: Sequence[Beat]) -> None:
    """End to end, a beat that only one side has counts against both the beats and their labels."""
    ledger = comparer.ledger
    for frame, row, twin in pairs(rows, twins):
        place = places.beat(frame)
        if row is None or twin is None:
            sides = ("no beat", LABELS[twin.label]) if twin else ("a beat", "no beat")
            both = (budgets.BEATS, budgets.BEAT_ACCEPTED)
            for budget in both if comparer.end_to_end else (budgets.LABELS,):
                ledger.decision(budget, sides, place)
            continue
        comparer.record(TABLE["Beat"], row, twin, place)
        if comparer.end_to_end:
            ledger.series(budgets.BEATS, [frame_of(row)], [twin.frame], lambda _, it=place: it)
