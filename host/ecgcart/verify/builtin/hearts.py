"""A beat in eight lanes, drawn at random, in which any one wave can be made unusual."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ecgcore.layout import LANES

from ...synth.plan import Floats, ease

Dice = np.random.Generator

# The heights of a T wave's first and second lobes, and how far apart they are, in T widths.
T_FORMS = {"single": (0, 1, 0), "biphasic": (-0.9, 1, 0.7), "notched": (1.1, 0.9, 0.7)}


def wave(ms: Floats, start: Any, top: Any, end: Any, hold: float = 0) -> Floats:
    """Rises from 0 to 1, stays there for `hold`, and falls."""
    return ease((ms - start) / (top - start)) - ease((ms - top - hold) / (end - top))


def spread(dice: Dice, low: float, high: float, size: int | None = None) -> Any:
    """Evenly on a log scale."""
    return np.exp(dice.uniform(np.log(low), np.log(high), size))


@dataclass(frozen=True)
class Heart:
    """Times are ms after the QRS onset. An array has a value for each lane."""

    r_uv: Floats
    s_uv: Floats
    t_uv: Floats
    st_uv: Floats
    p_uv: Floats
    qt_ms: Floats
    qrs_ms: float = 90
    pr_ms: float = 160
    t_width_ms: float = 200
    t_form: str = "single"
    u_share: float = 0  # of T
    flat_r_ms: float = 0  # R stays at its top for this long, and S at its bottom
    flat_s_ms: float = 0
    spike_uv: float = 0  # of a pacemaker, which ends `spike_ms` before the onset
    spike_ms: float = 10
    spike_width_ms: float = 4

    @classmethod
    def drawn(cls, dice: Dice, rr_ms: float = 900) -> "Heart":
        signs = dice.choice([1, 1, 1, -1], (2, LANES))
        qt_ms = 400 * (min(rr_ms, 1400) / 1000) ** 0.42
        return cls(
            r_uv=signs[0] * spread(dice, 400, 1600, LANES),
            s_uv=signs[0] * spread(dice, 100, 900, LANES),
            t_uv=signs[1] * spread(dice, 150, 500, LANES),
            st_uv=dice.normal(0, 30, LANES),
            p_uv=dice.uniform(40, 140, LANES),
            qt_ms=qt_ms + dice.normal(0, 8, LANES),
            t_width_ms=qt_ms / 2,
        )

    def scaled(self, gain: float) -> "Heart":
        sizes = ("r_uv", "s_uv", "t_uv", "st_uv", "p_uv")
        return replace(self, **{name: gain * getattr(self, name) for name in sizes})

    @property
    def width_ms(self) -> float:
        return self.qrs_ms + self.flat_r_ms + self.flat_s_ms

    def uv(self, time_ms: Floats) -> Floats:
        ms, width, j = time_ms[:, None], self.qrs_ms, self.width_ms
        r = wave(ms, 0, 0.35 * width, 0.7 * width, self.flat_r_ms)
        s = wave(ms - self.flat_r_ms, 0.4 * width, 0.7 * width, width, self.flat_s_ms)
        p = wave(ms + self.pr_ms, 0, 50, 95)
        st = wave(ms - j, -20, 0, 120, 90)
        spike = wave(ms + self.spike_ms, -self.spike_width_ms, -self.spike_width_ms / 2, 0)
        qrs = self.r_uv * r - self.s_uv * s + self.spike_uv * np.sign(self.r_uv) * spike
        return qrs + self.p_uv * p + self.st_uv * st + self.t_uv * self._t_and_u(ms - self.qt_ms)

    def _t_and_u(self, ms: Floats) -> Floats:
        """`ms` counts from the end of T."""
        first, second, apart = T_FORMS[self.t_form]
        width = self.t_width_ms / (1 + apart)
        lobes = (wave(ms + it * width, -width, -0.4 * width, 0) for it in (apart, 0))
        return first * next(lobes) + second * next(lobes) + self.u_share * wave(ms, 0, 80, 200)
