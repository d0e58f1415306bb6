"""What a perfect analysis of a synthetic test would find."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .plan import Floats, Plan
from .render import FROM_I_AND_II, INDEPENDENT, lead_matrix
from .waves import J_MS, ONSET_MS, Heart


@dataclass(frozen=True)
class Truth:
    """One value for each beat, by lead where it is a dict. An ectopic beat's values are NaN.

    QT ends where the T wave's steepest tangent meets the baseline. ST is against the true baseline.
    """

    beat_s: Floats
    ectopic: NDArray[np.bool_]
    qt_ms: dict[str, Floats]
    qtd_ms: Floats  # longest minus shortest of the recording's leads
    st60_uv: dict[str, Floats]
    st80_uv: dict[str, Floats]
    qrs_onset_ms: float = ONSET_MS  # from a beat's time
    qrs_ms: float = J_MS - ONSET_MS  # without a block

    def mean(self, values: Floats, start_s: float, end_s: float) -> float:
        """Of the normal beats in a stretch, such as an epoch; NaN when it has none."""
        chosen = values[(self.beat_s >= start_s) & (self.beat_s < end_s) & ~self.ectopic]
        return float(chosen.mean()) if len(chosen) else float("nan")


def truth_of(plan: Plan, heart: Heart) -> Truth:
    ectopic = heart.rhythm.ectopic
    sources = [INDEPENDENT.index("I" if lead in FROM_I_AND_II else lead) for lead in plan.leads]
    qt_ms = heart.qt_ms[:, sources]
    st_ms = heart.j_ms + np.array([60, 80])
    st_uv = heart.beats_uv(np.arange(len(ectopic)), st_ms) @ lead_matrix(plan.leads)
    qt_ms[ectopic] = st_uv[ectopic] = np.nan
    return Truth(
        beat_s=heart.rhythm.time_s,
        ectopic=ectopic,
        qt_ms=dict(zip(plan.leads, qt_ms.T, strict=True)),
        qtd_ms=np.ptp(qt_ms, axis=1),
        st60_uv=dict(zip(plan.leads, st_uv[:, 0].T, strict=True)),
        st80_uv=dict(zip(plan.leads, st_uv[:, 1].T, strict=True)),
    )
