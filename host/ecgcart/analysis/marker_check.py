"""Warns where the marked phases contradict the heart rate, since both verdicts rest on them."""

from collections.abc import Iterator, Sequence
from statistics import median

from ..recording import Marker
from ..schema import EpochInfo

# Our own choices, wide enough for a rate that rises in anticipation or lags behind the load.
LAG_S = 30  # the rate may peak this long after exercise has ended
CHANGE_BPM = 10
FALL_BPM = 20
EARLY_RISE_BPM = 30
SMOOTHED_EPOCHS = 3

Rates = list[tuple[float, float]]  # (time in s, bpm)


def doubts(markers: Sequence[Marker], epochs: Sequence[EpochInfo]) -> list[str]:
    start_s = min((marker.time_s for marker in markers if marker.kind == "stage"), default=None)
    end_s = min((marker.time_s for marker in markers if marker.kind == "recovery"), default=None)
    rates = _smoothed(epochs) if markers else []
    found = list(_contradictions(rates, start_s, end_s)) if rates else []
    return [f"the markers contradict the heart rate: {'; '.join(found)}"] if found else []


def _smoothed(epochs: Sequence[EpochInfo]) -> Rates:
    """A running median, so that one miscounted epoch raises no doubt."""
    rates = [(e["start_s"], bpm) for e in epochs if (bpm := e["hr_bpm"]) is not None]
    runs = zip(*(rates[k:] for k in range(SMOOTHED_EPOCHS)), strict=False)
    return [(median(t for t, _ in run), median(bpm for _, bpm in run)) for run in runs]


def _contradictions(rates: Rates, start_s: float | None, end_s: float | None) -> Iterator[str]:
    peak_s, peak_bpm = max(rates, key=lambda rate: rate[1])
    if start_s is not None:
        rest = [bpm for time_s, bpm in rates if time_s < start_s]
        later = [bpm for time_s, bpm in rates if time_s >= start_s]
        if rest and rest[-1] - min(rest) >= max(EARLY_RISE_BPM, (peak_bpm - min(rest)) / 2):
            yield f"it has risen from {min(rest):.0f} to {rest[-1]:.0f} bpm before the first stage"
        elif rest and later and median(rest) - max(later) >= CHANGE_BPM:
            yield "it is higher at rest than ever in exercise"
    if end_s is not None:
        until_end = [bpm for time_s, bpm in rates if time_s <= end_s + LAG_S]
        at_end = [bpm for time_s, bpm in rates if abs(time_s - end_s) <= LAG_S]
        if peak_bpm - max(until_end, default=rates[0][1]) >= CHANGE_BPM:
            yield f"it rises to {peak_bpm:.0f} bpm at {peak_s:g} s, in recovery from {end_s:g} s"
        elif at_end and peak_bpm - max(at_end) >= FALL_BPM:
            yield f"it peaks at {peak_s:g} s, and has fallen before recovery starts at {end_s:g} s"
