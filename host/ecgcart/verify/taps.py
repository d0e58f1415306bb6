"""The layout of each row that `probe` captures, and its decoding into one NumPy table per tap."""

from array import array
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ecgcore import records
from ecgcore.layout import BEAT_FRAMES, HOP_FRAMES, HOP_TICKS, LANES, LEADS
from ecgcore.params.beats import LAG_FRAMES, TEMPLATE_FRAMES

from .waypoint_probe import MOST_VALUES

Table = NDArray[Any]  # of a structured type
Row = Any  # of a Table
INT = "<i4"
BOOKKEEPING = ("tap", "take", "now")  # they start each row, and are no result

STAGES = (
    "condition",
    "envelope",
    "detect",
    "align",
    "average",
    "qrs",
    "st",
    "t_end",
    "angle",
    "trend",
)

_RECORDS = (
    records.Beat(),
    records.Lead(),
    records.Epoch(array("H")),
    records.TrendPoint(),
    records.StStage(),
    records.Summary(),
)
# The average beat has a tap of its own.
FIELDS = {type(it).__name__: tuple(name for name in vars(it) if name != "wave") for it in _RECORDS}


def _ints(names: str) -> list[Any]:
    return [(name, INT) for name in names.split()]


def _fields_of(value: Any) -> Any:
    if isinstance(value, int):
        return INT
    if isinstance(value, list):
        return (_fields_of(value[0]), (len(value),))
    return [(name, _fields_of(getattr(value, name))) for name in FIELDS[type(value).__name__]]


_SHAPE = [
    ("off_centre_q10", INT),
    ("axis", INT, LANES),
    ("slopes_q3", INT, (TEMPLATE_FRAMES, LANES)),
]
_QUALITY = ("quality_q8", INT, LANES)
_beat, _, _epoch, _point, _stage, _summary = map(_fields_of, _RECORDS)

# Each tap's stage and fields. Where one row holds several stages' work, see `stage_of`.
_TAPS: dict[str, tuple[str, list[Any]]] = {
    "signal": ("condition", [("uv", "<u2", (HOP_FRAMES, LANES)), ("state", INT, (7, LANES))]),
    "envelope": ("envelope", [_QUALITY, ("heights", INT, HOP_TICKS), ("bends", INT, HOP_TICKS)]),
    "detection": ("detect", _ints("frame upcoming height bend level")),
    "fit": (
        "align",
        [*_ints("frame lag"), _QUALITY, ("scores_q14", INT, 2 * LAG_FRAMES + 1), ("shape", _SHAPE)],
    ),
    "template": ("align", [*_ints("frame lag"), _QUALITY, ("shape", _SHAPE), ("after", _SHAPE)]),
    "takeover": ("align", []),
    "entry": ("align", _ints("frame lanes cycle following usual spread onset")),
    "weights": ("average", [("frame", INT), ("before", INT, LANES), ("after", INT, LANES)]),
    "Beat": ("align", _beat),
    "average": (
        "average",
        [
            *_ints("beats cycle new_shape no_ecg swaying late overrun"),
            ("noise_q4", INT, LANES),
            ("counts", INT, LANES),
            ("wave", "<u2", (BEAT_FRAMES, LANES)),
        ],
    ),
    "bounds": ("qrs", [*_ints("level_q4 onset_q4 j_q4"), ("reasons", INT, LEADS)]),
    "Epoch": ("t_end", _epoch),
    "pin": ("trend", _ints("lead qt_q4")),
    "TrendPoint": ("trend", _point),
    "StStage": ("trend", _stage),
    "Summary": ("trend", _summary),
    "wave": ("average", [("wave", "<u2", (BEAT_FRAMES, LANES))]),  # as its epoch reports it
    "waypoint": ("t_end", [*_ints("name index"), ("values", INT, MOST_VALUES)]),
}
NAMES = tuple(_TAPS)
RECORD_NAMES = tuple(name for name in NAMES if name in FIELDS)
TYPES = {
    name: np.dtype(_ints(" ".join(BOOKKEEPING)) + fields) for name, (_, fields) in _TAPS.items()
}
RECORD_WORDS = max(TYPES[name].itemsize for name in RECORD_NAMES) // 4

_EPOCH_FIELD_STAGES = {
    "align": ("rr_",),
    "average": ("beats", "saturated"),
    "qrs": ("onset_", "j_"),
    "st": ("st6", "st8", "st_", "fixed_", "level_"),
    "angle": ("cosine_",),
}


def stage_of(tap: str, field: str = "") -> str:
    if tap == "Epoch":
        for stage, starts in _EPOCH_FIELD_STAGES.items():
            if field.rpartition(".")[2].startswith(starts):
                return stage
    return _TAPS[tap][0]


def columns(table: Table, prefix: str = "") -> dict[str, NDArray[Any]]:
    """The fields by dotted name, nested ones included."""
    if table.dtype.names is None:
        return {prefix: table}
    return {
        path: column
        for name in table.dtype.names
        for path, column in columns(table[name], f"{prefix}.{name}".lstrip(".")).items()
    }


@dataclass(frozen=True)
class Taps:
    """One run of the core."""

    tables: dict[str, Table]
    order: NDArray[np.intp]  # the number of each row's tap, in the order that they were sent

    @classmethod
    def decode(cls, data: bytes | bytearray) -> "Taps":
        sizes = [TYPES[name].itemsize for name in NAMES]
        rows = [bytearray() for _ in NAMES]
        order = []
        at = 0
        while at < len(data):
            tap = data[at]
            rows[tap] += data[at : at + sizes[tap]]
            order.append(tap)
            at += sizes[tap]
        tables = {name: np.frombuffer(rows[k], TYPES[name]) for k, name in enumerate(NAMES)}
        return cls(tables, np.array(order, np.intp))

    def of_take(self, tap: str, take: int = 1) -> Table:
        table = self.tables[tap]
        return np.asarray(table[table["take"] == take])

    def turns(self, tap: str) -> NDArray[np.intp]:
        """Where each of a tap's rows came among all rows."""
        return np.flatnonzero(self.order == NAMES.index(tap))

    def latest(self, tap: str, before: str) -> NDArray[np.intp]:
        """For each row of the tap `before`, the index of the last row of `tap` sent by then."""
        return np.searchsorted(self.turns(tap), self.turns(before)) - 1
