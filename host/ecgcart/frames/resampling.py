"""Change a signal's rate with no delay: a Kaiser-windowed sinc centred on each new sample.

SciPy's polyphase resampler is not used because the gains of its phases differ by parts in a
thousand, which turns 400 mV of electrode offset into ripple as large as a T wave. Here every phase
sums to exactly one. Weights and samples are whole numbers held in float64, so the sums are exact:
the result depends neither on how a recording is cut up nor on the BLAS at hand.
"""

import math
from collections.abc import Callable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..recording import Signal

CROSSINGS = 12  # either side; with this beta, flat to 0.4 of the lower rate and −70 dB from 0.6
KAISER_BETA = 7.0
TILE = 50  # new samples that one matrix of weights makes
PHASES = 100  # a tile starts within half of this fraction of a source sample of its true time
WEIGHT_ONE = 1 << 20
STEPS_PER_UV = 64
LIMIT_UV = 1 << 24  # keeps every sum under 2**53


class Resampler:
    def __init__(self, source_hz: float, target_hz: float) -> None:
        self._step = source_hz / target_hz
        self._stretch = max(self._step, 1.0)
        self._reach = math.ceil(CROSSINGS * self._stretch)
        self._width = math.ceil(TILE * self._step) + 2 * self._reach + 1
        self._weights: dict[int, Signal] = {}

    def length(self, samples: int) -> int:
        return math.ceil(round(samples / self._step, 6))

    def read(
        self, source: Callable[[int, int], Signal], samples: int, start: int, stop: int
    ) -> Signal:
        """New samples `start` to `stop`; NaN wherever the filter touches a missing one."""
        tiles = np.arange(start // TILE, -(-stop // TILE))
        ticks = np.rint(tiles * (TILE * PHASES * self._step)).astype(np.int64)
        origins, phases = np.divmod(ticks, PHASES)
        first = int(origins[0]) - self._reach
        uv = _padded(source, samples, first, int(origins[-1]) - self._reach + self._width)
        origins -= origins[0]

        present = np.abs(uv) <= LIMIT_UV
        whole = bool(present.all())
        steps = np.rint((uv if whole else np.where(present, uv, 0.0)) * STEPS_PER_UV)
        out = np.empty((len(tiles), TILE, uv.shape[1]))
        for phase in np.unique(phases):
            rows = phases == phase
            weights = self._matrix(int(phase))
            out[rows] = weights @ self._windows(steps)[origins[rows]]
            if not whole:
                touched = (
                    np.abs(weights) @ self._windows((~present).astype(np.float64))[origins[rows]]
                )
                out[rows] = np.where(touched > 0, np.nan, out[rows])
        out /= WEIGHT_ONE * STEPS_PER_UV
        return out.reshape(-1, uv.shape[1])[start % TILE :][: stop - start]

    def _windows(self, signal: Signal) -> Signal:
        return sliding_window_view(signal, self._width, axis=0).transpose(0, 2, 1)

    def _matrix(self, phase: int) -> Signal:
        if phase not in self._weights:
            centres = self._reach + phase / PHASES + np.arange(TILE) * self._step
            crossings = (np.arange(self._width) - centres[:, None]) / self._stretch
            inside = np.maximum(1 - (crossings / CROSSINGS) ** 2, 0)
            shape = np.sinc(crossings) * np.i0(KAISER_BETA * np.sqrt(inside)) * (inside > 0)
            weights = np.rint(shape * (WEIGHT_ONE / shape.sum(axis=1, keepdims=True)))
            weights[np.arange(TILE), weights.argmax(axis=1)] += WEIGHT_ONE - weights.sum(axis=1)
            self._weights[phase] = weights
        return self._weights[phase]


def _padded(source: Callable[[int, int], Signal], samples: int, start: int, stop: int) -> Signal:
    """The stretch asked for, the first and last samples standing for all beyond them."""
    inside = source(max(start, 0), min(stop, samples))
    beyond = (max(-start, 0), max(stop - samples, 0))
    return np.pad(inside, (beyond, (0, 0)), mode="edge") if any(beyond) else inside
