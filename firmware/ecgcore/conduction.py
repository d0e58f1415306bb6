"""Says whether an epoch's QRS is narrow, blocked or paced, and whether it is the one at rest."""

from . import codes
from .numbers import frame_of, median
from .params import verdicts as p
from .port import Buffer, Kernels, const
from .qrs import QrsBounds
from .records import Epoch
from .traces import Traces

_I = const(0)
_V1 = const(2)
_V6 = const(7)
_FORM_BITS = const(3)


class Conduction:
    def __init__(self, kernels: Kernels, trace: Buffer, traces: Traces, bounds: QrsBounds) -> None:
        self._kernels = kernels
        self._trace = trace
        self._traces = traces
        self._bounds = bounds
        self._firsts = [0] * p.LASTING_EPOCHS  # width and form of the first epochs, narrowest first
        self._count = 0
        self._early = self._late = 0

    def restart(self) -> None:
        self._count = 0

    def describe(self, epoch: Epoch, lanes: int) -> None:
        """`lanes` are those that are sound, and carry the lead that they are named for."""
        width_q4 = self._bounds.j_q4 - self._bounds.onset_q4
        form = codes.QRS_NARROW
        if self._bounds.paced:
            form = codes.QRS_PACED
        elif width_q4 >= p.WIDE_FRAMES << 4:
            form = self._wide_form(lanes)
        rest = self._at_rest(width_q4 << _FORM_BITS | form)
        rest_q4 = rest >> _FORM_BITS
        forms = 1 << form | 1 << (rest & (1 << _FORM_BITS) - 1)
        other_side = forms == 1 << codes.QRS_LEFT_BLOCK | 1 << codes.QRS_RIGHT_BLOCK
        other_width = abs(width_q4 - rest_q4) > p.WIDTH_CHANGE_FRAMES << 4
        either_wide = max(width_q4, rest_q4) >= p.WIDE_FRAMES << 4
        epoch.conduction = form
        epoch.qrs_changed = int(other_side or (other_width and either_wide))

    def _at_rest(self, entry: int) -> int:
        """Of the first three epochs, the one of middle width; until then, this one."""
        firsts = self._firsts
        if self._count < p.LASTING_EPOCHS:
            firsts[self._count] = entry
            self._count += 1
            median(firsts, self._count)
        return firsts[p.LASTING_EPOCHS >> 1] if self._count == p.LASTING_EPOCHS else entry

    def _wide_form(self, lanes: int) -> int:
        """A block sends the second half of the QRS towards the blocked side.

        Either block starts leftwards, unlike most beats that arise in the left ventricle.
        """
        self._add_halves(lanes & 1 << _V1)
        right_late = self._late
        self._add_halves(lanes & (1 << _I | 1 << _V6))
        if self._early > 0 and right_late > 0 > self._late:
            return codes.QRS_RIGHT_BLOCK
        if self._early > 0 and right_late < 0 < self._early + self._late:
            return codes.QRS_LEFT_BLOCK
        return codes.QRS_WIDE

    def _add_halves(self, lanes: int) -> None:
        """The areas of the two halves of the QRS, summed over some lanes."""
        trace = self._trace
        onset = frame_of(self._bounds.onset_q4)
        half = (frame_of(self._bounds.j_q4) - onset) >> 1
        self._early = self._late = 0
        for lane in range(_V6 + 1):
            if lanes >> lane & 1:
                level = self._traces.read_level(
                    lane, trace, self._bounds.level_q4, onset + 2 * half
                )
                self._early += self._kernels.total(trace, onset, half) - level * half
                self._late += self._kernels.total(trace, onset + half, half) - level * half
