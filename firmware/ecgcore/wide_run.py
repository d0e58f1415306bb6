"""Marks wide beats, and keeps a sudden fast run of them from becoming the dominant shape."""

from .codes import NOISY
from .layout import EPOCH_FRAMES
from .matcher import Matcher
from .numbers import clamp, divide, percent
from .params import verdicts as p
from .params.beats import RR_LIMIT
from .params.detection import FIRST_RR


class WideRun:
    def __init__(self, matcher: Matcher) -> None:
        self._matcher = matcher
        self.restart()

    def restart(self) -> None:
        self._adopted = False  # the dominant shape came in as a run of wide beats
        self._lead = 0  # wide beats less other ones, since the last of the dominant shape
        self._frame = 0
        self._rr = self._usual = FIRST_RR  # since that beat, and before it
        self.holds = False  # a fast run is under way, and may not take over

    def add(self, detected: int, label: int, usual: int) -> bool:
        """Whether the beat that was just sorted is wide, and unlike those that came before."""
        matcher = self._matcher
        rr = min((matcher.frame - self._frame) % EPOCH_FRAMES, RR_LIMIT)
        self._frame = matcher.frame
        if matcher.lanes and not matcher.took_over:
            self._lead = 0
            self._rr = self._usual = usual
            self.holds = False
            return self._adopted
        frames = matcher.steep_frames(detected, p.WIDE_SLOPE_PCT)
        believable = matcher.familiar or (label != NOISY and frames < p.NOISE_SLOPE_FRAMES)
        wide = believable and frames >= p.WIDE_SLOPE_FRAMES
        self._lead = clamp(self._lead + (1 if wide else -1), 0, p.RUN_MEMORY)
        self._rr += divide(rr - self._rr, p.RUN_RR_MEMORY)
        running = self._lead >= p.RUN_BEATS and self._rr < p.FAST_RUN_RR
        self.holds = running and self._rr < percent(self._usual, p.ABRUPT_RR_PCT)
        if matcher.took_over:
            self._adopted = running and not self._adopted
            return self._adopted
        return wide
