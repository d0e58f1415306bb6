"""The proof's inputs on the host alone, which is how `make sanitize` gets to see them."""

import numpy as np
import pytest

import signals
from ecgcart.verify.probed_runs import record
from ecgcart.verify.taps import columns
from ecgcore.settings import PROFILE_NAMES, Settings


@pytest.mark.parametrize("profile", range(len(PROFILE_NAMES)), ids=PROFILE_NAMES)
@pytest.mark.parametrize("name", signals.EXTREMES)
def test_records_do_not_depend_on_how_frames_are_split(name, profile):
    blocks, _ = signals.extreme(name)
    split, whole = (record(it, Settings(profile)) for it in (blocks, [np.concatenate(blocks)]))
    assert split.order.tolist() == whole.order.tolist()
    for tap, table in split.tables.items():
        for field, column in columns(table).items():
            if field != "now":  # the count of frames fed, which does depend on the split
                assert np.array_equal(column, columns(whole.tables[tap])[field]), (tap, field)
