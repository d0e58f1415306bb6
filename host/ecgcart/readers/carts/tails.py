"""Finds what a cart appends to a strip: padding, or Philips's 1 mV calibration pulse."""

import numpy as np
from numpy.typing import NDArray

from ...recording import Signal
from ..source import Channel
from ..units import uv_per

FEWEST_TO_AGREE = 3
SHORTEST_S = 0.05
ALIKE_UV = 25  # a pulse is rounded in each lead by itself
PULSE_UV = 400  # under half the usual pulse, which some carts offer


def tail_samples(channels: list[Channel], columns: list[Signal]) -> int:
    if len(columns) < FEWEST_TO_AGREE or len({len(column) for column in columns}) > 1:
        return 0
    shortest = max(SHORTEST_S * (channels[0].fs_hz or 0), 1)
    stored = np.transpose(columns)
    tail = _last_run((stored == stored[:, :1]).all(axis=1))

    uv = (stored - [c.zero for c in channels]) * [c.scale * (uv_per(c.unit) or 1) for c in channels]
    held = (np.diff(uv, axis=0) == 0).all(axis=1)
    made = (np.ptp(uv, axis=1) <= ALIKE_UV) | np.append(held, False) | np.append(False, held)
    longer = _last_run(made) if len(uv) else 0
    if (uv[len(uv) - longer :].max(axis=1) >= PULSE_UV).sum() >= shortest and _steps(uv, longer):
        tail = max(tail, longer)
    return tail if tail >= shortest else 0


def _steps(uv: Signal, samples: int) -> bool:
    """Whether the level moves within the last samples, as it does not in a lead that is held."""
    return bool(np.ptp(uv[len(uv) - samples :], axis=0).max() >= PULSE_UV)


def _last_run(flags: NDArray[np.bool_]) -> int:
    """How many at the end are true; none if all are."""
    return int(np.argmin(flags[::-1])) if len(flags) else 0
