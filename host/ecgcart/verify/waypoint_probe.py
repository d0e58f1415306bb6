"""Captures the core's side of each waypoint, on CPython or on MicroPython.

`reference/waypoints.py` says what they are for. Like `probe`, this knows the core's private names.
"""

from ecgcore.layout import LEADS, MISSING
from ecgcore.params.t_end import P_POINTS
from ecgcore.params.t_network import CELLS, TERMS
from ecgcore.port import TYPE_CHECKING
from ecgcore.settings import THESIS

if TYPE_CHECKING:
    from collections.abc import Iterable
    from typing import Any

NAMES = (
    "P wave",
    "pace",
    "P wave's place",
    "cells",
    "weight",
    "terms",
    "landmark",
    "end",
    "downslope",
    "QT",
    "widened",
    "parabola",
)
MOST_VALUES = CELLS
WHOLE = LEADS  # the index of the whole beat
_LANDMARKS = 4


class _Placing:
    """The kernels, noting where a P wave was last subtracted."""

    def __init__(self, kernels: "Any") -> None:
        self._kernels = kernels
        self.place: tuple[int, ...] = ()

    def __getattr__(self, name: str) -> "Any":
        return getattr(self._kernels, name)

    def subtract_wave(self, *arguments: "Any") -> None:
        self.place = arguments[3:5]
        self._kernels.subtract_wave(*arguments)


class WaypointProbe:
    """Sends a row through `probe` each time the core passes a waypoint."""

    def __init__(self, core: "Any", probe: "Any") -> None:
        self._probe = probe
        self._lead = 0
        method = core._measurer._method
        probe.wrap(method, "measure", self._measure)
        if core._settings.profile == THESIS:
            self._after(method, "_fit", self._parabola)
        else:
            self._after(method._p_wave, "learn", self._p_wave)
            self._after(method._p_wave, "settle_pace", self._pace)
            self._after(method._p_wave, "subtract", self._place)
            method._p_wave._kernels = _Placing(method._p_wave._kernels)
            self._after(method._cells, "mark_landmarks", self._landmarks)
            self._after(method._network, "estimate_whole", self._whole)
            self._after(method._network, "estimate_lead", self._one_lead)
            self._after(method._shape, "describe", self._downslope)
            probe.wrap(method._leaps, "widen_q4", self._widen)

    def _after(self, owner: "Any", name: str, read: "Any") -> None:
        def hook(_: "Any", call: "Any", *arguments: "Any") -> "Any":
            answer = call(*arguments)
            read(owner, *arguments)
            return answer

        self._probe.wrap(owner, name, hook)

    def _send(self, name: str, index: int, values: "Iterable[int]") -> None:
        row = [NAMES.index(name), index]
        row.extend(values)
        self._probe.emit("waypoint", row + [MISSING] * (2 + MOST_VALUES - len(row)))

    def _measure(self, _: "Any", call: "Any", epoch: "Any", average: "Any", index: int) -> None:
        self._lead = index
        call(epoch, average, index)

    def _p_wave(self, p_wave: "Any", *_: "Any") -> None:
        first = self._lead * p_wave._stride
        self._send("P wave", self._lead, p_wave._points[first : first + P_POINTS])

    def _pace(self, p_wave: "Any") -> None:
        self._send("pace", WHOLE, [p_wave._pace_q10])

    def _place(self, p_wave: "Any", *_: "Any") -> None:
        self._send("P wave's place", WHOLE, p_wave._kernels.place)

    def _landmarks(self, cells: "Any", *arguments: "Any") -> None:
        marks = list(arguments[-1][0 : _LANDMARKS * cells.count])
        for landmark in range(_LANDMARKS):
            self._send("landmark", landmark, marks[landmark::_LANDMARKS])

    def _whole(self, network: "Any", *_: "Any") -> None:
        self._estimate(network, WHOLE)

    def _one_lead(self, network: "Any") -> None:
        cells = network._cells
        self._send("cells", self._lead, cells.levels_q10[0 : cells.count])
        self._send("weight", self._lead, [cells.weight_q13])
        self._estimate(network, self._lead)

    def _estimate(self, network: "Any", index: int) -> None:
        self._send("terms", index, network._terms_q10[0:TERMS])
        self._send("end", index, [network.end_q4, network.error_q4])

    def _downslope(self, shape: "Any", *_: "Any") -> None:
        self._send("downslope", self._lead, [shape.tangent_q4, shape.fall_q4])

    def _widen(self, _: "Any", call: "Any", index: int, qt_q4: int, error_q4: int) -> int:
        widened_q4: int = call(index, qt_q4, error_q4)
        self._send("QT", index, [qt_q4, error_q4])
        self._send("widened", index, [widened_q4])
        return widened_q4

    def _parabola(self, method: "Any", _trace: "Any", _fine: "Any", peak: int, _sign: int) -> None:
        it = method._parabola
        slope_q12 = it.b_q12 + it.a_q16 * (peak - it.middle) // 8
        self._send("parabola", self._lead, [it.a_q16, slope_q12])
