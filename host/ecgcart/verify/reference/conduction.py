"""The form of an epoch's QRS, and whether it is the one at rest."""

import numpy as np

from ecgcore import codes
from ecgcore.layout import LEAD_NAMES
from ecgcore.params import verdicts as p

from .numbers import Flags, Floats, nearest
from .records import Bounds
from .traces import above_pq


class Conduction:
    def __init__(self) -> None:
        self._firsts: list[tuple[float, int]] = []

    def describe(self, wave: Floats, bounds: Bounds, lanes: Flags) -> tuple[int, bool]:
        width = bounds.j - bounds.onset
        form = codes.QRS_NARROW if width < p.WIDE_FRAMES else _wide_form(wave, bounds, lanes)
        if bounds.level < bounds.onset:
            form = codes.QRS_PACED
        self._firsts = [*self._firsts, (width, form)][: p.LASTING_EPOCHS]
        if len(self._firsts) < p.LASTING_EPOCHS:
            return form, False
        rest_width, rest_form = sorted(self._firsts)[p.LASTING_EPOCHS // 2]
        moved = abs(width - rest_width) > p.WIDTH_CHANGE_FRAMES
        crossed = {form, rest_form} == {codes.QRS_LEFT_BLOCK, codes.QRS_RIGHT_BLOCK}
        return form, crossed or (moved and max(width, rest_width) >= p.WIDE_FRAMES)


def _wide_form(wave: Floats, bounds: Bounds, lanes: Flags) -> int:
    onset = nearest(bounds.onset)
    half = (nearest(bounds.j) - onset) // 2

    def halves(*names: str) -> Floats:
        used = [lane for lane in map(LEAD_NAMES.index, names) if lanes[lane]]
        trace = above_pq(wave[:, used].sum(axis=1), bounds.level)
        return np.asarray(trace[onset : onset + 2 * half].reshape(2, half).sum(axis=1))

    (_, right_late), (left_early, left_late) = halves("V1"), halves("I", "V6")
    if left_early <= 0:
        return codes.QRS_WIDE
    if right_late > 0 > left_late:
        return codes.QRS_RIGHT_BLOCK
    return codes.QRS_LEFT_BLOCK if right_late < 0 < left_early + left_late else codes.QRS_WIDE
