"""RR intervals: the usual one, which are doubtful, and their corrected mean."""

import math
from statistics import fmean

from ecgcore.layout import EPOCH_FRAMES
from ecgcore.params import beats as p
from ecgcore.params.detection import FIRST_RR

from .numbers import NAN, clip


class Rhythm:
    def __init__(self) -> None:
        self.usual = float(FIRST_RR)
        self.spread = 0.0
        self._seen = 0
        self.restart()

    def restart(self) -> None:
        self.last = -math.inf
        self._corrected: list[float] = []
        self._interruptions = 0

    def interrupt(self) -> None:
        """Noise came in place of a beat, so the intervals on both sides are unknown."""
        self.last = -math.inf
        self._interruptions += 1

    def since_last(self, frame: int) -> float:
        """NaN if there was no beat lately."""
        return frame - self.last if frame - self.last <= EPOCH_FRAMES else NAN

    def add(self, frame: int) -> bool:
        """Count a beat. True if it is premature."""
        rr = frame - self.last
        self.last = frame
        if rr > p.RR_LIMIT:
            return False
        usual = self.usual if self._seen else rr
        doubt = max(usual * p.RR_DOUBT_PCT, self.spread * p.RR_DOUBT_SPREADS_PCT) / 100
        doubtful = self._seen >= p.LEAST_BEATS and abs(rr - usual) > doubt
        self._corrected.append(usual if doubtful else rr)

        self._seen += 1
        off = clip(rr - usual, -usual / 2, usual / 2)
        self.usual = usual + off / min(self._seen, p.RR_MEMORY)
        self.spread += (abs(off) - self.spread) / min(self._seen, p.RR_SPREAD_MEMORY)
        return doubtful and rr < usual

    def close_epoch(self) -> float:
        mean = fmean(self._corrected) if len(self._corrected) > self._interruptions else NAN
        self._corrected, self._interruptions = [], 0
        return mean
