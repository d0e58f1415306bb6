"""Bridge the odd lost sample, which would otherwise cost its lead a whole beat."""

import numpy as np

from ..recording import Signal

LONGEST_S = 0.004  # two of the core's samples: too short to hide any part of a wave
# One sample is bridged at any rate: at 130 Hz, the resampler would widen it to 0.2 s.


def bridge(uv: Signal, fs_hz: float) -> Signal:
    """`uv`, samples x leads, with a straight line across each such gap. `uv` is left as it is."""
    missing = ~np.isfinite(uv)
    if not missing.any():
        return uv
    bridged = uv.copy()
    for column in range(uv.shape[1]):
        edges = np.flatnonzero(np.diff(missing[:, column], prepend=False, append=False))
        starts, stops = edges[::2], edges[1::2]
        short = (stops - starts <= max(LONGEST_S * fs_hz, 1)) & (starts > 0) & (stops < len(uv))
        starts, stops = starts[short], stops[short]
        slopes = (uv[stops, column] - uv[starts - 1, column]) / (stops - starts + 1)
        for step in range((stops - starts).max(initial=0)):
            within = starts + step < stops
            line = uv[starts - 1, column] + (step + 1) * slopes
            bridged[starts[within] + step, column] = line[within]
    return bridged
