"""A QRS shape, as frames × lanes of slopes, and how well a beat fits it."""

from dataclasses import dataclass, field

import numpy as np

from ecgcore.layout import LANES
from ecgcore.params import beats as p

from .numbers import Flags, Floats, clip, nearest, ratio, summit
from .rounding import Q4, blur

WINDOW_FRAMES = p.TEMPLATE_FRAMES + 2 * p.LAG_FRAMES
CENTRING_FRAMES = p.CENTRING_Q10 / 1024


@dataclass(frozen=True)
class Fit:
    lag: int  # into the window
    lanes: Flags  # those that show the shape


def centroid(slopes: Floats, quality: Floats) -> float:
    """Where the summed magnitudes are centred, from the middle frame."""
    sizes = np.abs(slopes) @ quality
    moment = float(sizes @ (np.arange(len(sizes)) - len(sizes) // 2))
    return blur(ratio(moment, sizes.sum()), 1 / 256)  # the core's sizes have 12 bits


def _lanes_alike(errors: Floats, sizes: Floats) -> Flags:
    moving = sizes / 2 > p.FLAT_LANE_UV
    return moving & (errors < sizes * p.LANE_MISMATCH_PCT / 100)


@dataclass
class Template:
    slopes: Floats
    axis: Floats  # the first principal component: the composite lead
    off_centre: float = 0
    support: float = 0
    seen: Flags = field(default_factory=lambda: np.ones(LANES, bool))  # where the shape is known

    @classmethod
    def seed(cls, slopes: Floats, quality: Floats, support: float) -> "Template":
        largest = np.argmax(np.abs(slopes).sum(axis=0) * quality)
        template = cls(slopes, np.eye(LANES)[largest], support=support, seen=quality > 0)
        template._refine(quality)
        return template

    def correlations(self, window: Floats, quality: Floats) -> Floats:
        """Özçakır's eq. 3.2 at each lag, on the composite leads."""
        weights = self.axis * quality**2
        beat, shape = window @ weights, self.slopes @ weights
        norms = np.sqrt(np.convolve(beat**2, np.ones(len(shape)), "valid") * (shape @ shape))
        scores = np.zeros(len(norms))
        return np.divide(np.correlate(beat, shape), norms, out=scores, where=norms > 0)

    def lanes(self, window: Floats | None = None, lag: int = 0) -> Flags:
        """Those in which a beat shows the shape; with no beat, those that have one."""
        return _lanes_alike(*self._mismatch(self.slopes if window is None else window, lag))

    def fit(self, window: Floats, quality: Floats) -> Fit | None:
        return self.judge(self.correlations(window, quality), window, quality)

    def judge(self, scores: Floats, window: Floats, quality: Floats) -> Fit | None:
        best = int(scores.argmax())
        if scores[best] < p.ACCEPT_CORRELATION_PCT / 100:
            return None
        errors, sizes = self._mismatch(window, best)
        if errors @ quality >= sizes @ quality * p.ACCEPT_MISMATCH_PCT / 100:
            return None
        return Fit(self._centred_lag(scores, best), _lanes_alike(errors, sizes))

    def adopt(self, window: Floats, lag: int, live: Flags) -> None:
        """Lanes that are new to it are taken as this beat has them."""
        beat = window[lag : lag + p.TEMPLATE_FRAMES]
        self.slopes = np.where(live & ~self.seen, beat, self.slopes)
        self.seen = self.seen | live

    def learn(self, window: Floats, lag: int, quality: Floats) -> None:
        beat = window[lag : lag + p.TEMPLATE_FRAMES]
        self.slopes = self.slopes + (beat - self.slopes) * quality / 2**p.TEMPLATE_MEMORY_SHIFT
        self._refine(quality)

    def _mismatch(self, window: Floats, lag: int) -> tuple[Floats, Floats]:
        """Each lane's mean |beat − template|, and its mean |beat| + |template|."""
        beat = window[lag : lag + p.TEMPLATE_FRAMES]
        errors = np.abs(beat - self.slopes).mean(axis=0)
        return blur(errors, Q4), blur((np.abs(beat) + np.abs(self.slopes)).mean(axis=0), Q4)

    def _centred_lag(self, scores: Floats, best: int) -> int:
        """The vertex of the correlation, leaning towards the lag that centres the QRS."""
        if best in (0, len(scores) - 1):
            return best
        vertex = blur(best + summit(scores, best), 1 / 1024)
        return nearest(vertex + clip(self.off_centre, -CENTRING_FRAMES, CENTRING_FRAMES))

    def _refine(self, quality: Floats) -> None:
        """One step of power iteration towards the first principal component."""
        axis = self.slopes.T @ self.slopes @ (self.axis * quality**2)
        self.axis = axis / (np.linalg.norm(axis) or 1)
        self.off_centre = centroid(self.slopes, quality)
