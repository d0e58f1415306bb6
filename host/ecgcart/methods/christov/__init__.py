"""Christov and Simova 2006: QT in lead II of one representative beat."""

from typing import Any

import numpy as np

from ...recording import Recording
from ...schema import ResultInfo
from ..signals import FRAME_MS, Beats, Leads, Mask, Signal, bridged, frames, is_whole
from .delineate import TSearch, find_qrs, qrs_onset, smallest_angle, t_search
from .filters import conditioned, mains_frequency_hz

LEAD, FALLBACK_LEAD = "II", "V2"
LEAST_T_UV = 30  # section 4
LONGEST_RR_MS = 2000  # 30 bpm; after a pause the expected QT would mean nothing
BEAT_FRAMES = (frames(250), frames(900))  # all that the searches can reach, before and after
SETTLE_FRAMES = frames(2000)  # eight time constants of the drift filter
KEYS = ("qt_ms", "qrs_onset_s", "t_end_s", "beat_s", "rr_ms", "t_search_lead")


def run(recording: Recording, data: ResultInfo) -> dict[str, Any]:
    beats = Beats(data)
    method = _Method(Leads(recording, data["epochs"]), beats)
    epochs = [
        {"start_s": e["start_s"]}
        | method.measure((beats.time_s >= e["start_s"]) & (beats.time_s < e["end_s"]))
        for e in data["epochs"]
    ]
    return {"lead": LEAD, **method.measure(np.ones(len(beats), np.bool_)), "epochs": epochs}


class _Method:
    def __init__(self, leads: Leads, beats: Beats) -> None:
        self.beats = beats
        self.uv = {name: leads[name] for name in (LEAD, FALLBACK_LEAD) if name in leads}
        start, stop = beats.frame - BEAT_FRAMES[0], beats.frame + BEAT_FRAMES[1]
        self.whole = {k: is_whole(np.isfinite(uv), start, stop) for k, uv in self.uv.items()}
        self.mains_hz = mains_frequency_hz(bridged(self.uv[LEAD])) if LEAD in leads else 0
        self.rr_change_ms = np.abs(np.diff(beats.rr_ms, append=np.nan)).round()

    def measure(self, among: Mask) -> dict[str, Any]:
        """Section 3.2: the beat is the one between the two most equal RR intervals."""
        if LEAD not in self.uv:
            return _failure("no_lead_ii")
        steady = among & self.beats.dominant & np.isfinite(self.rr_change_ms)
        steady &= self.beats.rr_ms <= LONGEST_RR_MS
        candidates = np.flatnonzero(steady & self.whole[LEAD])
        if not candidates.size:
            return _failure("no_signal" if steady.any() else "too_few_beats")
        return self._measure_beat(int(candidates[self.rr_change_ms[candidates].argmin()]))

    def _measure_beat(self, k: int) -> dict[str, Any]:
        first = max(0, int(self.beats.frame[k]) - SETTLE_FRAMES)
        stretch = slice(first, self.beats.frame[k] + BEAT_FRAMES[1] + SETTLE_FRAMES)
        beat, rr_ms = round((self.beats.frame[k] - first) * FRAME_MS), float(self.beats.rr_ms[k])
        waves = {
            name: conditioned(bridged(uv[stretch]), self.mains_hz)
            for name, uv in self.uv.items()
            if self.whole[name][k]
        }
        onset = qrs_onset(waves[LEAD], find_qrs(waves[LEAD], beat))
        if onset is None:
            return _failure("no_flat_segment")
        searches = {name: t_search(uv, find_qrs(uv, beat), rr_ms) for name, uv in waves.items()}
        for name, search in searches.items():
            if search and search.amplitude_uv >= LEAST_T_UV:
                end = _t_end(waves[LEAD], search)
                onset_s, end_s = (round((first * FRAME_MS + ms) / 1000, 3) for ms in (onset, end))
                beat_s = float(self.beats.time_s[k])
                values = (float(end - onset), onset_s, end_s, beat_s, round(rr_ms, 1), name)
                return {"reason": None, **dict(zip(KEYS, values, strict=True))}
        return _failure("low_t" if searches[LEAD] else "no_flat_segment")


def _t_end(uv: Signal, search: TSearch) -> int:
    """A T wave that falls through the interval ends in a corner that opens upwards."""
    return smallest_angle(uv, search.left, search.right, uv[search.left] - uv[search.right])


def _failure(reason: str) -> dict[str, Any]:
    return {"reason": reason, **dict.fromkeys(KEYS)}
