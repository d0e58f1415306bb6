"""Wide beats, and the sudden fast runs of them that may not become the dominant shape."""

import numpy as np

from ecgcore.layout import EPOCH_FRAMES
from ecgcore.params import verdicts as p
from ecgcore.params.beats import RR_LIMIT
from ecgcore.params.detection import FIRST_RR

from .matcher import Candidate, Match
from .numbers import clip
from .rounding import Q4, blur


class WideRun:
    def __init__(self) -> None:
        self.holds = False
        self._adopted = False  # the dominant shape came in as a run
        self._lead = 0.0
        self._frame = 0
        self._rr = self._usual = float(FIRST_RR)

    def add(self, beat: Candidate, match: Match, noisy: bool, usual: float) -> bool:
        rr = min((match.frame - self._frame) % EPOCH_FRAMES, RR_LIMIT)
        self._frame = match.frame
        if match.lanes.any() and not match.took_over:
            self._lead, self._rr, self._usual, self.holds = 0, usual, usual, False
            return self._adopted
        frames = _steep_frames(beat)
        may_be_noise = not match.familiar and (noisy or frames >= p.NOISE_SLOPE_FRAMES)
        wide = frames >= p.WIDE_SLOPE_FRAMES and not may_be_noise
        self._lead = clip(self._lead + (1 if wide else -1), 0, p.RUN_MEMORY)
        self._rr += (rr - self._rr) / p.RUN_RR_MEMORY
        run_rr = blur(self._rr, 2.5)
        running = self._lead >= p.RUN_BEATS and run_rr < p.FAST_RUN_RR
        self.holds = running and run_rr < blur(self._usual, 1) * p.ABRUPT_RR_PCT / 100
        if match.took_over:
            wide = self._adopted = running and not self._adopted
        return wide


def _steep_frames(beat: Candidate) -> int:
    sizes = np.abs(beat.window) @ beat.quality
    level = blur(sizes.max() * p.WIDE_SLOPE_PCT / 100, sizes.max() / 2048 + Q4)
    steep = np.flatnonzero(sizes >= max(level, 0))
    return int(np.ptp(steep)) if len(steep) else 0
