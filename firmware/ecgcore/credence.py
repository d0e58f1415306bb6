"""Whether an epoch's beats are believably a heart's.

The detector adapts to whatever it is given, so it finds beats in noise too. Those hardly stand out
from the signal between them, come at random and seldom look alike. A real ECG may have one or two
of these faults, and still be believed.
"""

from .detector import Peak
from .envelope import Envelope
from .layout import HOP_FRAMES, LANES
from .numbers import percent
from .params import beats as p
from .port import Kernels
from .rhythm import Rhythm


class Credence:
    def __init__(self, kernels: Kernels, envelope: Envelope) -> None:
        self._kernels = kernels
        self._envelope = envelope
        self.restart()

    def restart(self) -> None:
        self._beats = self._unlike = 0
        # Sums over the beats: at most 50 of 2^23.
        self._height = self._bend = self._background = self._lanes_q8 = 0

    def add(self, peak: Peak, dominant: bool) -> None:
        self._beats += 1
        self._unlike += not dominant
        self._height += peak.height
        self._bend += peak.bend
        self._background += self._envelope.background(peak.frame)
        self._lanes_q8 += self._kernels.total(self._envelope.quality(peak.frame), 0, LANES)

    def denies(self, rhythm: Rhythm) -> bool:
        """True if the beats since `restart` are noise, or P waves alone."""
        if self._beats == 0:
            return False
        scale = self._kernels.scale
        small = self._height < scale(self._lanes_q8, p.P_WAVE_UV * HOP_FRAMES, 256)
        if small and self._bend < percent(self._height, p.P_WAVE_BEND_PCT):
            return True
        doubt = min(scale(self._background, 1000, self._height), p.DOUBT_BACKGROUND_CAP)
        doubt += scale(rhythm.spread, p.DOUBT_IRREGULAR, rhythm.usual)
        doubt += scale(self._unlike, p.DOUBT_UNLIKE, self._beats)
        return doubt > p.DOUBT_LIMIT
