"""The ECG at rest: before the first stage's marker, or else while the rate is near its lowest."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from ecgcore import codes
from ecgcore.layout import FS_HZ, LEADS
from ecgcore.params import verdicts as p

from .numbers import NAN, Flags, Floats, leads_in
from .records import Epoch, Lead
from .rounding import Q4, blur

OBJECTIONS = {
    codes.QRS_LEFT_BLOCK: codes.LEFT_BLOCK,
    codes.QRS_WIDE: codes.WIDE_QRS,
    codes.QRS_PACED: codes.PACED,
}


class Rest:
    """Rest as it is known after each epoch in turn."""

    def __init__(self, marker: int | None) -> None:
        self._marker = marker
        self.j_uv, self.point_uv = np.full((2, LEADS), NAN)
        self.q_waves: Flags = np.zeros(LEADS, bool)
        self._recent_q_waves = self.q_waves
        self._recent_uv = np.zeros((2, LEADS))
        self._counts = np.zeros(LEADS)
        self._forms: Counter[int] = Counter()
        self._lowest_bpm = np.inf
        self._raised = 0

    def follow(self, index: int, epoch: Epoch) -> bool:
        """Whether this epoch is to be compared with rest."""
        if index == self._marker:
            self._keep()
        if epoch.qrs_changed != 0:
            return False
        if self._marker and index >= self._marker:
            return True
        if self._marker != 0:
            self._remember(epoch)
        if not self._is_calm(epoch.rr) and self._forms.total() >= p.LASTING_EPOCHS:
            return True
        self._keep()
        self._forms[int(epoch.conduction)] += 1
        return False

    @property
    def depressed(self) -> Flags:
        return np.asarray(self.point_uv <= -p.DEVIATION_UV)

    @property
    def blocked(self) -> Flags:
        return leads_in(p.RIGHT_CHEST if self._forms[codes.QRS_RIGHT_BLOCK] else 0)

    @property
    def objection(self) -> int:
        against = sum(self._forms[form] for form in OBJECTIONS)
        if not against or against < self._forms.total() / 2:
            return 0
        return OBJECTIONS[max(OBJECTIONS, key=lambda form: self._forms[form])]

    def _remember(self, epoch: Epoch) -> None:
        levels_uv = levels(epoch.leads)
        known = ~np.isnan(levels_uv[1])
        self._counts = np.minimum(self._counts + known, p.REST_MEMORY)
        self._recent_uv[:, known] += (levels_uv - self._recent_uv)[:, known] / self._counts[known]
        self._recent_q_waves = epoch.q_waves

    def _keep(self) -> None:
        """A resting level is a whole number of µV."""
        kept_uv = np.floor(blur(self._recent_uv, 3 * Q4) + 0.5)
        self.j_uv, self.point_uv = np.where(self._counts > 0, kept_uv, NAN)
        self.q_waves = self._recent_q_waves

    def _is_calm(self, rr: float) -> bool:
        if np.isnan(rr):
            return False
        rate_bpm = blur(60 * FS_HZ / rr, Q4)
        self._lowest_bpm = min(self._lowest_bpm, rate_bpm)
        if rate_bpm > self._lowest_bpm + p.RAISED_BPM:
            self._raised += 1
        elif self._raised < p.RAISED_EPOCHS:
            self._raised = 0
        return not self._raised


def levels(leads: Sequence[Lead]) -> Floats:
    """At J and at the ST point, by lead."""
    return np.array([[lead.st_j_uv for lead in leads], [lead.st_point_uv for lead in leads]])
