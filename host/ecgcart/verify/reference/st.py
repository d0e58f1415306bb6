"""The ST segment of one lead, whose PQ level is zero."""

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
