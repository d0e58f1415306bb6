"""The proof's inputs on the host alone, which is how `make sanitize` gets to see them."""

import numpy as np
import pytest

import signals
from ecgcart import mpy
from ecgcore.settings import PROFILE_NAMES, Settings


@pytest.mark.parametrize("profile", range(len(PROFILE_NAMES)), ids=PROFILE_NAMES)
@pytest.mark.parametrize("name", signals.EXTREMES)
def test_records_do_not_depend_on_how_frames_are_split(name, profile):
    blocks, _ = signals.extreme(name)
    split, whole = (
        [record.fields for record in mpy.replay(steps, Settings(profile), "host")]
        for steps in (blocks, [np.concatenate(blocks)])
    )
    assert split == whole
