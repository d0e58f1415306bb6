"""What an analysis returns."""

import json
from dataclasses import dataclass, field
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from .recording import Recording
from .schema import ResultInfo

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame


@dataclass(frozen=True)
class Construction:
    """How one T end was found. Times are ms from a beat's time, levels µV as in `AverageBeat`.

    The parabola has its vertex and passes through `touch`; the tangent runs from there to `end`.
    """

    vertex: tuple[float, float]
    touch: tuple[float, float]
    end: tuple[float, float]


@dataclass(frozen=True)
class AverageBeat:
    """One epoch's unfiltered average, each lead against its own isoelectric level."""

    start_ms: float  # of the first sample, from a beat's time; samples are 2 ms apart
    uv: dict[str, NDArray[np.float32]]  # leads without a signal are left out
    constructions: dict[str, Construction]


@dataclass(frozen=True)
class Origin:
    """Where a result's signal is. A file is opened again when needed; anything else is `held`."""

    opening: dict[str, Any] = field(default_factory=dict)  # the arguments of `open_recording`
    stamps: dict[Path, object] = field(default_factory=dict)  # to tell that a file has changed
    held: Recording | None = None
    command: tuple[str, ...] = ()  # the words after `ecgcart` that repeat the analysis
    subfolder: str = ""  # for a corrected result, where it must not replace this one

    def __getstate__(self) -> dict[str, Any]:
        """A recording reads through a closure, which cannot be pickled."""
        return vars(self) | {"held": None}


@dataclass
class Result:
    data: ResultInfo
    averages: dict[int, AverageBeat] = field(default_factory=dict)  # by epoch index
    origin: Origin | None = field(default=None, compare=False)
    automatic: "Result | None" = field(default=None, compare=False)  # before any corrections

    def to_dict(self) -> dict[str, Any]:
        """A fresh copy of what result.json holds."""
        copy: dict[str, Any] = json.loads(json.dumps(self.data, allow_nan=False))
        return copy

    def to_frame(self, table: str = "leads") -> "DataFrame":
        """A row to each epoch and lead ("leads"), each epoch ("epochs") or each beat ("beats")."""
        return _notebook().frame(self, table)

    def plot_trend(self) -> "Figure":
        """Heart rate, QT and QT dispersion against time."""
        figure: Figure = _notebook().trend_figure(self)
        return figure

    def plot_beat(self, epoch: int = 0, lead: str | None = None) -> "Figure":
        """One epoch's average beat with its marks: in `lead`, or else V5 or II for choice."""
        figure: Figure = _notebook().beat_figure(self, epoch, lead)
        return figure

    def _repr_html_(self) -> str:
        return str(_notebook().as_html(self))

    def __repr__(self) -> str:
        return f"<Result of {self.data['record']['name']!r}: {len(self.data['epochs'])} epochs>"


def _notebook() -> ModuleType:
    """The one import that runs upward, so that these conveniences can be methods."""
    from .outputs import notebook

    return notebook
