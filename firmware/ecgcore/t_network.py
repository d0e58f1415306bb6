"""A small convolutional network that says, for each cell, how likely the T wave is to end there.

Every lead goes through the same two layers, which give its features. Their weighted mean goes
through the layers of the whole beat, which give that beat's end and a context. Each lead's own end
then comes from its features and the context, so a low or noisy lead leans on the others and a tall
one does not. `params/t_network.py` has the layers, and tools/fit_t_end makes the weights.
"""

from .numbers import divide
from .params import t_network as p
from .params.t_weights import WEIGHTS
from .port import Buffer, Kernels
from .scratch import Scratch
from .t_cells import Cells


class Network:
    def __init__(self, kernels: Kernels, scratch: Scratch, cells: Cells) -> None:
        self._kernels = kernels
        self._cells = cells
        # Each layer reads one half and writes the other.
        self._near, self._far = scratch.halves
        self._shared = kernels.int32s(p.CELLS * p.FEATURES)  # the mean features, then the context
        self._terms_q10 = kernels.int32s(p.TERMS)
        self._offsets_q16 = kernels.int32s(p.WIDEST)
        self._found = kernels.int32s(3)
        self._layers = p.LAYERS
        self._starts = [0]  # of each layer's weights
        for inputs, taps, _, outputs, _ in self._layers:
            self._starts.append(self._starts[-1] + (p.TERMS + taps * inputs) * outputs)
        self._weight_q13 = 0  # of the leads in the mean
        self._noisiness_q13 = 0  # their weighted sum
        # The last estimate.
        self.end_q4 = 0
        self.error_q4 = 0
        self.has_t_wave = False

    def begin(self, p_removed: bool) -> None:
        self._terms_q10[0] = 1024
        self._terms_q10[3] = 1024 if p_removed else 0
        self._weight_q13 = self._noisiness_q13 = 0

    def add_lead(self) -> None:
        """Take the lead that `cells` has just read into the mean."""
        weight = self._cells.weight_q13
        self._weight_q13 += weight
        self._noisiness_q13 += divide(weight * self._cells.noisiness_q10, 1024)
        self._find_features(self._near)
        share_q10 = divide(weight << 10, self._weight_q13)
        self._kernels.approach(
            self._near, self._cells.count * p.FEATURES, share_q10, self._shared, 0
        )

    def estimate_whole(self, pq_end_q4: int, j_q4: int, cycle: int) -> None:
        """Once every lead is in the mean. It leaves the context for `estimate_lead`."""
        near, far = self._near, self._far
        total = self._weight_q13
        self._terms_q10[1] = divide(total << 11, total + (2 << 13)) - 1024
        self._terms_q10[2] = divide(self._noisiness_q13 << 10, total)
        self._cells.mark_landmarks(pq_end_q4, j_q4, cycle, far)
        self._run(p.LANDMARK_LAYER, far, near)
        self._run(p.LANDMARK_LAYER + 1, self._shared, near, 1)
        for layer in range(p.LANDMARK_LAYER + 2, p.WHOLE_OUTPUT_LAYER):
            self._run(layer, near, far)
            near, far = far, near
        self._run(p.CONTEXT_LAYER, near, self._shared)
        self._run(p.WHOLE_OUTPUT_LAYER, near, far)
        self._read(far)

    def estimate_lead(self) -> None:
        """For the lead that `cells` has just read."""
        near, far = self._near, self._far
        self._find_features(near)
        self._kernels.copy(self._shared, 0, self._cells.count * p.FEATURES, far, 0)
        self._run(p.CONTEXT_LAYER + 1, near, far, 1)
        for layer in range(p.CONTEXT_LAYER + 2, len(self._layers)):
            near, far = far, near
            self._run(layer, near, far)
        self._read(far)

    def _find_features(self, out: Buffer) -> None:
        cells = self._cells
        self._terms_q10[1] = cells.strength_q10
        self._terms_q10[2] = cells.noisiness_q10
        self._run(0, cells.levels_q10, self._far)
        self._run(1, self._far, out)

    def _run(self, layer: int, source: Buffer, out: Buffer, keep: int = 0) -> None:
        """With `keep` 1, the layer adds to what is in `out`."""
        kernels = self._kernels
        inputs, taps, apart, outputs, fold = self._layers[layer]
        at = self._starts[layer]
        offsets = self._offsets_q16
        kernels.offsets(WEIGHTS, at, self._terms_q10, p.TERMS, outputs, offsets)
        at += p.TERMS * outputs
        cells = self._cells.count
        kernels.convolve(
            WEIGHTS, at, source, cells, inputs, taps, apart, offsets, outputs, fold, keep, out
        )

    def _read(self, outputs: Buffer) -> None:
        found = self._found
        self._kernels.expect(
            outputs, self._cells.edges_q4, self._cells.count, p.FARTHEST << 4, found
        )
        self.end_q4 = found[0]
        self.error_q4 = found[1]
        self.has_t_wave = found[2] > 0
