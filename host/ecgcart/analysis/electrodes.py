"""Tells from an average beat whether limb electrodes seem to be swapped.

Swapping the arms turns lead I over, and swapping the right arm with the left leg turns II over.
Neither touches the chest leads, and I and II normally go the way of V6. Swapping the left arm with
the left leg leaves a plausible ECG, and is not noticed.
"""

from collections.abc import Mapping
from itertools import islice
from statistics import mode

import numpy as np
from numpy.typing import NDArray

from ecgcore.layout import FS_HZ

from ..result import AverageBeat
from ..schema import EpochInfo

Trace = NDArray[np.float32]

FIRST_EPOCHS = 3
OPPOSED_COSINE = -0.45  # between two leads' QRS
P_SAMPLES = 90  # before the QRS
P_LEVEL_SAMPLES = 8
INVERTED_P_UV = -5  # the mean over those samples

ARMS = "lead I is upside down, as when the arm electrodes are swapped"
ARM_AND_LEG = "lead II is upside down, as when the right arm's electrode is swapped with a leg's"


def warning(epochs: Mapping[int, EpochInfo], averages: Mapping[int, AverageBeat]) -> str | None:
    """From the first epochs, so that it can be given while a test is still at rest."""
    signs = [_sign(epochs[k], beat) for k, beat in islice(averages.items(), FIRST_EPOCHS)]
    sign = mode(signs) if signs else None
    return sign and f"{sign}; if they are, the limb leads and their ST are wrong"


def _sign(epoch: EpochInfo, beat: AverageBeat) -> str | None:
    """A paced QRS may point anywhere."""
    onset_ms, qrs_ms, uv = epoch["qrs_onset_ms"], epoch["qrs_ms"], beat.uv
    if onset_ms is None or qrs_ms is None or epoch["conduction"] == "paced" or "I" not in uv:
        return None
    onset = round((onset_ms - beat.start_ms) * FS_HZ / 1000)
    qrs = {name: it[onset : onset + round(qrs_ms * FS_HZ / 1000)] for name, it in uv.items()}
    left = qrs.get("V6", qrs.get("V5"))
    if left is None:
        return ARMS if qrs["I"].sum() < 0 and _p_uv(uv["I"], onset) < INVERTED_P_UV else None
    # II is often opposed to V6 with the arms swapped too, or with a leftward axis; but then III
    # (which shows the true II) or I is not.
    if "II" in qrs and _opposed(qrs["II"], left) and qrs["II"] @ left < -abs(qrs["I"] @ left):
        return ARM_AND_LEG
    # In a wide QRS it may be V6 that points the unusual way.
    trusted = epoch["conduction"] in ("narrow", "right_block") or qrs["I"].sum() < 0
    return ARMS if trusted and _opposed(qrs["I"], left) else None


def _opposed(one: Trace, other: Trace) -> bool:
    return bool(one @ other < OPPOSED_COSINE * np.linalg.norm(one) * np.linalg.norm(other))


def _p_uv(trace: Trace, onset: int) -> float:
    """The mean before the QRS, against a line from the start of that stretch to PQ."""
    before = trace[max(onset - P_SAMPLES, 0) : onset]
    return float(before.mean() - before[:P_LEVEL_SAMPLES].mean() / 2)
