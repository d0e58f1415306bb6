"""The state of a running test in words, for both the screen and the terminal."""

from dataclasses import dataclass
from itertools import pairwise

from ..board.live import Live
from ..outputs import formatting
from ..schema import EpochInfo

RATE_BEATS = 9  # the rate is the mean over the eight intervals between them
STALE_BEAT_S = 6  # a beat is reported 1.6 s late; after this long without one there is no rate
STALE_EPOCH_S = 20  # from an epoch's end: the next one is overdue
NOT_RUNNING = {
    "waiting": "Waiting for the board",
    "learning": "Learning the beat",
    "finishing": "Finishing",
    "done": "Done",
}


@dataclass(frozen=True)
class Status:
    clock: str
    phase: str
    rate: str
    measures: str
    faults: str


def status_of(live: Live) -> Status:
    return Status(
        formatting.clock(int(live.time_s)),
        NOT_RUNNING.get(live.phase) or _stage(live),
        f"{formatting.number(rate_bpm(live))} bpm",
        _measures(live),
        _faults(live),
    )


def rate_bpm(live: Live) -> float | None:
    times_s = [beat["time_s"] for beat in live.collector.beats[-RATE_BEATS:]]
    while len(times_s) > 1 and max(b - a for a, b in pairwise(times_s)) > STALE_BEAT_S:
        del times_s[0]  # no rate is taken across a loss of signal
    if len(times_s) < 3 or live.time_s - times_s[-1] > STALE_BEAT_S:
        return None
    return 60 * (len(times_s) - 1) / (times_s[-1] - times_s[0])


def current_epoch(live: Live) -> int | None:
    """The index of the newest epoch, unless it is too old to stand for the present."""
    epochs = live.collector.epochs
    index = next(reversed(epochs), None)
    return None if index is None or live.time_s - epochs[index]["end_s"] > STALE_EPOCH_S else index


def lowest_st(epoch: EpochInfo) -> tuple[int, str] | None:
    """The lowest ST60 and its lead. aVR faces the other way, and is left out."""
    levels = ((lead["st60_uv"], name) for name, lead in epoch["leads"].items() if name != "aVR")
    return min(((uv, name) for uv, name in levels if uv is not None), default=None)


def _stage(live: Live) -> str:
    if not live.markers:
        return "Rest"
    recovery = next((marker for marker in live.markers if marker.kind == "recovery"), None)
    name = "Recovery" if recovery else f"Stage {len(live.markers)}"
    since_s = live.time_s - (recovery or live.markers[-1]).time_s
    return f"{name} ({formatting.clock(max(0, int(since_s)))})"


def _measures(live: Live) -> str:
    index = current_epoch(live)
    if index is None:
        return ""
    epoch = live.collector.epochs[index]
    parts = [
        f"QT {formatting.number(epoch['qt_ms'])}",
        f"QTd {formatting.number(epoch['qtd_ms'])} ms",
    ]
    if lowest := lowest_st(epoch):
        parts.append(f"ST {formatting.number(lowest[0], signed=True)} µV {lowest[1]}")
    return "  ".join(parts)


def _faults(live: Live) -> str:
    faults = [f"LEAD OFF: {' '.join(live.electrodes_off)}"] if live.electrodes_off else []
    if live.collector.swap_warning:
        faults.append("LIMB ELECTRODES SWAPPED?")
    if live.lost_frames:
        faults.append(f"{formatting.counted(live.lost_frames, 'sample')} lost")
    return "; ".join(faults)
