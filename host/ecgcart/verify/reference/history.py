"""What each epoch can give to a verdict, and how its ST stands against rest."""

from collections.abc import Sequence

import numpy as np

from ecgcore import codes
from ecgcore.layout import LANES, LEADS
from ecgcore.params import verdicts as p

from .numbers import NAN, Flags, Floats, leads_in
from .records import Epoch
from .rest import Rest, levels


class History:
    def __init__(self, epochs: Sequence[Epoch], marker: int | None, standard: int) -> None:
        self.named = leads_in(standard)
        self.named[LANES:] = self.named[:2].all()
        self.rest = Rest(marker)
        self.changed = np.array([it.qrs_changed == 1 for it in epochs])
        self.overrun = np.array([it.reason == codes.WIDE_RUN for it in epochs])
        st_reasons = np.array([[lead.st_reason for lead in it.leads[:LANES]] for it in epochs])
        self.spoilt = (st_reasons == codes.ARTEFACT).sum(axis=1) > (st_reasons == 0).sum(axis=1)
        self.qt = np.array([[x.qt if x.trusted else NAN for x in it.leads] for it in epochs])
        self.qt[self.changed] = NAN
        self.has_qt = ~np.isnan(self.qt).all(axis=1) & ~self.spoilt

        # Epochs × leads: those read, and for each kind of change its size wherever it is sought.
        self.read = np.zeros((len(epochs), LEADS), bool)
        self.sizes_uv = np.full((len(codes.ST_CHANGES), len(epochs), LEADS), NAN)
        self.has_st = np.zeros(len(epochs), bool)
        for index, epoch in enumerate(epochs):
            if index == marker:
                self.sizes_uv[:] = NAN
            if self.rest.follow(index, epoch):
                self._compare(index, epoch)

    def hindrance(self, span: range) -> int:
        causes = {
            codes.CONDUCTION_CHANGED: self.changed,
            codes.WIDE_RUN: self.overrun,
            codes.ARTEFACT: self.spoilt,
        }
        return next((k for k, it in causes.items() if it[span].sum() >= p.LASTING_EPOCHS), 0)

    def shortage(self, span: range, has: Flags) -> int:
        hindrance = self.hindrance(span)
        enough = has[span].mean() >= 1 / 2 and hindrance != codes.CONDUCTION_CHANGED
        return 0 if enough else hindrance or codes.TOO_FEW_POINTS

    def _compare(self, index: int, epoch: Epoch) -> None:
        rest = self.rest
        j_uv, point_uv = levels(epoch.leads)
        at_rest = self.named & ~np.isnan(rest.point_uv)
        read = self.read[index] = at_rest & ~rest.blocked & ~np.isnan(point_uv)
        self.has_st[index] = covers(read) and read.sum() >= at_rest.sum() / 2

        fall_uv = np.minimum(rest.point_uv, 0) - point_uv
        fall_uv = fall_uv * (np.minimum(rest.j_uv, 0) - j_uv >= p.J_FALL_UV)
        flat = np.array([lead.st_point_slope_uv_s < p.HORIZONTAL_UV_S for lead in epoch.leads])
        rise_uv = (j_uv - rest.j_uv.clip(0)) * (point_uv - rest.point_uv.clip(0) >= p.DEVIATION_UV)
        may_fall = read & ~leads_in(p.NOT_FOR_DEPRESSION) & ~rest.depressed
        may_rise = read & ~leads_in(p.NOT_FOR_ELEVATION)
        kinds: dict[int, tuple[Floats, Flags]] = {
            codes.ELEVATION: (rise_uv, may_rise & ~rest.q_waves),
            codes.Q_ELEVATION: (rise_uv, may_rise & rest.q_waves),
            codes.DEPRESSION: (fall_uv * flat, may_fall),
            codes.UPSLOPING: (fall_uv, may_fall),
        }
        for kind, (size_uv, sought) in kinds.items():
            self.sizes_uv[kind, index, sought] = size_uv[sought]


def covers(leads: Flags) -> bool:
    return bool(leads[leads_in(p.V5)].all() or leads[leads_in(p.V4_AND_V6)].all())
