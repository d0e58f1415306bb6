"""The ST verdict of Pryor and Yanowitz."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from ecgcore import codes
from ecgcore.layout import EPOCH_FRAMES, FS_HZ
from ecgcore.params import course as p

from .guideline import is_depressed_at_rest
from .history import History
from .numbers import NAN
from .phases import Phases
from .records import Epoch, StStage, Verdict

MINUTE_EPOCHS = 60 * FS_HZ // EPOCH_FRAMES


def judge(
    epochs: Sequence[Epoch], history: History, phases: Phases
) -> tuple[Verdict, list[StStage]]:
    leads = [[it.leads[lane] for lane in p.ST_LANES if history.named[lane]] for it in epochs]
    levels = np.array([[lead.fixed_st_uv for lead in row] for row in leads], float)
    slopes = np.array([[lead.fixed_slope_uv_s for lead in row] for row in leads])
    levels[history.changed] = NAN
    read = (~np.isnan(levels)).sum(axis=1)
    deep = (levels <= p.DEEP_ST_UV).sum(axis=1)
    flat = ((levels <= p.FLAT_ST_UV) & (slopes < p.FLAT_SLOPE_UV_S)).sum(axis=1)

    stages = []
    for number, span in _spans(phases, len(epochs)):
        at = max(span[::-1][: p.STAGE_LOOK_BACK], key=lambda at: read[at])  # the latest best
        findings = deep[at] + flat[at] * (number < 0 or number >= p.FLAT_FROM_STAGE)
        stages.append(StStage(number, span.start, at, findings if number and read[at] else NAN))
    read_in_exercise = [read[it.index] for it in stages if it.stage > 0]
    total = float(np.nansum([it.findings for it in stages]))
    at_rest = slice(phases.exercise.start)
    abnormal = np.count_nonzero((deep + flat)[at_rest]) > np.count_nonzero(read[at_rest]) / 2
    depressed = codes.RESTING_DEPRESSION if abnormal or is_depressed_at_rest(history) else 0
    if reason := phases.reason or history.rest.objection or depressed:
        return Verdict(codes.INDETERMINATE, reason, NAN), stages
    read_at_peak = read_in_exercise[-1] if read_in_exercise else 0
    return _verdict(phases, total, read_at_peak, history.hindrance(phases.late)), stages


def _spans(phases: Phases, count: int) -> Iterator[tuple[int, range]]:
    """The number and the epochs of rest, of each stage, and of the minutes of recovery."""
    exercise = phases.exercise
    if rest := range(exercise.start if exercise else count):
        yield 0, rest
    if not exercise:
        return
    starts = [min(start, exercise.stop) for start in phases.stages]
    for number, (start, stop) in enumerate(pairwise([*starts, exercise.stop]), 1):
        if start < stop:
            yield number, range(start, stop)
    for minute in p.RECOVERY_MINUTES:
        if (stop := exercise.stop + minute * MINUTE_EPOCHS) <= count:
            yield -minute, range(stop - MINUTE_EPOCHS, stop)


def _verdict(phases: Phases, findings: float, read_at_peak: int, hindrance: int) -> Verdict:
    if findings >= p.POSITIVE_FINDINGS:
        return Verdict(codes.POSITIVE, 0, findings)
    if len(phases.exercise) < p.LEAST_FIT_POINTS:
        return Verdict(codes.INDETERMINATE, codes.TOO_LITTLE_DATA, NAN)
    if read_at_peak < len(p.ST_LANES) or hindrance == codes.CONDUCTION_CHANGED:
        return Verdict(codes.INDETERMINATE, hindrance or codes.TOO_FEW_LEADS, NAN)
    return Verdict(codes.NEGATIVE, 0, findings)
