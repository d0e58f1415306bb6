"""The ST verdict of Pryor and Yanowitz."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ecgcore import codes
from ecgcore.layout import EPOCH_FRAMES, FS_HZ
from ecgcore.params import course as p

from .numbers import NAN
from .phases import Phases
from .records import Epoch, Verdict

MINUTE_EPOCHS = 60 * FS_HZ // EPOCH_FRAMES


def judge(epochs: Sequence[Epoch], phases: Phases, standard: int) -> Verdict:
    if phases.reason:
        return Verdict(codes.INDETERMINATE, phases.reason, NAN)
    leads = [[it.leads[lane] for lane in p.ST_LANES if standard >> lane & 1] for it in epochs]
    levels = np.array([[lead.fixed_st_uv for lead in row] for row in leads])
    slopes = np.array([[lead.fixed_slope_uv_s for lead in row] for row in leads])
    read = (~np.isnan(levels)).sum(axis=1)
    deep = (levels <= p.DEEP_ST_UV).sum(axis=1)
    flat = ((levels <= p.FLAT_ST_UV) & (slopes < p.FLAT_SLOPE_UV_S)).sum(axis=1)

    def sample(start: int, stop: int) -> int:
        """The latest of a stage's last epochs with the most leads."""
        return max(range(start, stop)[::-1][: p.STAGE_LOOK_BACK], key=lambda at: read[at])

    peak = phases.exercise.stop
    findings = read_at_peak = 0
    starts = [min(start, peak) for start in phases.stages]
    for number, (start, stop) in enumerate(pairwise([*starts, peak]), 1):
        if start < stop:
            at = sample(start, stop)
            findings += deep[at] + flat[at] * (number >= p.FLAT_FROM_STAGE)
            read_at_peak = read[at]
    for minute in p.RECOVERY_MINUTES:
        if (stop := peak + minute * MINUTE_EPOCHS) <= len(epochs):
            at = sample(stop - MINUTE_EPOCHS, stop)
            findings += deep[at] + flat[at]

    if findings >= p.POSITIVE_FINDINGS:
        return Verdict(codes.POSITIVE, 0, float(findings))
    if len(phases.exercise) < p.LEAST_FIT_POINTS:
        return Verdict(codes.INDETERMINATE, codes.TOO_LITTLE_DATA, NAN)
    if read_at_peak < len(p.ST_LANES):
        return Verdict(codes.INDETERMINATE, codes.TOO_FEW_LEADS, NAN)
    return Verdict(codes.NEGATIVE, 0, float(findings))
