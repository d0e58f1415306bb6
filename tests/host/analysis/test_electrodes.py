"""The warning of swapped limb electrodes."""

import numpy as np
import pytest
import wfdb

import ecgcart
from ecgcart import synth
from ecgcart.analysis import electrodes

LANES = ["I", "II", "V1", "V2", "V3", "V4", "V5", "V6"]
# What leads I and II become, as weights of the true ones.
RIGHT, ARMS, ARM_AND_LEG = ((1, 0), (0, 1)), ((-1, 0), (-1, 1)), ((1, -1), (0, -1))


def doubts(uv, swap, leads=LANES):
    uv = np.column_stack([uv[:, :2] @ np.transpose(swap), uv[:, 2:]])
    chosen = uv[:, [LANES.index(lead) for lead in leads]]
    warnings = ecgcart.analyze(chosen, fs=500, leads=leads, units="uV").data["warnings"]
    return [warning.partition(";")[0] for warning in warnings if "swapped" in warning]


@pytest.mark.parametrize(
    ("swap", "leads", "expected"),
    [
        (RIGHT, LANES, []),
        (RIGHT, ["I", "II"], []),
        (ARMS, LANES, [electrodes.ARMS]),
        (ARMS, ["I", "II", "V5"], [electrodes.ARMS]),
        (ARMS, ["I", "II"], [electrodes.ARMS]),
        (ARM_AND_LEG, LANES, [electrodes.ARM_AND_LEG]),
    ],
)
def test_a_swap_is_named(swap, leads, expected):
    assert doubts(synth.resting_record(leads=LANES).signal_uv(), swap, leads) == expected


def test_real_records_seldom_raise_it_unless_their_arms_are_swapped(data):
    paths = sorted(data.glob("ludb/*.hea"))[:50]
    records = [wfdb.rdrecord(path.with_suffix(""), physical=False) for path in paths]
    signals = [record.d_signal[:, [0, 1, *range(6, 12)]].astype(float) for record in records]
    assert np.mean([bool(doubts(uv, RIGHT)) for uv in signals]) <= 0.02
    assert np.mean([bool(doubts(uv, ARMS)) for uv in signals]) >= 0.9
