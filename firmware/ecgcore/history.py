"""What is kept of each epoch for the end of the test. It holds the first `capacity`."""

from .layout import LEADS, MISSING, TREND_QT
from .numbers import clamp
from .params.course import DEEP_ST_UV, FLAT_SLOPE_UV_S, FLAT_ST_UV, ST_LANES
from .port import Kernels, const
from .records import Epoch
from .settings import Settings, leads_kept

# Three two-bit counts over the ST leads.
ST_READ = const(0)
ST_FLAT = const(2)
ST_DEEP = const(4)


class History:
    def __init__(self, kernels: Kernels, settings: Settings) -> None:
        self.capacity = capacity = settings.trend_epochs
        self.starts = _row_starts(settings)  # of each lead's epochs
        self.qt_q4 = kernels.uint16s(max(self.starts) + capacity)  # 0 where there is none
        self.rr_q4 = kernels.uint16s(capacity)
        self._st = bytearray(capacity)
        self._standard = settings.standard
        self.restart()

    def restart(self) -> None:
        self.count = 0
        self.overflowed = False
        self.later_rr_q4 = 0  # the shortest mean RR interval after the history was full

    def add(self, epoch: Epoch) -> None:
        rr_q4 = 0 if epoch.rr_q4 == MISSING else epoch.rr_q4
        index = self.count
        if index == self.capacity:
            self.overflowed = True
            if rr_q4:
                self.later_rr_q4 = min(self.later_rr_q4 or rr_q4, rr_q4)
            return
        self.count += 1
        self.rr_q4[index] = rr_q4
        for k in range(LEADS):
            lead = epoch.leads[k]
            self.qt_q4[self.starts[k] + index] = clamp(lead.qt_q4, 1, TREND_QT) * lead.trusted
        counts = 0
        for lane in ST_LANES:
            lead = epoch.leads[lane]
            if self._standard >> lane & 1 and lead.fixed_st_uv != MISSING:
                flat = lead.fixed_st_uv <= FLAT_ST_UV and lead.fixed_slope_uv_s < FLAT_SLOPE_UV_S
                deep = lead.fixed_st_uv <= DEEP_ST_UV
                counts += 1 << ST_READ | int(flat) << ST_FLAT | int(deep) << ST_DEEP
        self._st[index] = counts

    def st_count(self, index: int, kind: int) -> int:
        """How many of the ST leads were read, flat and depressed, or deeply depressed."""
        return self._st[index] >> kind & 3


def _row_starts(settings: Settings) -> list[int]:
    """Packed, the leads that cannot be measured share one empty row, the last."""
    kept = leads_kept(settings)
    rows = [kept.index(lead) if lead in kept else len(kept) for lead in range(LEADS)]
    return [row * settings.trend_epochs for row in rows]
