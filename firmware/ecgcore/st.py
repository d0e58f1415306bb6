"""The ST segment of one lead. Traces and levels are Q4 µV."""

from .layout import FS_HZ
from .numbers import frame_of
from .params.course import ST_FRAMES
from .params.verdicts import J_MEAN_FRAMES, LEAST_R_UV, Q_FRAMES, Q_UV
from .params.waves import ST60_FRAMES, ST80_FRAMES, ST_MEAN_FRAMES, ST_SLOPE_FROM
from .port import Buffer, Kernels, const
from .records import Lead

ST_REACH = const(ST80_FRAMES + ST_MEAN_FRAMES)  # frames after J that are read


def measure_st(kernels: Kernels, trace: Buffer, level: int, lead: Lead) -> None:
    """The levels at J + 60 and J + 80 ms and the slope, from the lead's J point."""
    first_q4 = lead.j_q4 - ((ST_MEAN_FRAMES - 1) << 3)
    at_60 = kernels.mean(trace, first_q4 + (ST60_FRAMES << 4), ST_MEAN_FRAMES)
    at_80 = kernels.mean(trace, first_q4 + (ST80_FRAMES << 4), ST_MEAN_FRAMES)
    lead.level_uv = (level + 8) >> 4
    lead.st60_uv = (at_60 - level + 8) >> 4
    lead.st80_uv = (at_80 - level + 8) >> 4
    first = frame_of(lead.j_q4) + ST_SLOPE_FROM
    lead.st_slope_uv_s = _slope_uv_s(kernels, trace, first, ST80_FRAMES - ST_SLOPE_FROM + 1)


def measure_fixed_st(kernels: Kernels, trace: Buffer, level: int, j_q4: int, lead: Lead) -> None:
    """Pryor and Yanowitz's mean and slope over the 80 ms after the QRS."""
    lead.fixed_st_uv = (kernels.mean(trace, j_q4, ST_FRAMES) - level + 8) >> 4
    lead.fixed_slope_uv_s = _slope_uv_s(kernels, trace, frame_of(j_q4), ST_FRAMES)


def measure_st_point(
    kernels: Kernels, trace: Buffer, level: int, j_q4: int, after: int, lead: Lead
) -> None:
    """The guideline's readings: at J, and `after` frames later, with the slope up to there."""
    first_q4 = j_q4 + (after << 4) - ((ST_MEAN_FRAMES - 1) << 3)
    lead.st_j_uv = (kernels.mean(trace, j_q4, J_MEAN_FRAMES) - level + 8) >> 4
    lead.st_point_uv = (kernels.mean(trace, first_q4, ST_MEAN_FRAMES) - level + 8) >> 4
    first = frame_of(j_q4) + ST_SLOPE_FROM
    lead.st_point_slope_uv_s = _slope_uv_s(kernels, trace, first, after - ST_SLOPE_FROM + 1)


def has_q_wave(kernels: Kernels, trace: Buffer, level: int, onset: int) -> bool:
    return (
        trace[onset + Q_FRAMES] - level < -Q_UV << 4
        and trace[kernels.argmax(trace, onset, Q_FRAMES, 1)] - level < LEAST_R_UV << 4
    )


def _slope_uv_s(kernels: Kernels, trace: Buffer, first: int, count: int) -> int:
    """The least-squares slope. The moment is Q2 µV × half frames, and Σx² is n(n² − 1) / 12."""
    moment = kernels.moment(trace, first, count, 1)
    return kernels.scale(moment, 12 * FS_HZ // 8, count * (count * count - 1))
