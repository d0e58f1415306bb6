"""A table's sample or packet counter, which may wrap, and the samples that it shows to be lost."""

import re

import numpy as np

from ...recording import Signal
from .clock import Clock, is_count_label, is_time_label, skipping, unit_s
from .pace import find_pace

USUAL_SHARE = 0.7
EVEN_SHARE = 0.9
SMALLEST_DROP = 1 / 8  # of the counter's range; a smaller one is a row out of order


def is_counter(column: Signal, label: str) -> bool:
    """Whole numbers that mostly rise by one step, and are not a time in some unit."""
    values = column[np.isfinite(column)]
    steps = np.diff(values)
    named = is_count_label(label) or bool(re.search(r"packe|packa|pkt|count|seq", label.lower()))
    if named:
        steps = steps[steps != 0]  # a packet's number stands in each of its rows
    if len(steps) < 2 or unit_s(label) or (values != np.rint(values)).any():
        return False
    step = np.median(steps)
    if step < 1 or (steps == step).mean() < USUAL_SHARE:
        return False
    return bool(named or step == 1 or ((steps < 0).any() and not is_time_label(label)))


def read_counter(column: Signal) -> Clock | None:
    """None if it counts something else, such as beats."""
    rows = np.flatnonzero(np.isfinite(column))
    steps = np.diff(column[rows])
    spans = np.diff(rows[1:][steps != 0])
    if not len(spans) or (spans == np.median(spans)).mean() < EVEN_SHARE:
        return None
    step = float(np.median(steps[steps != 0]))
    period = _period(column[rows], step)
    drops = steps < 0
    wraps = drops & (-steps >= SMALLEST_DROP * period) & (period > 0)
    steps = np.where(wraps, steps + period, np.where(drops, step, steps))
    pace = find_pace(rows, np.append(0, np.cumsum(steps)), in_bursts=False, rounded=False)
    if pace is None:
        return None
    notes = []
    if (restarts := drops & ~wraps).any():
        notes.append(
            f"its counter falls back at row {rows[1:][restarts][0] + 1} of the samples; the rows"
            " are taken as they are"
        )
    return skipping(pace, len(column), notes, period=round(period / pace.step) * bool(wraps.any()))


def _period(values: Signal, step: float) -> float:
    """The count after which it repeats: one that it shows twice, or a power of two. Else 0."""
    shown = float(np.ptp(values)) + step
    if (np.diff(values) == step - shown).sum() >= 2:
        return shown
    binary = float(2 ** np.ceil(np.log2(max(values.max(), 0) + 1)))
    return binary if values.min() >= 0 and shown > (1 - SMALLEST_DROP) * binary else 0.0
