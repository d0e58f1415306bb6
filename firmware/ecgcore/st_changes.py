"""Follows each lead's ST against rest, by the criteria of Fletcher et al. (2013)."""

from . import codes
from .layout import LEADS, MISSING
from .numbers import clamp
from .params import verdicts as p
from .port import Kernels
from .records import Epoch
from .rest import Rest


class Episode:
    """One kind of change. It counts once a lead has shown it in three readings running."""

    def __init__(self, kernels: Kernels) -> None:
        self._runs = kernels.int32s(LEADS)
        self._starts = kernels.int32s(LEADS)
        self._last_uv = kernels.int32s(LEADS)
        self._before_uv = kernels.int32s(LEADS)
        self.restart()

    def restart(self) -> None:
        self.leads = 0
        self.lead = self.size_uv = MISSING  # where it was largest, by a median of three readings
        self.onset = self.resolved = MISSING  # epochs
        self._present = 0  # the leads whose last reading showed it

    def see(self, lead: int, size_uv: int, index: int) -> None:
        if size_uv < p.DEVIATION_UV:
            self._present &= ~(1 << lead)
            return
        if not self._present >> lead & 1:
            self._present |= 1 << lead
            self._runs[lead] = 0
            self._starts[lead] = index
        self._runs[lead] += 1
        last_uv = self._last_uv[lead]
        before_uv = self._before_uv[lead]
        self._before_uv[lead] = last_uv
        self._last_uv[lead] = size_uv
        if self._runs[lead] >= p.LASTING_EPOCHS:
            self.leads |= 1 << lead
            if self.onset == MISSING or self._starts[lead] < self.onset:
                self.onset = self._starts[lead]
            self.resolved = MISSING
            median_uv = clamp(size_uv, min(last_uv, before_uv), max(last_uv, before_uv))
            if median_uv > self.size_uv:
                self.size_uv = median_uv
                self.lead = lead

    def close_epoch(self, read: int, index: int) -> None:
        """It has resolved when its largest lead can be read, and none that can still shows it."""
        open_now = self.leads and self.resolved == MISSING
        if open_now and read >> self.lead & 1 and not self._present & read & self.leads:
            self.resolved = index


class StChanges:
    def __init__(self, kernels: Kernels, rest: Rest) -> None:
        self._rest = rest
        self.episodes = [Episode(kernels) for _ in codes.ST_CHANGES]

    def restart(self) -> None:
        for episode in self.episodes:
            episode.restart()

    def add(self, epoch: Epoch, index: int, leads: int) -> int:
        """Return those of `leads` that could be read."""
        rest = self._rest
        episodes = self.episodes
        leads &= rest.leads & ~rest.blocked_leads()
        for k in range(LEADS):
            lead = epoch.leads[k]
            if lead.st_point_uv == MISSING or not leads >> k & 1:
                leads &= ~(1 << k)
                continue
            if not (p.NOT_FOR_DEPRESSION | rest.depressed) >> k & 1:
                # A lead that is raised at rest is depressed only below the isoelectric level.
                size_uv = min(rest.point_uv[k], 0) - lead.st_point_uv
                if min(rest.j_uv[k], 0) - lead.st_j_uv < p.J_FALL_UV:
                    size_uv = 0  # it is only an inverted T wave that has come closer
                flat = lead.st_point_slope_uv_s < p.HORIZONTAL_UV_S
                episodes[codes.DEPRESSION].see(k, size_uv if flat else 0, index)
                episodes[codes.UPSLOPING].see(k, size_uv, index)
            if not p.NOT_FOR_ELEVATION >> k & 1:
                # The T wave lifts the ST point as the rate rises, but it does not lift J.
                lasts = lead.st_point_uv - max(rest.point_uv[k], 0) >= p.DEVIATION_UV
                size_uv = lead.st_j_uv - max(rest.j_uv[k], 0) if lasts else 0
                kind = codes.Q_ELEVATION if rest.q_waves >> k & 1 else codes.ELEVATION
                episodes[kind].see(k, size_uv, index)
        for episode in episodes:
            episode.close_epoch(leads, index)
        return leads
