"""Converts the core's record of an epoch into the result's fields and units."""

from collections.abc import Mapping

import numpy as np

from ecgcore import codes
from ecgcore.layout import (
    BEAT_CENTRE,
    BEAT_FRAMES,
    EPOCH_FRAMES,
    FS_HZ,
    LANES,
    MISSING,
    WAVE_PER_UV,
    WAVE_ZERO,
)
from ecgcore.records import Epoch, Lead
from ecgcore.traces import DERIVED_HALVES

from ..result import AverageBeat, Construction
from ..schema import EpochInfo, LeadInfo
from .backends import as_array

EPOCH_S = EPOCH_FRAMES // FS_HZ
_MS_PER_Q4 = 1000 / FS_HZ / 16
_TENTHS_PER_Q4 = 10 * _MS_PER_Q4  # rounding to a whole number is much the faster
_CENTRE_Q4 = BEAT_CENTRE << 4
_LEADS_UV = np.vstack(  # from the lanes of an average; exact in float32
    [np.eye(LANES), np.pad(DERIVED_HALVES, ((0, 0), (0, LANES - 2))) / 2], dtype=np.float32
) / np.float32(WAVE_PER_UV)


def whole(value: int) -> int | None:
    return None if value == MISSING else value


def span_ms(q4: int) -> float | None:
    return None if q4 == MISSING else round(q4 * _TENTHS_PER_Q4) / 10


def position_ms(q4: int) -> float | None:
    """A position in the average beat, as ms from the beat's fiducial point."""
    return None if q4 == MISSING else round((q4 - _CENTRE_Q4) * _TENTHS_PER_Q4) / 10


def epoch_info(epoch: Epoch, start_s: float, leads: Mapping[str, int]) -> EpochInfo:
    """The phase and the stage are known only at the end of the test."""
    return {
        "start_s": start_s,
        "end_s": round(start_s + epoch.frames / FS_HZ, 3),
        "phase": "rest",
        "stage": None,
        "beats": epoch.beats,
        "hr_bpm": None if epoch.rr_q4 == MISSING else round(60_000 / _MS_PER_Q4 / epoch.rr_q4, 1),
        "qrs_onset_ms": position_ms(epoch.onset_q4),
        "qrs_ms": None if epoch.j_q4 == MISSING else span_ms(epoch.j_q4 - epoch.onset_q4),
        "qt_ms": span_ms(epoch.qt_q4),
        "reason": codes.REASONS[epoch.reason],
        "qtd_ms": span_ms(epoch.qtd_q4),
        "qt_sd_ms": span_ms(epoch.qt_sd_q4),
        "qtd_leads": epoch.qtd_leads,
        "qrs_t_cosine": None if epoch.cosine_q10 == MISSING else round(epoch.cosine_q10 / 1024, 3),
        "qt_uncertainty_ms": span_ms(epoch.error_q4),
        "conduction": codes.CONDUCTIONS[epoch.conduction],
        "qrs_changed": None if epoch.qrs_changed == MISSING else bool(epoch.qrs_changed),
        "leads": {name: _lead_info(epoch.leads[index]) for name, index in leads.items()},
    }


def average_beat(epoch: Epoch, leads: Mapping[str, int]) -> AverageBeat | None:
    shown = {name: k for name, k in leads.items() if epoch.leads[k].level_uv != MISSING}
    if not shown or not len(epoch.wave):
        return None
    lanes = (as_array(epoch.wave) - WAVE_ZERO).astype(np.float32).reshape(BEAT_FRAMES, LANES)
    traces = _LEADS_UV @ lanes.T
    traces -= np.array([[lead.level_uv] for lead in epoch.leads], np.float32)
    return AverageBeat(
        start_ms=-_CENTRE_Q4 * _MS_PER_Q4,
        uv={name: traces[k] for name, k in shown.items()},
        constructions={
            name: _construction(epoch.leads[k])
            for name, k in shown.items()
            if epoch.leads[k].qt_q4 != MISSING
        },
    )


def _lead_info(lead: Lead) -> LeadInfo:
    return {
        "qt_ms": span_ms(lead.qt_q4),
        "reason": codes.REASONS[lead.reason],
        "qt_uncertainty_ms": span_ms(lead.error_q4),
        "in_dispersion": bool(lead.trusted),
        "t_shape": codes.SHAPES[lead.shape],
        "t_uv": whole(lead.t_uv),
        "qrs_onset_ms": position_ms(lead.onset_q4),
        "qrs_end_ms": position_ms(lead.j_q4),
        "t_peak_ms": position_ms(lead.t_peak_q4),
        "st60_uv": whole(lead.st60_uv),
        "st80_uv": whole(lead.st80_uv),
        "st_slope_uv_s": whole(lead.st_slope_uv_s),
        "st_reason": codes.REASONS[lead.st_reason],
        "st_j_uv": whole(lead.st_j_uv),
        "st_point_uv": whole(lead.st_point_uv),
        "st_point_slope_uv_s": whole(lead.st_point_slope_uv_s),
    }


def _construction(lead: Lead) -> Construction:
    def point(q4: int, uv: int) -> tuple[float, float]:
        return (q4 - _CENTRE_Q4) * _MS_PER_Q4, uv

    return Construction(
        vertex=point(lead.vertex_q4, lead.vertex_uv),
        touch=point(lead.touch_q4, lead.touch_uv),
        end=point(lead.onset_q4 + lead.qt_q4, lead.zero_uv),
    )
