"""The mean cosine between the longest T vector and the QRS vectors near the longest."""

import numpy as np

from ecgcore.layout import BEAT_FRAMES
from ecgcore.params import waves as p

from .numbers import NAN, Floats, nearest
from .records import Bounds
from .traces import above_pq


def cosine(wave: Floats, bounds: Bounds, qt: float) -> float:
    onset, j = nearest(bounds.onset), nearest(bounds.j)
    t_first, t_stop = j + p.ST60_FRAMES, min(nearest(bounds.onset + qt), BEAT_FRAMES)
    if t_stop <= t_first:
        return NAN
    axes = np.array(p.KORS_PCT) / 100 @ wave.T
    vectors = np.array([above_pq(axis, bounds.level) for axis in axes]).T
    lengths = np.linalg.norm(vectors, axis=1)
    t_peak = t_first + lengths[t_first:t_stop].argmax()
    longest = lengths[onset:j].max()
    if min(longest, lengths[t_peak]) < p.LEAST_VECTOR_UV:
        return NAN
    qrs = onset + np.flatnonzero(lengths[onset:j] >= longest * p.QRS_VECTOR_PCT / 100)
    return float(np.mean(vectors[qrs] @ vectors[t_peak] / (lengths[qrs] * lengths[t_peak])))
