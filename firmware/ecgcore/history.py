"""What is kept of each epoch for the end of the test. It holds the first `capacity`."""

from . import codes
from .layout import LANES, LEADS, MISSING, TREND_QT
from .numbers import bits, clamp
from .params.course import DEEP_ST_UV, FLAT_SLOPE_UV_S, FLAT_ST_UV, ST_LANES
from .params.verdicts import LASTING_EPOCHS, V4_AND_V6, V5
from .port import Kernels, const
from .records import Epoch
from .rest import Rest
from .settings import Settings, leads_kept
from .st_changes import StChanges

# Three two-bit counts over the ST leads.
ST_READ = const(0)
ST_FLAT = const(2)
ST_DEEP = const(4)

# What an epoch can give to a verdict, and what may have kept it from doing so.
HAS_QT = const(1)
HAS_ST = const(2)
_CHANGED = const(4)
_OVERRUN = const(8)
_ARTEFACT = const(16)


class History:
    def __init__(self, kernels: Kernels, settings: Settings) -> None:
        self.capacity = capacity = settings.trend_epochs
        self.starts = _row_starts(settings)  # of each lead's epochs
        self.qt_q4 = kernels.uint16s(max(self.starts) + capacity)  # 0 where there is none
        self.rr_q4 = kernels.uint16s(capacity)
        self._st = bytearray(capacity)
        self._flags = bytearray(capacity)
        self.leads = settings.standard  # those that are known by name
        if self.leads & 3 == 3:
            self.leads |= (1 << LEADS) - (1 << LANES)
        self.rest = Rest(kernels)
        self.st_changes = StChanges(kernels, self.rest)
        self.restart()

    def restart(self) -> None:
        self.rest.restart()
        self.st_changes.restart()
        self.count = 0
        self.overflowed = False
        self.later_rr_q4 = 0  # the shortest mean RR interval after the history was full

    def add(self, epoch: Epoch) -> None:
        """An epoch with another QRS than that of rest gives its rate, and nothing else."""
        overrun = epoch.reason == codes.WIDE_RUN
        rr_q4 = 0 if epoch.rr_q4 == MISSING or overrun else epoch.rr_q4
        index = self.count
        if index == self.capacity:
            self.overflowed = True
            if rr_q4:
                self.later_rr_q4 = min(self.later_rr_q4 or rr_q4, rr_q4)
            return
        self.count += 1
        self.rr_q4[index] = rr_q4
        usual = epoch.qrs_changed != 1
        trusted = 0
        for k in range(LEADS):
            lead = epoch.leads[k]
            kept = lead.trusted if usual else 0
            self.qt_q4[self.starts[k] + index] = clamp(lead.qt_q4, 1, TREND_QT) * kept
            trusted += kept
        counts = 0
        for lane in ST_LANES:
            lead = epoch.leads[lane]
            if usual and self.leads >> lane & 1 and lead.fixed_st_uv != MISSING:
                flat = lead.fixed_st_uv <= FLAT_ST_UV and lead.fixed_slope_uv_s < FLAT_SLOPE_UV_S
                deep = lead.fixed_st_uv <= DEEP_ST_UV
                counts += 1 << ST_READ | int(flat) << ST_FLAT | int(deep) << ST_DEEP
        self._st[index] = counts
        flags = _OVERRUN if overrun else 0 if usual else _CHANGED
        flags |= _ARTEFACT if _is_spoilt(epoch) else HAS_QT if trusted else 0
        self._flags[index] = flags | self._follow_st(epoch, index)

    def shortage(self, first: int, stop: int, needed: int) -> int:
        """Why not, unless half of these epochs have what is `needed` and the QRS held."""
        reason = self.hindrance(first, stop)
        if (
            reason == codes.CONDUCTION_CHANGED
            or 2 * self._tally(first, stop, needed) < stop - first
        ):
            return reason or codes.TOO_FEW_POINTS
        return 0

    def hindrance(self, first: int, stop: int) -> int:
        """What stood in the way for half a minute of these epochs, or 0."""
        if self._tally(first, stop, _CHANGED) >= LASTING_EPOCHS:
            return codes.CONDUCTION_CHANGED
        if self._tally(first, stop, _OVERRUN) >= LASTING_EPOCHS:
            return codes.WIDE_RUN
        return codes.ARTEFACT if self._tally(first, stop, _ARTEFACT) >= LASTING_EPOCHS else 0

    def st_count(self, index: int, kind: int) -> int:
        """How many of the ST leads were read, flat and depressed, or deeply depressed."""
        return self._st[index] >> kind & 3

    def _tally(self, first: int, stop: int, flag: int) -> int:
        count = 0
        for index in range(first, stop):
            if self._flags[index] & flag:
                count += 1
        return count

    def _follow_st(self, epoch: Epoch, index: int) -> int:
        """HAS_ST if enough leads could be compared with rest."""
        rest = self.rest
        if index == rest.stop:
            rest.keep()
            self.st_changes.restart()
        if epoch.qrs_changed != 0:
            return 0
        if (index < rest.stop or rest.stop == 0) and rest.add(epoch):
            return 0
        read = self.st_changes.add(epoch, index, self.leads)
        return HAS_ST if covers(read) and 2 * bits(read) >= bits(rest.leads & self.leads) else 0


def covers(leads: int) -> bool:
    """Whether these leads are enough to call ST negative."""
    return leads & V5 != 0 or leads & V4_AND_V6 == V4_AND_V6


def _is_spoilt(epoch: Epoch) -> bool:
    """Whether artefact cost most of the lanes their ST."""
    balance = 0
    for lane in range(LANES):
        reason = epoch.leads[lane].st_reason
        balance += 1 if reason == codes.ARTEFACT else 0 if reason else -1
    return balance > 0


def _row_starts(settings: Settings) -> list[int]:
    """Packed, the leads that cannot be measured share one empty row, the last."""
    kept = leads_kept(settings)
    rows = [kept.index(lead) if lead in kept else len(kept) for lead in range(LEADS)]
    return [row * settings.trend_epochs for row in rows]
