"""Compares the core's final results with the reference's, each run alone on the same frames.

Here rounding in one stage can tip a choice in a later one. A disagreement is put down to that only
if every stage has so far agreed on the core's own input, and the tipped choice can be named.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from ecgcore.codes import LABELS
from ecgcore.layout import EPOCH_FRAMES

from . import budgets, fields, places, restate
from .pairing import compare_beats, frame_of, pairs
from .reference import Findings
from .reference.numbers import nearest
from .reference.records import Average, Beat, Epoch
from .tally import FOLLOWS, NEAR_TIE, Ledger
from .taps import Row, Table, Taps


def compare(
    ledger: Ledger,
    taps: Taps,
    exact: Findings,
    averages: Sequence[Average],
    names: places.Names,
    *,
    first_fault: float,
) -> None:
    """`averages` are the reference's. A stage first disagreed in the epoch `first_fault`."""
    story = _Story(ledger)
    beats = _by_epoch(taps.tables["Beat"], exact.beats, len(averages))
    epochs = zip(taps.tables["Epoch"], exact.epochs, strict=True)
    for index, ((row, twin), (rows, twins), fixed, average) in enumerate(
        zip(epochs, beats, taps.of_take("average"), averages, strict=True)
    ):
        place, story.stages_agree = places.epoch(index), index < first_fault
        comparer = fields.Comparer(ledger.blank(), names, end_to_end=True)
        compare_beats(comparer, rows, twins)
        story.of_beats(comparer.ledger, next(_beat_choices(rows, twins), ""))
        comparer = fields.Comparer(ledger.blank(), names, end_to_end=True)
        comparer.record(fields.TABLE["Epoch"], row, twin, place)
        story.of_epoch(comparer.ledger, place, restate.average(fixed), average, row, twin)
    comparer = fields.Comparer(ledger.blank(), names, end_to_end=True)
    comparer.review(taps, exact.review)
    story.stages_agree = len(averages) < first_fault
    story.of_review(comparer.ledger)


def _by_epoch(rows: Table, twins: Sequence[Beat], count: int) -> list[tuple[Table, list[Beat]]]:
    """A pair of beats stays together, though an epoch may end between them."""
    found: list[tuple[list[Row], list[Beat]]] = [([], []) for _ in range(count)]
    for frame, row, twin in pairs(rows, twins):
        ours, theirs = found[min(max(frame // EPOCH_FRAMES, 0), count - 1)]
        ours += [] if row is None else [row]
        theirs += [] if twin is None else [twin]
    return [(np.array(ours, rows.dtype), theirs) for ours, theirs in found]


def _beat_choices(rows: Table, twins: Sequence[Beat]) -> Iterator[str]:
    for frame, row, twin in pairs(rows, twins):
        if row is None or twin is None:
            yield f"only one side found {places.beat(frame)}"
        elif frame_of(row) != twin.frame:
            yield f"{places.beat(frame)} was placed {abs(frame_of(row) - twin.frame)} apart"
        elif row["label"] != twin.label:
            yield f"{places.beat(frame)} was {LABELS[twin.label]} in float alone"


class _Story:
    """Follows the two runs as they part at a near tie, and meet again."""

    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger
        self.stages_agree = True
        self._first = ""  # the first choice that went two ways
        self._latest = ""

    def of_beats(self, found: Ledger, choice: str) -> None:
        self._parted(choice)
        self._close(found, NEAR_TIE, "float agrees from the core's signal")

    def of_epoch(
        self, found: Ledger, place: str, fixed: Average, exact: Average, row: Row, twin: Epoch
    ) -> None:
        used = np.maximum(fixed.counts, exact.counts) > 0
        apart_uv = np.abs(fixed.wave - exact.wave).max(initial=0, where=used)
        if not np.array_equal(fixed.counts, exact.counts) or fixed.cycle != exact.cycle:
            self._parted(f"{place} was averaged from other beats or intervals")
        if apart_uv <= budgets.WAVE.within:
            grounds = f"float agrees from the core's average, {apart_uv:.2g} µV from its own"
            choice = f"{place} was measured two ways" if any(found.misses()) else ""
            self._close(found, NEAR_TIE, grounds)
            self._parted(choice)
        else:
            self._close(found, FOLLOWS, self._latest)
        onsets = restate.number(row["onset_q4"], 16), twin.onset
        if len({None if np.isnan(it) else nearest(it) for it in onsets}) > 1:
            self._parted(f"the QRS onset of {place} fell in another frame")

    def of_review(self, found: Ledger) -> None:
        if self._first:
            self._close(found, FOLLOWS, self._first)
        else:
            self._close(found, NEAR_TIE, "float agrees from the core's epochs, which match its own")

    def _parted(self, choice: str) -> None:
        self._first = self._first or choice
        self._latest = choice or self._latest

    def _close(self, found: Ledger, kind: str, grounds: str) -> None:
        if self.stages_agree and grounds:
            for _, miss in found.misses():
                miss.excuse(kind, grounds)
        self._ledger.merge(found)
