"""A QRS shape, and how well a beat fits it.

The composite lead is the shape's first principal component. Each beat that is learnt advances it by
one step of power iteration; each comparison turns down the lanes that are noisy just then.
"""

from .layout import LANES
from .numbers import clamp, percent, summit
from .params import beats as p
from .port import Buffer, Kernels
from .scratch import LAGS, WINDOW_FRAMES, Scratch


class Template:
    """Its methods read a window of slopes from `scratch.window`, centred on the detected beat."""

    def __init__(self, kernels: Kernels, scratch: Scratch, width: int) -> None:
        self._kernels = kernels
        self._scratch = scratch
        self._width = width
        self._slopes = kernels.int32s(p.TEMPLATE_FRAMES * width)
        self._axis = kernels.int32s(LANES)
        self._weights = kernels.int32s(LANES)
        self._errors = kernels.int32s(LANES)
        self._sizes = kernels.int32s(LANES)
        self._off_centre_q10 = 0
        self.support_q8 = 0  # the RR intervals before its beats, fading: early shapes gather less
        self.seen = 0  # the lanes in which it knows the shape
        self.lag = 0  # of the last fit, from 0 to LAGS − 1

    def seed(self, lag: int, quality: Buffer) -> None:
        """Start anew from one beat."""
        kernels = self._kernels
        window = self._scratch.window
        width = self._width
        kernels.copy(window, lag * width, p.TEMPLATE_FRAMES * width, self._slopes, 0)
        kernels.compare(
            window, lag, self._slopes, p.TEMPLATE_FRAMES, self._errors, self._sizes, width
        )
        for lane in range(LANES):
            self._weights[lane] = self._sizes[lane] * quality[lane]
            self._axis[lane] = 0
        self._axis[kernels.argmax(self._weights, 0, LANES, 1)] = 1 << 16
        self._refine(quality)

    def fits(self, quality: Buffer) -> bool:
        """Align the window with the template, leaving `lag`, and judge it."""
        kernels = self._kernels
        scratch = self._scratch
        width = self._width
        kernels.unit_axis(self._axis, quality, self._weights)
        kernels.project(scratch.window, WINDOW_FRAMES, self._weights, 0, scratch.composite, width)
        kernels.project(self._slopes, p.TEMPLATE_FRAMES, self._weights, 0, scratch.pattern, width)
        scores = scratch.scores
        kernels.correlate(scratch.composite, scratch.pattern, p.TEMPLATE_FRAMES, LAGS, scores)
        best = kernels.argmax(scores, 0, LAGS, 1)
        if scores[best] * 100 < p.ACCEPT_CORRELATION_PCT << 14:
            return False
        self.lag = self._centred_lag(scores, best)
        kernels.compare(
            scratch.window, best, self._slopes, p.TEMPLATE_FRAMES, self._errors, self._sizes, width
        )
        size = kernels.dot_lanes(self._sizes, quality)
        return kernels.dot_lanes(self._errors, quality) < percent(size, p.ACCEPT_MISMATCH_PCT)

    def showing_lanes(self) -> int:
        """The lanes in which the last fit found the QRS."""
        least = p.FLAT_LANE_UV * p.TEMPLATE_FRAMES
        return self._kernels.lanes_alike(self._errors, self._sizes, least, p.LANE_MISMATCH_PCT)

    def adopt(self, lanes: int) -> None:
        """Copy new lanes from the beat of the last fit, which the known lanes have aligned."""
        kernels = self._kernels
        gains_q8 = self._weights
        kernels.fill(gains_q8, 0, LANES, 1 << 8)
        kernels.keep_lanes(gains_q8, lanes, gains_q8)
        kernels.blend(
            self._scratch.window,
            self.lag,
            self._slopes,
            p.TEMPLATE_FRAMES,
            gains_q8,
            0,
            self._width,
        )
        self.seen |= lanes

    def learn(self, quality: Buffer) -> None:
        """Move towards the beat of the last fit."""
        self._kernels.blend(
            self._scratch.window,
            self.lag,
            self._slopes,
            p.TEMPLATE_FRAMES,
            quality,
            p.TEMPLATE_MEMORY_SHIFT,
            self._width,
        )
        self._refine(quality)

    def _centred_lag(self, scores: Buffer, best: int) -> int:
        """The best lag, leaning towards the one that centres the QRS so that it cannot creep."""
        if best == 0 or best == LAGS - 1:
            return best
        lag_q10 = (best << 10) + summit(scores, best, 1, 512)
        lean_q10 = clamp(self._off_centre_q10, -p.CENTRING_Q10, p.CENTRING_Q10)
        return (lag_q10 + lean_q10 + 512) >> 10

    def _refine(self, quality: Buffer) -> None:
        kernels = self._kernels
        composite = self._scratch.pattern
        width = self._width
        kernels.unit_axis(self._axis, quality, self._weights)
        kernels.project(self._slopes, p.TEMPLATE_FRAMES, self._weights, 0, composite, width)
        kernels.back_project(self._slopes, p.TEMPLATE_FRAMES, composite, self._axis, width)
        kernels.project(self._slopes, p.TEMPLATE_FRAMES, quality, 1, composite, width)
        self._off_centre_q10 = kernels.centroid(composite, p.TEMPLATE_FRAMES)
