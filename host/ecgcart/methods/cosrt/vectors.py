"""Section 2.1: the filters, and three orthogonal leads from the eight independent ones."""

import numpy as np
from scipy.ndimage import median_filter
from scipy.signal import butter, sosfiltfilt

from ecgcore.layout import FS_HZ
from ecgcore.params.waves import KORS_PCT

from ..signals import Mask, Signal, bridged, frames

BASELINE_FRAMES = frames(1000) + 1  # odd, so that the window has a middle
LOW_PASS_HZ = 48
LOW_PASS_ORDER = 6

# Rows X, Y, Z; columns I, II, V1...V6.
INVERSE_DOWER = np.array(  # Edenbrandt and Pahlm 1988
    [
        [0.156, -0.010, -0.172, -0.074, 0.122, 0.231, 0.239, 0.194],
        [-0.227, 0.887, 0.057, -0.019, -0.106, -0.022, 0.041, 0.048],
        [0.022, 0.102, -0.229, -0.310, -0.246, -0.063, 0.055, 0.108],
    ]
)
KORS = np.array(KORS_PCT) / 100  # Kors et al. 1990


def conditioned(uv: Signal) -> Signal:
    """The paper takes the median first, where noise and hum pull it towards the waves."""
    low_pass = butter(LOW_PASS_ORDER, LOW_PASS_HZ, fs=FS_HZ, output="sos")
    smooth = sosfiltfilt(low_pass, bridged(uv))
    level: Signal = smooth - median_filter(smooth, BASELINE_FRAMES, mode="reflect")
    return level


def transforms(uv: Signal, known: Mask) -> dict[str, Signal]:
    """The 3 × 8 matrix of each lead set, for `uv` of leads × frames."""
    whole = uv[:, known]
    left_singular = np.linalg.eigh(whole @ whole.T)[1][:, ::-1]
    return {"dower": INVERSE_DOWER, "kors": KORS, "svd": left_singular[:, :3].T}
