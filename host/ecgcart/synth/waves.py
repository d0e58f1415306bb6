"""The shape of each beat in the eight independent leads: I, II, V1...V6.

Times are ms from a beat's time, which is close to its R peak. Every wave starts and ends on the
baseline, so QRS onset, J and the end of T are exact. I and II share one QT, and therefore so do the
four leads derived from them.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .plan import Floats, Plan, ease
from .rhythm import BREATH_HZ, Rhythm

ONSET_MS = -40
J_MS = 48
Lobes = tuple[tuple[float, float, tuple[int, ...]], ...]  # start, end, µV in each lead

P_WAVE: Lobes = (  # in shares of the PR interval, from QRS onset
    (-1.0, -0.5, (40, 95, 55, 50, 45, 40, 35, 30)),
    (-0.85, -0.35, (55, 65, -45, 10, 30, 40, 45, 45)),
)
QRS: Lobes = (
    (ONSET_MS, -12, (-70, -90, 190, 330, 170, -40, -110, -100)),
    (-30, 10, (200, 260, 60, 420, 720, 700, 380, 200)),
    (-22, 26, (620, 1020, -820, -1000, -200, 950, 1300, 980)),
    (2, J_MS, (-140, -210, -420, -900, -800, -480, -270, -110)),
)
ECTOPIC: Lobes = (  # from the right ventricular outflow tract: wide, with a discordant T wave
    (-70, 40, (250, 1300, -1100, -1500, -700, 700, 1200, 1000)),
    (-20, 80, (380, 600, -500, -900, -700, 200, 550, 600)),
    (60, 290, (-190, -480, 400, 620, 380, -260, -440, -390)),
)
# Both blocks end the QRS this much later, and turn ST and T away from its late part.
BLOCK_DELAY_MS = 56
BLOCKED_J_MS = J_MS + BLOCK_DELAY_MS
LEFT_BLOCK: Lobes = (
    (ONSET_MS, 50, (520, 380, -1150, -1650, -1250, 150, 780, 800)),
    (5, BLOCKED_J_MS, (560, 300, -800, -1250, -1000, 250, 900, 950)),
)
RIGHT_BLOCK: Lobes = (*QRS, (15, BLOCKED_J_MS, (-330, -240, 1150, 950, 350, -300, -400, -360)))
BLOCKED_T_SHARE = ((-0.9, -0.4, 2.5, 1.2, 1.0, -0.2, -0.9, -1.2), (1, 1, -1.6, -0.5, -0.3, 1, 1, 1))
BLOCKED_J_UV = ((-70, -50, 130, 170, 130, -40, -100, -110), (0, 0, -90, -130, -90, 0, 0, 0))
T_UV = (250, 390, 170, 640, 600, 480, 380, 280)
J_REST_UV = (5, 10, 35, 70, 55, 20, 0, 0)
J_EFFORT_UV = (-10, -30, 0, -20, -35, -40, -35, -25)  # the upsloping depression of any effort
DEPRESSION_SHARE = (0.3, 0.7, -0.2, 0.0, 0.35, 0.8, 1.0, 0.85)
ELEVATION_SHARE = (0.0, 0.0, 0.3, 0.9, 1.0, 0.8, 0.2, 0.0)
DISPERSION_SHARE = (0.0, 0.0, -0.55, -0.65, -0.6, 0.3, 0.35, 0.3)  # spans exactly 1

QT_EXPONENT = 0.41  # between Fridericia's and Bazett's
TANGENT_SHARE = 5 / 6  # where the steepest tangent of `ease` meets the baseline
J_BLEND_MS = 24  # the ST level builds up over the end of the QRS
FLAT_ST_UV = 100  # a depression this deep makes the ST segment horizontal
FLAT_ST_SHARE = 0.45  # of the time from J to the T peak


@dataclass(frozen=True)
class Heart:
    """One row for each beat; a second axis, where there is one, is the lead."""

    rhythm: Rhythm
    left_block: NDArray[np.bool_]
    right_block: NDArray[np.bool_]
    gain: Floats
    j_ms: Floats
    pr_ms: Floats
    qt_ms: Floats  # from QRS onset to where the T wave's steepest tangent meets the baseline
    t_peak_ms: Floats
    t_rise_ms: Floats  # where the ST segment starts to climb into the T wave
    t_uv: Floats
    j_uv: Floats

    def beats_uv(self, beats: NDArray[np.intp], ms: Floats) -> Floats:
        """The given beats, each on its own, at `ms` (beats x times): beats x times x leads."""
        ectopic = self.rhythm.ectopic[beats]
        uv = _lobes(QRS, ms)
        for blocked, lobes in (self.left_block, LEFT_BLOCK), (self.right_block, RIGHT_BLOCK):
            uv[blocked[beats]] = _lobes(lobes, ms[blocked[beats]])
        uv += _lobes(P_WAVE, (ms - ONSET_MS) / self.pr_ms[beats, None])
        uv[ectopic] = _lobes(ECTOPIC, ms[ectopic])
        uv *= self.gain[beats, None]
        uv[~ectopic] += self._st_and_t(beats[~ectopic], ms[~ectopic]).swapaxes(1, 2)
        return uv

    def _st_and_t(self, beats: NDArray[np.intp], ms: Floats) -> Floats:
        """Beats x leads x times, in single precision: this is most of the rendering time."""
        shape = self.qt_ms, self.t_peak_ms, self.t_rise_ms, self.t_uv, self.j_uv
        qt_ms, peak_ms, rise_ms, t_uv, j_uv = (x[beats, :, None].astype(np.float32) for x in shape)
        ms = ms[:, None].astype(np.float32)
        fall_ms = (ONSET_MS + qt_ms - peak_ms) / TANGENT_SHARE
        climbed = np.clip((ms - rise_ms) / (peak_ms - rise_ms), 0, 1)
        rise = ease(climbed * (0.4 + 0.6 * climbed))  # a T wave rises more slowly than it falls
        st_uv = j_uv * ease((ms - self.j_ms[beats, :, None].astype(np.float32)) / J_BLEND_MS + 1)
        return np.asarray((st_uv + (t_uv - st_uv) * rise) * ease(1 - (ms - peak_ms) / fall_ms))


def make_heart(plan: Plan, rhythm: Rhythm) -> Heart:
    rng = np.random.default_rng([plan.seed, 1])
    time_s, rr_s = rhythm.time_s[:, None], rhythm.adapted_rr_s[:, None]
    effort, ischaemia = plan.effort(time_s), plan.ischaemia(time_s)
    breath = np.sin(math.tau * BREATH_HZ * time_s + rng.uniform(0, 2, len(T_UV)))
    gain = rng.uniform(0.88, 1.12, len(T_UV)) * (1 + 0.035 * breath)

    limb_qt_ms = plan.qtc_ms * rr_s**QT_EXPONENT
    spread_ms = plan.rest_dispersion_ms + ischaemia * (plan.dispersion_ms - plan.rest_dispersion_ms)
    qt_ms = limb_qt_ms + spread_ms * np.array(DISPERSION_SHARE)
    left = plan.rate_bpm(rhythm.time_s) >= plan.left_block_bpm
    right = (plan.rate_bpm(rhythm.time_s) >= plan.right_block_bpm) & ~left
    blocks = np.column_stack([left, right])
    j_ms = J_MS + BLOCK_DELAY_MS * blocks.sum(axis=1, keepdims=True, dtype=np.float64)
    qt_ms += (j_ms - J_MS) / 2
    t_peak_ms = j_ms + (ONSET_MS + qt_ms - j_ms) * 0.73
    t_uv = np.array(T_UV) * (1 + blocks @ (np.array(BLOCKED_T_SHARE) - 1))
    shift_uv = blocks @ np.array(BLOCKED_J_UV)
    shift_uv = shift_uv + ischaemia * plan.st_elevation_uv * np.array(ELEVATION_SHARE)

    depression_uv = ischaemia * plan.st_depression_uv * np.array(DEPRESSION_SHARE)
    flat = np.clip(depression_uv / FLAT_ST_UV, 0, 1)
    return Heart(
        rhythm,
        left,
        right,
        gain,
        j_ms,
        pr_ms=80 + 90 * np.minimum(rhythm.adapted_rr_s, 1.1),
        qt_ms=qt_ms,
        t_peak_ms=t_peak_ms,
        t_rise_ms=j_ms + flat * FLAT_ST_SHARE * (t_peak_ms - j_ms),
        t_uv=gain * t_uv * (1 - 0.15 * effort) * (1 - 0.2 * flat),
        j_uv=np.array(J_REST_UV)
        + effort * np.array(J_EFFORT_UV) * (1 - flat)
        - depression_uv
        + shift_uv,
    )


def _lobes(lobes: Lobes, x: Floats) -> Floats:
    shapes = [ease(1 - np.abs(2 * (x - start) / (end - start) - 1)) for start, end, _ in lobes]
    return np.stack(shapes, axis=-1) @ np.array([uv for _, _, uv in lobes], dtype=np.float64)
