"""The ST segment of one lead, whose PQ level is zero."""

from ecgcore.params import verdicts as v
from ecgcore.params import waves as p
from ecgcore.params.course import ST_FRAMES

from .numbers import Floats, mean_from, nearest
from .records import Lead
from .traces import slope_uv_s


def measure_st(trace: Floats, j: float, lead: Lead) -> None:
    first = j - (p.ST_MEAN_FRAMES - 1) / 2
    lead.st60_uv = mean_from(trace, first + p.ST60_FRAMES, p.ST_MEAN_FRAMES)
    lead.st80_uv = mean_from(trace, first + p.ST80_FRAMES, p.ST_MEAN_FRAMES)
    count = p.ST80_FRAMES - p.ST_SLOPE_FROM + 1
    lead.st_slope_uv_s = slope_uv_s(trace, nearest(j) + p.ST_SLOPE_FROM, count)


def measure_fixed_st(trace: Floats, j: float, lead: Lead) -> None:
    """Pryor and Yanowitz's mean and slope."""
    lead.fixed_st_uv = mean_from(trace, j, ST_FRAMES)
    lead.fixed_slope_uv_s = slope_uv_s(trace, nearest(j), ST_FRAMES)


def measure_st_point(trace: Floats, j: float, rr: float, lead: Lead) -> None:
    """The guideline's readings. With no rate, the earlier point is the safer."""
    after = p.ST80_FRAMES if 16 * rr >= v.FAST_RR_Q4 else p.ST60_FRAMES
    lead.st_j_uv = mean_from(trace, j, v.J_MEAN_FRAMES)
    lead.st_point_uv = mean_from(trace, j + after - (p.ST_MEAN_FRAMES - 1) / 2, p.ST_MEAN_FRAMES)
    first = nearest(j) + p.ST_SLOPE_FROM
    lead.st_point_slope_uv_s = slope_uv_s(trace, first, after - p.ST_SLOPE_FROM + 1)


def has_q_wave(trace: Floats, onset: float) -> bool:
    start = trace[nearest(onset) : nearest(onset) + v.Q_FRAMES + 1]
    return bool(start[-1] < -v.Q_UV and start[:-1].max() < v.LEAST_R_UV)
