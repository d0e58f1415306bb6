"""The two integer least-squares parabolas against numpy.polyfit."""

import numpy as np
import pytest

from ecgcore.layout import TREND_EPOCHS, TREND_QT
from ecgcore.parabola import Parabola
from ecgcore.params.course import LEAST_FIT_POINTS
from ecgcore.trend_fit import TrendFit

COUNTS = [count for count in range(7, 64, 2) if count % 3]


class Plain:
    """The twins, with Python's integers in the arrays that the decisions read."""

    def __init__(self, twins):
        self.twins = twins

    def __getattr__(self, name):
        def call(*arguments):
            result = self.twins.call(name, arguments)
            for it in arguments:
                if isinstance(it, np.ndarray):
                    it[:] = it.tolist()
            return result

        return call


def test_the_t_wave_parabola(k, cases):
    """Samples are rounded to 1/4 µV, so each coefficient is off by 1/8 µV × Σ|its weights|."""
    for draw in cases(200):
        count, first = int(draw.rng.choice(COUNTS)), draw(0, 9)
        x = np.arange(count) - count // 2
        uv = np.polyval([*draw(-2500, 2500, 2), draw(-20000, 20000)], x / x[-1])
        trace = np.pad((16 * uv).astype(int) + draw(-16000, 16000, count), (first, 0))
        parabola = Parabola(k)
        parabola.fit(trace, first, count)

        a, b, c = np.polyfit(x, trace[first:] / 16, 2)
        slack_a, slack_b, _ = np.abs(np.linalg.pinv(np.vander(x, 3))).sum(axis=1) / 8
        slack_a, slack_b = slack_a + 2**-17, slack_b + 2**-13
        assert parabola.middle == first + count // 2
        assert abs(parabola.a_q16 / 2**16 - a) <= slack_a
        assert abs(parabola.b_q12 / 2**12 - b) <= slack_b
        assert abs(parabola.c_q4 / 16 - c) <= 1 / 16 + slack_a * np.mean(x**2)
        if abs(a) * x[-1] ** 2 > 100 and abs(vertex := -b / (2 * a)) < x[-1]:
            assert abs(parabola.vertex_q4() / 16 - parabola.middle - vertex) < 0.2
            assert abs(parabola.height_q4() / 16 - np.polyval([a, b, c], vertex)) < 0.6


def qt_trend(draw):
    """QT in eighths of a ms, with noise, outliers, scattered gaps and one long gap."""
    count = draw(LEAST_FIT_POINTS, TREND_EPOCHS)
    course = np.polyval(
        [draw(-600, 600), draw(-600, 600), draw(2400, 4400)], np.linspace(-1, 1, count)
    )
    series = course.astype(int) + draw(-80, 80, count)
    series[draw.rng.random(count) < 0.03] += draw(-1000, 1000)
    series[draw.rng.random(count) < draw.rng.random() * 0.7] = 0
    start = draw(0, count)
    series[start : start + draw(0, count // 2)] = 0
    return series


@pytest.mark.parametrize("pinned", [False, True])
def test_the_trend_parabola_with_gaps(k, cases, pinned):
    fitted = 0
    for draw in cases(120):
        series, first = qt_trend(draw), draw(0, 400)
        pin = draw(2400, 4400) if pinned else 0
        curve, kernels, stop = TrendFit(), Plain(k), first + len(series)
        stored = np.pad(series, (first, 1), constant_values=TREND_QT)
        curve.fit(kernels, np.zeros(9, object), stored, first, stop, pin)
        known = np.flatnonzero(series)
        assert bool(curve.span) == (len(known) >= LEAST_FIT_POINTS)
        if curve.span:
            x, y = np.append(known, len(series)), np.append(series[known], pin)
            weights = np.append(np.ones(len(known)), 1e7 * pinned)
            exact = np.polyval(np.polyfit(x, y, 2, w=weights), known[:: len(known) // 8])
            ours = [curve.at(k, first + at) for at in known[:: len(known) // 8]]
            # In eighths of a ms. u² has 14 bits, which tells when a far pin bends the parabola.
            assert np.abs(ours - exact).max() <= 1 + abs(curve.a_q6) / 64 * 2**-15
            assert not pinned or curve.at(k, stop) == pin
            fitted += 1
    assert fitted > 60
