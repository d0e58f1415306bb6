"""The ECG at rest, with which the verdicts compare the test.

The phases are settled only at the end, so rest is followed as it goes: it lasts until the first
stage's marker, or without one while the rate stays near its lowest.
"""

from . import codes
from .layout import FS_HZ, LEADS, MISSING, TREND_EPOCHS
from .numbers import divide
from .params import verdicts as p
from .port import Kernels
from .records import Epoch


class Rest:
    def __init__(self, kernels: Kernels) -> None:
        self._kernels = kernels
        self.j_uv = kernels.int32s(LEADS)
        self.point_uv = kernels.int32s(LEADS)
        # The same levels over the last few epochs, resting or not.
        self._recent_j_q4 = kernels.int32s(LEADS)
        self._recent_point_q4 = kernels.int32s(LEADS)
        self._recent_counts = kernels.int32s(LEADS)
        self._forms = kernels.int32s(len(codes.CONDUCTIONS))  # the epochs with each conduction
        self.restart()

    def restart(self) -> None:
        self._kernels.fill(self._recent_counts, 0, LEADS, 0)
        self._kernels.fill(self._forms, 0, len(codes.CONDUCTIONS), 0)
        self.stop = TREND_EPOCHS  # the first stage's marker, once it is known
        self.leads = 0  # those whose ST was measured
        self.depressed = 0
        self.q_waves = self._recent_q_waves = 0
        self._lowest_q4 = -MISSING
        self._count = self._raised = 0

    def add(self, epoch: Epoch) -> bool:
        """Take an epoch with the QRS of rest. True if it is itself resting.

        A test that starts with its first stage has a conduction, but no resting levels.
        """
        for k in range(LEADS if self.stop else 0):
            lead = epoch.leads[k]
            if lead.st_point_uv != MISSING:
                self._recent_counts[k] = count = min(self._recent_counts[k] + 1, p.REST_MEMORY)
                self._recent_j_q4[k] += divide((lead.st_j_uv << 4) - self._recent_j_q4[k], count)
                self._recent_point_q4[k] += divide(
                    (lead.st_point_uv << 4) - self._recent_point_q4[k], count
                )
        self._recent_q_waves = epoch.q_waves
        resting = self._is_calm(epoch.rr_q4) or self._count < p.LASTING_EPOCHS
        if resting:
            self.keep()
            self._count += 1
            self._forms[epoch.conduction] += 1
        return resting

    def keep(self) -> None:
        """The last few epochs become the resting ECG."""
        self.q_waves = self._recent_q_waves
        self.depressed = 0
        for k in range(LEADS):
            if self._recent_counts[k]:
                self.leads |= 1 << k
                self.j_uv[k] = divide(self._recent_j_q4[k], 16)
                self.point_uv[k] = divide(self._recent_point_q4[k], 16)
                self.depressed |= int(self.point_uv[k] <= -p.DEVIATION_UV) << k

    def objection(self) -> int:
        """The reason why no verdict applies to the conduction at rest, or 0."""
        forms = self._forms
        form = self._kernels.argmax(forms, codes.QRS_LEFT_BLOCK, 3, 1)
        against = self._kernels.total(forms, codes.QRS_LEFT_BLOCK, 3)
        if against == 0 or 2 * against < self._count:
            return 0
        if form == codes.QRS_PACED:
            return codes.PACED
        return codes.LEFT_BLOCK if form == codes.QRS_LEFT_BLOCK else codes.WIDE_QRS

    def blocked_leads(self) -> int:
        return p.RIGHT_CHEST if self._forms[codes.QRS_RIGHT_BLOCK] else 0

    def _is_calm(self, rr_q4: int) -> bool:
        if rr_q4 == MISSING:
            return False
        rate_q4 = divide(60 * FS_HZ << 8, rr_q4)
        self._lowest_q4 = min(self._lowest_q4, rate_q4)
        if rate_q4 > self._lowest_q4 + (p.RAISED_BPM << 4):
            self._raised += 1
            return False
        if self._raised < p.RAISED_EPOCHS:
            self._raised = 0
        return self._raised == 0
