"""Whether an epoch's beats are believably a heart's."""

from dataclasses import dataclass

import numpy as np

from ecgcore.params import beats as p

from .rhythm import Rhythm
from .rounding import blur


@dataclass(frozen=True)
class Evidence:
    """Of one beat. The first three are sums over `lanes`, which is the sum of their weights."""

    height: float
    bend: float
    background: float
    lanes: float
    dominant: bool


def denies(beats: list[Evidence], rhythm: Rhythm) -> bool:
    """True if they are noise, or P waves alone."""
    if not beats:
        return False
    height, bend, background, lanes, alike = np.mean([[*vars(it).values()] for it in beats], axis=0)
    if height < p.P_WAVE_UV * lanes and bend < height * p.P_WAVE_BEND_PCT / 100:
        return True
    doubt = min(1000 * background / height, p.DOUBT_BACKGROUND_CAP)
    doubt += p.DOUBT_IRREGULAR * blur(rhythm.spread, 0.5) / rhythm.usual
    doubt += p.DOUBT_UNLIKE * (1 - alike)
    return bool(blur(doubt, 1.5) > p.DOUBT_LIMIT)
