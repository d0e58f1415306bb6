"""The least-squares parabola through one phase of a lead's QT trend, gaps left out."""

from .numbers import clamp, divide
from .params.course import LEAST_FIT_POINTS, REJECT_PCT
from .port import Buffer, Kernels, const

_ONE_Q20 = const(1 << 20)
_LIMIT_Q6 = const(1 << 22)  # of a coefficient, as `fit_curve` needs
_FIELDS = const(5)

# The sums that `fit_moments` leaves, with v = u².
_N = const(0)
_U = const(1)
_V = const(2)
_UU = const(3)
_UV = const(4)
_VV = const(5)
_Y = const(6)
_YU = const(7)
_YV = const(8)


class TrendFit:
    """y = a·u² + b·u + c, where u = (position − origin) / span stays within ±1."""

    def __init__(self) -> None:
        self.origin = 0
        self.span = 0  # 0 when there were too few points to fit
        self.a_q6 = 0
        self.b_q6 = 0
        self.c_q6 = 0

    def fit(
        self, kernels: Kernels, sums: Buffer, series: Buffer, first: int, stop: int, pin: int
    ) -> None:
        """Fit series[first:stop]. Unless `pin` is 0, the parabola takes that value at `stop`."""
        self.origin = stop if pin else (first + stop) >> 1
        self.span = max(1, self.origin - first, stop - self.origin)
        kernels.fit_moments(series, first, stop - first, self.origin, self.span, pin, sums)
        count = sums[_N]
        if count < LEAST_FIT_POINTS:
            self.span = 0
        elif pin:
            self._solve(kernels, sums)
            self.c_q6 = pin << 6
        else:
            mean = divide(sums[_Y], count << 6)
            kernels.fit_moments(series, first, stop - first, self.origin, self.span, mean, sums)
            _take_out_means(kernels, sums)
            self._solve(kernels, sums)
            c_q6 = (mean << 6) + divide(sums[_Y], count)
            c_q6 -= kernels.scale(self.b_q6, sums[_U], count << 20)
            c_q6 -= kernels.scale(self.a_q6, sums[_V], count << 20)
            self.c_q6 = clamp(c_q6, -_LIMIT_Q6, _LIMIT_Q6)

    def save(self, store: Buffer, slot: int) -> None:
        at = slot * _FIELDS
        store[at] = self.origin
        store[at + 1] = self.span
        store[at + 2] = self.a_q6
        store[at + 3] = self.b_q6
        store[at + 4] = self.c_q6

    def load(self, store: Buffer, slot: int) -> None:
        at = slot * _FIELDS
        self.origin = store[at]
        self.span = store[at + 1]
        self.a_q6 = store[at + 2]
        self.b_q6 = store[at + 3]
        self.c_q6 = store[at + 4]

    def at(self, kernels: Kernels, position: int) -> int:
        offset = position - self.origin
        return kernels.fit_curve(offset, self.span, self.a_q6, self.b_q6, self.c_q6)

    def reject(self, kernels: Kernels, series: Buffer, first: int, stop: int) -> None:
        """Throw out what lies off the parabola. Without one, that is everything."""
        count = stop - first
        if self.span:
            kernels.reject(
                series,
                first,
                count,
                self.origin,
                self.span,
                self.a_q6,
                self.b_q6,
                self.c_q6,
                REJECT_PCT,
            )
        else:
            kernels.reject(series, first, count, first, count, 0, 0, 0, 0)

    def _solve(self, kernels: Kernels, sums: Buffer) -> None:
        """Σu²·b + Σuv·a = Σyu and Σuv·b + Σv²·a = Σyv, by elimination."""
        uu = sums[_UU]
        uv = sums[_UV]
        pivot = sums[_VV] - kernels.scale(uv, uv, uu)
        a_q6 = kernels.scale(sums[_YV] - kernels.scale(sums[_YU], uv, uu), _ONE_Q20, pivot)
        self.a_q6 = clamp(a_q6, -_LIMIT_Q6, _LIMIT_Q6)
        b_q6 = clamp(kernels.scale(sums[_YU], _ONE_Q20, uu), -_LIMIT_Q6 << 6, _LIMIT_Q6 << 6)
        self.b_q6 = clamp(b_q6 - kernels.scale(self.a_q6, uv, uu), -_LIMIT_Q6, _LIMIT_Q6)


def _take_out_means(kernels: Kernels, sums: Buffer) -> None:
    """Eliminate c from the three normal equations."""
    whole = sums[_N] << 20
    sums[_UU] -= kernels.scale(sums[_U], sums[_U], whole)
    sums[_UV] -= kernels.scale(sums[_U], sums[_V], whole)
    sums[_VV] -= kernels.scale(sums[_V], sums[_V], whole)
    sums[_YU] -= kernels.scale(sums[_U], sums[_Y], whole)
    sums[_YV] -= kernels.scale(sums[_V], sums[_Y], whole)
