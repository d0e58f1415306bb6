"""Variations on a beat whose T end is still known: other rates, P on T, ST shifts, U waves, noise.

Some five hundred marked beats hold few of the hard cases, so these are made from them.
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import wfdb
from scipy.signal import resample_poly

from ecgcart.verify.reference.numbers import Floats
from ecgcore.layout import BEAT_CENTRE, BEAT_FRAMES

from .beats import Beat
from .hearts import FRAMES, Heart, hump

Rng = np.random.Generator
NOISE_BEATS = 4000
LAST_END = BEAT_FRAMES - 4


@dataclass
class Varied:
    uv: Floats  # chosen leads × frames
    noise_uv: Floats
    onset: float
    j: float
    cycle: int
    end: float
    ends: Floats
    t_uv: Floats  # the height of each T wave; NaN if it is not known
    p_removed: bool = False


def at(waves: Floats, frames: Floats) -> Floats:
    """Each wave read between its samples, at one row of frames for all or a row for each."""
    frames = frames.clip(0, BEAT_FRAMES - 1.001)
    whole = frames.astype(int)
    index = whole + BEAT_FRAMES * np.arange(len(waves))[:, None]
    flat = waves.ravel()
    return np.asarray(flat[index] + (flat[index + 1] - flat[index]) * (frames - whole))


def log_uniform(rng: Rng, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


class Noise:
    """What averaging leaves of recorded muscle, electrode and baseline noise."""

    def __init__(self, folder: Path, rng: Rng) -> None:
        kinds = []
        for name in ("ma", "em", "bw"):
            signal = wfdb.rdrecord(str(folder / name)).p_signal
            signal = resample_poly(signal, 25, 18, padtype="line").T.ravel()
            starts = rng.integers(len(signal) - BEAT_FRAMES, size=(6, NOISE_BEATS, 1))
            kind = signal[starts + np.arange(BEAT_FRAMES)].mean(axis=0)
            kinds.append(kind / np.median(kind.std(axis=1)) * rng.random((NOISE_BEATS, 1)))
        self._beats = sum(kinds) + rng.normal(0, 0.05, (NOISE_BEATS, BEAT_FRAMES))

    def add(self, beat: Varied, rng: Rng, most_uv: float) -> None:
        count = len(beat.uv)
        noise = self._beats[rng.integers(NOISE_BEATS, size=count)]
        pq = int(beat.onset) - 10
        next_pq = min(pq + beat.cycle, BEAT_FRAMES - 10)
        start, stop = (noise[:, k : k + 10].mean(axis=1, keepdims=True) for k in (pq, next_pq))
        noise = noise - start - (stop - start) * (FRAMES - pq - 5) / (next_pq - pq)
        sizes = log_uniform(rng, 1, most_uv) * rng.lognormal(0, 0.3, count)
        beat.uv = beat.uv + noise * (sizes / np.abs(noise[:, pq:next_pq]).mean(axis=1))[:, None]
        beat.noise_uv = np.hypot(beat.noise_uv, sizes) * rng.lognormal(0, 0.35, count)


def stretched(beat: Beat, leads: list[int], rng: Rng) -> Varied:
    """The beat as it was recorded, a little faster or slower, and larger or smaller."""
    stretch = min(rng.lognormal(0, 0.08), (LAST_END - beat.j) / (beat.end - beat.j))
    gains = rng.lognormal(0, 0.25) * rng.lognormal(0, 0.2, len(leads))
    ends = np.full(len(leads), np.nan) if beat.ends is None else beat.ends[leads]
    return Varied(
        gains[:, None] * at(beat.uv[leads], beat.j + (FRAMES - beat.j) / stretch),
        gains * beat.noise_uv[leads],
        beat.onset,
        beat.j,
        round(beat.j - beat.onset + (beat.onset + beat.cycle - beat.j) * stretch),
        beat.j + (beat.end - beat.j) * stretch,
        beat.j + (ends - beat.j) * stretch,
        np.full(len(leads), np.nan),
    )


def rebuilt(heart: Heart, leads: list[int], asked: list[int], rng: Rng) -> Varied:
    """The heart's waves at another rate and QT, with some of the troubles of an exercise test."""
    count = len(leads)
    onset, j = heart.onset, heart.j
    cycle = round(log_uniform(rng, 135, 420) if rng.random() < 0.65 else rng.uniform(380, 800))
    qt = 200 * (min(cycle, 700) / 500) ** rng.uniform(0.33, 0.48) * rng.lognormal(0, 0.075)
    qt += 0.7 * max(0, j - onset - 50)
    long_qt = rng.random() < 0.2
    qt *= rng.uniform(1.1, 1.75 if cycle > 400 else 1.4) if long_qt else 1
    qt *= rng.uniform(0.68, 0.95) if rng.random() < 0.04 else 1
    latest = min(LAST_END, onset + cycle - 4)
    end = min(max(onset + qt, j + 40), latest - rng.uniform(0, 12))
    later = _stray(heart, leads, asked, rng) * (end - j)
    stretch = (np.minimum(end + later, latest) - j) / (heart.end - j)
    ends = j + (heart.ends[leads] - j) * stretch
    assumed = j + (heart.end - j) * stretch

    t = np.r_[FRAMES, onset + cycle - np.array([8, 5, 2])]  # the last three are the next PQ
    gains = rng.lognormal(0, 0.3) * rng.lognormal(0, 0.2, (count, 1))
    if rng.random() < 0.1:
        gains *= rng.uniform(0, 0.3, (count, 1)) * (rng.random() < 0.7)
    waves = heart.ventricular[leads]
    x = (t - j) / (assumed - j)[:, None]  # 0 at J and 1 at the T wave's end
    uv = gains * at(waves, j + x * (heart.end - j))
    if rng.random() < (0.45 if long_qt else 0.05):  # notched, and lower
        first = gains * at(waves, j + x * (heart.end - j) / rng.uniform(0.6, 0.85))
        uv = rng.uniform(0.25, 0.7) * uv + rng.uniform(0.2, 0.7, (count, 1)) * first
    crest = np.where((x > 0.4) & (x < 0.95), uv, 0)
    t_uv = crest[np.arange(count), np.abs(crest).argmax(axis=1)]
    if rng.random() < 0.25:
        uv, t_uv = _shift_st(uv, t_uv, x, rng)
    if rng.random() < 0.22:
        peak = end + rng.uniform(0.13, 0.26) * (end - onset)
        u_wave = hump(t, end - rng.uniform(-5, 16), peak, peak + rng.uniform(35, 70))
        share = rng.uniform(0.05, 0.42) * rng.uniform(0.2, 1, count)
        sign = np.sign(t_uv) if rng.random() < 0.6 else 1
        uv += np.outer(sign * share * np.minimum(np.abs(t_uv), 500), u_wave)

    removed = False
    if rng.random() < 0.14:
        uv += _fibrillation(t, onset + cycle, count, rng)
    else:
        removed = onset + cycle - end < 120 and rng.random() < 0.55
        uv += _p_wave(heart, leads, t - cycle, cycle, removed, rng)
    uv = uv[:, :-3] - uv[:, -3:].mean(axis=1, keepdims=True)
    if rng.random() < 0.06:  # a sway that keeps time with the beat
        phase = 2 * np.pi * (FRAMES - onset) / cycle
        a, b, size = rng.uniform(0, 2 * np.pi, (3, count, 1))
        sway = np.sin(phase + a) - np.sin(a) + (np.sin(2 * phase + b) - np.sin(b)) / 2
        uv += sway * size * rng.uniform(2, 18)

    noise = gains[:, 0] * heart.noise_uv[leads]
    ends = np.where(np.isnan(ends), -assumed, ends)
    return Varied(uv, noise, onset, j + rng.normal(0, 2), cycle, end, ends, np.abs(t_uv), removed)


def _stray(heart: Heart, leads: list[int], asked: list[int], rng: Rng) -> Floats:
    """How much later than the rest each lead ends, as a share of the time from J to the end."""
    count = len(leads)
    later = np.zeros(count)
    if count <= 3 or rng.random() > 0.45:
        return later
    if rng.random() < 0.35:  # about as many early as late
        later = rng.permutation(np.linspace(-1, 1, count)).round() * rng.uniform(0.03, 0.3)
        later *= rng.uniform(0.5, 1.3, count)
    else:
        odd = [rng.choice(asked), *rng.choice(count, rng.integers(3))]
        later[odd] = rng.uniform(-0.38, 0.45) * rng.uniform(0.7, 1, len(odd))
    # In real beats a low wave that seems to end elsewhere is seldom marked there.
    tall = np.abs(heart.ventricular[leads, int(heart.j + heart.end) // 2 : int(heart.end)]).max(1)
    drawn = not heart.noise_uv.any()
    return np.where(rng.random(count) < 0.04 + (tall / 260) ** 3 + drawn, later, 0)


def _shift_st(uv: Floats, t_uv: Floats, x: Floats, rng: Rng) -> tuple[Floats, Floats]:
    """Sagging or raised ST segments in some leads, which return before the T wave ends."""
    share = (rng.random(len(uv)) < 0.7) * rng.uniform(0.3, 1, len(uv))
    deepest, back = rng.uniform(0.2, 0.6), rng.uniform(0.72, 0.9)
    shape = np.interp(x, [0, deepest, back], [rng.uniform(0.4, 1), 1, 0])
    if rng.random() < 0.5:
        shape = 0.5 - 0.5 * np.cos(np.pi * shape)
    if rng.random() < 0.3:
        return uv + shape * (rng.uniform(50, 450) * share)[:, None], t_uv
    kept = 1 - share * rng.uniform(0, 0.85 if rng.random() < 0.8 else 2)
    uv = uv * kept[:, None] * (1 - shape * share[:, None] * rng.random())
    return uv - shape * (rng.uniform(50, 400) * share)[:, None], t_uv * kept


def _p_wave(
    heart: Heart, leads: list[int], t: Floats, cycle: int, removed: bool, rng: Rng
) -> Floats:
    """The next beat's, at frames `t` of that beat; or what an imperfect subtraction leaves."""
    waves = heart.atrial[leads]
    before = np.minimum(t - heart.onset, -2)
    pace = (min(cycle, 500) / 450) ** rng.uniform(0.1, 0.35) * rng.lognormal(0, 0.07)
    gain = rng.lognormal(0.1, 0.3)
    uv = gain * at(waves, heart.onset + before / pace)
    if removed:
        taken = at(waves, heart.onset + before / pace * rng.lognormal(0, 0.025))
        pq = waves[:, int(heart.onset) - 5, None]
        taken -= pq * (1 + before / pace / heart.onset).clip(0, 1)
        uv -= gain * rng.lognormal(-0.05, 0.15) * rng.lognormal(0, 0.12, (len(waves), 1)) * taken
    return uv


def _fibrillation(t: Floats, next_qrs: float, count: int, rng: Rng) -> Floats:
    """What is left of fibrillatory or flutter waves, and the QRS complexes that came early."""
    phase = 2 * np.pi * rng.uniform(4, 7.5) * t / 500 + rng.uniform(0, 7, (count, 1))
    uv = log_uniform(rng, 3, 50) * rng.random((count, 1)) * (np.sin(phase) + np.sin(2 * phase) / 3)
    places = next_qrs + 20 + rng.normal(0, 0.16 * (next_qrs - BEAT_CENTRE), (6, 1))
    shares = np.where(places < next_qrs - 15, rng.uniform(0.01, 0.12), 0.15)
    early = (shares * (hump(t - places, -18, -4, 8) - hump(t - places, -4, 8, 20) / 2)).sum(axis=0)
    early[-3:] = 0
    return np.asarray(uv + np.outer(rng.normal(0, 900, count), early))
