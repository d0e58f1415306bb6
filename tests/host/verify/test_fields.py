"""Every field of every record is compared."""

import inspect
from dataclasses import replace

import numpy as np
import pytest

from ecgcart import frames, synth
from ecgcart.analysis import playback
from ecgcart.verify import fields, probed_runs, taps
from ecgcart.verify.evidence import prepare
from ecgcart.verify.pairing import compare_beats
from ecgcart.verify.reference import analyse
from ecgcart.verify.tally import Ledger
from ecgcore import records
from ecgcore.layout import LEAD_NAMES, MISSING

ALL = [(record, field) for record, listed in fields.TABLE.items() for field in listed]


def test_no_record_and_no_field_is_left_out():
    classes = {name for name, _ in inspect.getmembers(records, inspect.isclass)}
    assert {name for name in classes if getattr(records, name).__module__ == records.__name__} == {
        "Listener",
        *taps.FIELDS,
    }
    captured = {
        (record, name)
        for record in taps.RECORD_NAMES
        for name in taps.columns(np.zeros(1, taps.TYPES[record]))
        if name not in taps.BOOKKEEPING
    }
    assert {(record, field.name) for record, field in ALL} == captured, "see verify/fields.py"


@pytest.fixture(scope="module")
def run():
    recording = synth.exercise_test(rest_s=10, exercise_s=100, recovery_s=10).recording
    given, settings = prepare(recording, "default")
    steps = playback.steps(recording, frames.plan(recording))
    return probed_runs.record(steps, settings), analyse(given, settings)


def missed(found, exact):
    """Here the reference runs alone, so it is only the new misses that count."""
    comparer = fields.Comparer(Ledger("test"), LEAD_NAMES)
    compare_beats(comparer, found.tables["Beat"][:3], exact.beats[:3])
    comparer.records("Epoch", found.tables["Epoch"][:1], exact.epochs[:1], str)
    comparer.review(found, exact.review)
    return {(budget, str(miss)) for budget, miss in comparer.ledger.misses()}


@pytest.mark.parametrize(("record", "field"), ALL, ids=[f"{it}.{one.name}" for it, one in ALL])
def test_one_wrong_value_or_one_null_is_a_miss(run, record, field):
    found, exact = run
    before = missed(found, exact)
    for wrong in (lambda it: it ^ 1 if field.bits else it + 997, lambda it: MISSING):
        table = found.tables[record].copy()
        column = taps.columns(table)[field.name]
        at = tuple(np.argwhere(column != MISSING)[0]) if (column != MISSING).any() else 0
        if record == "Epoch":
            at = (0, 1) if field.of_leads else 0
        value = wrong(column[at])
        if np.any(value != column[at]) and not (field.bits and value == MISSING):
            column[at] = value
            after = missed(replace(found, tables=found.tables | {record: table}), exact)
            assert field.budget in {budget for budget, _ in after - before}
