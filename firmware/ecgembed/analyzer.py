"""`Analyzer`: the core, with the user's leads, rate and units on its outside."""

from ecgcore import kernels
from ecgcore.core import Core
from ecgcore.layout import INPUT_LIMIT_UV, LANES, LEAD_NAMES, TREND_EPOCHS
from ecgcore.port import TYPE_CHECKING, const
from ecgcore.records import Listener
from ecgcore.settings import PROFILE_NAMES, RECOVERY, STAGE, Settings

from . import results
from .inlet import Inlet
from .loading import Tidily

if TYPE_CHECKING:
    from collections.abc import Sequence

    from ecgcore import records

_RUNNING = const(-1)  # in place of the input's end


class Analyzer:
    """Finds beats and measures QT and ST in one to eight leads. It allocates only when it is made.

    `leads` names them, in the order of their counts. `fs_hz` is a whole number from 200 to 1000.
    `uv_per_count` is at the electrodes, and a count at or beyond the `rails` is taken as lost.
    `test_s`, an hour at most, is the longest exercise test to judge; with 0 there are no verdicts.
    `backlog_ms` is how long samples can wait for `poll`.
    """

    def __init__(
        self,
        leads: "Sequence[str]",
        fs_hz: int,
        uv_per_count: float = 1,
        *,
        rails: "tuple[int, int] | None" = None,
        test_s: int = 0,
        backlog_ms: int = 400,
        profile: str = "default",
    ) -> None:
        _check(fs_hz, "fs_hz", 200, 1000)
        _check(test_s, "test_s", 0, TREND_EPOCHS * 10)
        _check(backlog_ms, "backlog_ms", 0, 60_000)
        if not 1 <= abs(uv_per_count) * 1000 <= 1_000_000:
            raise ValueError("uv_per_count must be from 0.001 to 1000, of either sign")
        if rails and not (type(rails[0]) is type(rails[1]) is int and rails[0] < rails[1]):
            raise ValueError("rails must be the lowest count and the highest")
        if rails and abs((rails[0] + rails[1]) // 2 * uv_per_count) > INPUT_LIMIT_UV:
            raise ValueError("the middle of the rails is beyond 1 V: subtract it from each count")
        if profile not in PROFILE_NAMES:
            raise ValueError("profile must be default or thesis")
        names, places, standard = _place(leads)
        lanes = places[: len(leads)]
        settings = Settings(
            PROFILE_NAMES.index(profile),
            sum(1 << lane for lane in lanes),
            standard,
            packed=True,
            trend_epochs=(test_s + 9) // 10,
        )
        columns = bytes([sorted(lanes).index(lane) for lane in lanes])
        with Tidily():
            self._outlet = _Outlet(names, places)
            self._core = Core(kernels, settings, self._outlet)
            self._inlet = Inlet(kernels, columns, fs_hz, uv_per_count, rails, backlog_ms)
        self._end = _RUNNING

    def put(self, counts: "int | Sequence[int]") -> None:
        """Queue one sample of each lead; LOST for one that is missing. An interrupt may call it."""
        self._inlet.put(counts)

    def poll(self) -> "results.Beat | results.Epoch | results.Summary | None":
        """Analyse what is queued, as far as the next result. None when there is no more to do."""
        inlet = self._inlet
        if self._end == _RUNNING and not inlet.ready():  # as it is on most calls
            return None
        outlet = self._outlet
        while outlet.result is None:
            ended = self._end != _RUNNING
            if frames := inlet.take(self._end if ended else inlet.written, ended):
                self._core.feed(inlet.block, frames)
                continue
            if ended:
                self._core.finish()
            if not (ended and self._core.step()):
                break
        result = outlet.result
        outlet.result = None
        return result

    def start(self) -> None:
        """Start a test: the next sample is at time 0. What was learnt of this heart is kept."""
        inlet = self._inlet
        now = inlet.written
        while self._end == _RUNNING and (frames := inlet.take(now, True)):
            self._core.feed(inlet.block, frames)
        inlet.restart(now)
        self._core.rewind()
        self._outlet.result = None
        self._end = _RUNNING

    def mark(self, kind: str) -> None:
        """The next "stage" of exercise starts now, or "recovery" does."""
        if kind not in ("stage", "recovery"):
            raise ValueError("mark takes stage or recovery")
        if self._end == _RUNNING:
            waiting = self._inlet.waiting(self._inlet.written)
            self._core.mark(STAGE if kind == "stage" else RECOVERY, waiting)

    def finish(self) -> None:
        """End the test. `poll` then gives the last beats and epochs, and any Summary."""
        if self._end == _RUNNING:
            self._end = self._inlet.written

    @property
    def overrun_ms(self) -> int:
        """How much signal has been lost since the start because `poll` came too late."""
        return self._inlet.overrun_ms


class _Outlet(Listener):
    """Holds the core's latest record in plain units. A hop or a step reports one at most."""

    def __init__(self, names: list[str], places: list[int]) -> None:
        self.result: results.Beat | results.Epoch | results.Summary | None = None
        self._beat = results.Beat()
        self._epoch = results.Epoch(names)
        self._summary = results.Summary()
        self._leads = [(self._epoch.leads[name], places[k]) for k, name in enumerate(names)]

    def on_beat(self, beat: "records.Beat") -> None:
        results.fill_beat(self._beat, beat)
        self.result = self._beat

    def on_epoch(self, epoch: "records.Epoch") -> None:
        results.fill_epoch(self._epoch, epoch)
        for lead, place in self._leads:
            results.fill_lead(lead, epoch.leads[place])
        self.result = self._epoch

    def on_summary(self, summary: "records.Summary") -> None:
        results.fill_summary(self._summary, summary)
        self.result = self._summary


def _check(value: int, name: str, low: int, high: int) -> None:
    if not (isinstance(value, int) and low <= value <= high):
        raise ValueError(f"{name} must be a whole number from {low} to {high}")


def _place(leads: "Sequence[str]") -> tuple[list[str], list[int], int]:
    """The leads to report, the place of each among the core's twelve, and the standard lanes.

    A standard lead takes its own lane, and any other the first that is free.
    """
    given = [] if isinstance(leads, str) else [name.upper() for name in leads]
    if not 0 < len(given) <= LANES or len(set(given)) < len(given):
        raise ValueError("leads must be a list of one to eight different names")
    own = LEAD_NAMES[:LANES]
    free = [lane for lane in range(LANES) if own[lane] not in given]
    places = [own.index(name) if name in own else free.pop(0) for name in given]
    standard = sum(1 << lane for lane in range(LANES) if own[lane] in given)
    derived = list(LEAD_NAMES[LANES:]) if standard & 3 == 3 else []
    if any(name.upper() in given for name in derived):
        raise ValueError("leave out III, aVR, aVL and aVF, which follow from I and II")
    return list(leads) + derived, places + [LANES + k for k in range(len(derived))], standard
