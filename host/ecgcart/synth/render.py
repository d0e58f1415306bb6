"""Renders synthetic beats as samples, with muscle noise, baseline wander and mains hum."""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from ecgcore.layout import LANES, LEAD_NAMES

from ..readers.leads import LIMB
from ..recording import Signal
from .plan import Floats, Plan
from .waves import ONSET_MS, Heart

INDEPENDENT = LEAD_NAMES[:LANES]
FROM_I_AND_II = {name: LIMB[name] for name in LEAD_NAMES[LANES:]}

PAGE_SAMPLES = 5000  # each page has its own noise seed, so samples do not depend on how one reads
BEAT_REACH_S = 1.0  # no wave lies further than this from its beat's time
SHORTEST_TAIL_MS = 300  # holds an ectopic beat
PEAK_NOISE_GAIN = 3
WANDER_HZ = (0.05, 0.12, 0.27, 0.38)
WANDER_SHARE = (0.9, 0.8, 0.7, 0.25)  # their sum has an RMS of 1


def lead_matrix(leads: Sequence[str]) -> Floats:
    """Takes the eight independent leads to the named ones."""
    matrix = np.zeros((len(INDEPENDENT), len(leads)))
    for column, lead in enumerate(leads):
        if lead in FROM_I_AND_II:
            matrix[:2, column] = FROM_I_AND_II[lead]
        else:
            matrix[INDEPENDENT.index(lead), column] = 1
    return matrix


class Renderer:
    def __init__(self, plan: Plan, heart: Heart) -> None:
        self._plan = plan
        self._heart = heart
        self._matrix = lead_matrix(plan.leads)
        rng = np.random.default_rng([plan.seed, 2])
        self._hz = np.array([*WANDER_HZ, plan.mains_hz])
        self._phase = rng.uniform(0, math.tau, (len(self._hz), len(INDEPENDENT)))
        self._page = lru_cache(maxsize=4)(self._render_page)

    def read(self, start: int, stop: int) -> Signal:
        stop = min(stop, self._plan.samples)
        out = np.empty((max(stop - start, 0), len(self._plan.leads)))
        for first in range(start - start % PAGE_SAMPLES, stop, PAGE_SAMPLES):
            _overlay(out, start, self._page(first), first, add=False)
        return out

    def _render_page(self, first: int) -> Signal:
        time_s = np.arange(first, first + PAGE_SAMPLES, dtype=np.float64) / self._plan.fs_hz
        uv = self._noise(first, time_s)
        self._add_beats(uv, first, time_s)
        return uv @ self._matrix

    def _add_beats(self, uv: Floats, first: int, time_s: Floats) -> None:
        heart, fs_hz = self._heart, self._plan.fs_hz
        reach_s = time_s[0] - BEAT_REACH_S, time_s[-1] + BEAT_REACH_S
        beats = np.arange(*np.searchsorted(heart.rhythm.time_s, reach_s))
        if not len(beats):
            return
        before_ms = heart.pr_ms[beats].max() - ONSET_MS
        after_ms = max(heart.qt_ms[beats].max(), SHORTEST_TAIL_MS)
        beat_s = heart.rhythm.time_s[beats, None]
        starts = np.floor((beat_s - before_ms / 1000) * fs_hz).astype(np.intp)
        window = starts + np.arange(math.ceil((before_ms + after_ms) / 1000 * fs_hz))
        waves = heart.beats_uv(beats, (window / fs_hz - beat_s) * 1000)
        for start, wave in zip(starts[:, 0].tolist(), waves, strict=True):
            _overlay(uv, first, wave, start, add=True)

    def _noise(self, first: int, time_s: Floats) -> Floats:
        plan = self._plan
        rng = np.random.default_rng([plan.seed, 3, first])
        muscle = plan.noise_uv * rng.standard_normal((len(time_s), len(INDEPENDENT)))
        gain = 1 + (PEAK_NOISE_GAIN - 1) * plan.effort(time_s)[:, None]
        wander_uv = gain * plan.wander_uv * np.array(WANDER_SHARE)
        size_uv = np.column_stack([wander_uv, np.full_like(time_s, plan.mains_uv)])
        angle = math.tau * self._hz * time_s[:, None]
        hum = (size_uv * np.sin(angle)) @ np.cos(self._phase)
        hum += (size_uv * np.cos(angle)) @ np.sin(self._phase)
        return np.asarray(gain * muscle + hum)


def _overlay(target: Floats, target_at: int, piece: Floats, piece_at: int, *, add: bool) -> None:
    """Copy or add the part of `piece` that overlaps `target`; each starts at the given sample."""
    low, high = max(target_at, piece_at), min(target_at + len(target), piece_at + len(piece))
    if low < high:
        part = piece[low - piece_at : high - piece_at]
        view = target[low - target_at : high - target_at]
        view[:] = view + part if add else part
