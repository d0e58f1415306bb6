"""Beats and their variations as the network's inputs and the answers that it should give."""

from collections import Counter
from pathlib import Path

import numpy as np

from ecgcart.verify.reference import t_cells
from ecgcart.verify.reference.numbers import Floats
from ecgcore.layout import LANES, LEADS

from . import hearts, variations
from .beats import Beat
from .variations import Noise, Rng, Varied

Examples = dict[str, Floats]  # one row for each example
ASKED = 3  # the leads of a variation whose own T end is asked for
SHARES = {"ludb": 0.42, "ptb": 0.17, "chapman": 0.27, "qtdb": 0.14}  # of the real beats
DRAWN = 0.15
AS_RECORDED = 0.35
# Frames of doubt about a mark, beyond that about LUDB's marks, which the uncertainty is to cover.
WHOLE_DOUBT = {"ludb": 0, "ptb": 0, "chapman": 2.5, "qtdb": 2, "drawn": 0}
BORROWED_DOUBT = 6  # about the whole beat's mark when it stands in for a lead's


def example(beat: Varied, pooled: int, asked: list[int], database: str) -> Examples | None:
    """The first `pooled` leads are shown together, and the T ends of `asked` are asked for."""
    window = t_cells.window(beat.onset, beat.j, beat.cycle)
    if window is None:
        return None
    cells = t_cells.read(beat.uv, beat.noise_uv, window)
    rows = [*range(pooled), *[0] * (LANES - pooled), *asked]
    ends = beat.ends[asked]
    return {
        "levels": cells.levels[rows],
        "terms": np.c_[cells.strength, cells.noisiness][rows],
        "weights": cells.weight[rows[:LANES]] * (np.arange(LANES) < pooled),
        "landmarks": window.landmarks,
        "run": np.arange(len(window.landmarks)) < window.run,
        "removed": np.array(beat.p_removed),
        "ends": np.r_[beat.end, np.where(np.isnan(ends), beat.end, np.abs(ends))],
        "doubts": np.r_[WHOLE_DOUBT[database], np.where(ends > 0, 0, BORROWED_DOUBT)],
        "t_uv": beat.t_uv[asked],
    }


def stack(rows: list[Examples]) -> Examples:
    return {key: np.array([row[key] for row in rows], np.float32) for key in rows[0]}


def as_recorded(beats: list[Beat]) -> Examples:
    """Every lead of each beat, unchanged, for scoring."""
    rows = []
    for beat in beats:
        order = [*beat.sound, *[k for k in range(LEADS) if k not in beat.sound]]
        unknown = np.full(LEADS, np.nan)
        ends = unknown if beat.ends is None else beat.ends[order]
        place = beat.onset, beat.j, beat.cycle, beat.end
        plain = Varied(beat.uv[order], beat.noise_uv[order], *place, ends, unknown)
        row = example(plain, sum(k < LANES for k in beat.sound), [*range(LEADS)], beat.database)
        assert row, f"{beat.record} has no room for a T wave"
        rows.append(row)
    return stack(rows)


def pairs(beats: list[Beat], noise_folder: Path, count: int, rng: Rng) -> Examples:
    """Rows 2k and 2k + 1 vary the same leads of one beat, whose index is in `source`; −1: drawn."""
    noise = Noise(noise_folder, rng)
    parts = [hearts.take_apart(beat) for beat in beats]
    per_record = Counter((beat.database, beat.record) for beat in beats)
    records = Counter(database for database, _ in per_record)
    odds = [
        SHARES[b.database] / records[b.database] / per_record[b.database, b.record] for b in beats
    ]
    rows = []
    for source in rng.choice(len(beats), count, p=np.array(odds) / sum(odds)):
        drawn = rng.random() < DRAWN
        beat, heart = beats[source], hearts.draw(rng) if drawn else parts[source]
        leads, pooled, asked = _choose_leads((heart or beat).sound, rng)
        pair = []
        for _ in range(2):
            if heart and (drawn or rng.random() > AS_RECORDED):
                varied = variations.rebuilt(heart, leads, asked, rng)
                noise.add(varied, rng, 45)
            else:
                varied = variations.stretched(beat, leads, rng)
                noise.add(varied, rng, 20)
            if row := example(varied, pooled, asked, "drawn" if drawn else beat.database):
                pair.append(row | {"source": np.array(-1 if drawn else source)})
        rows += pair * (len(pair) == 2)
    return stack(rows)


def _choose_leads(sound: list[int], rng: Rng) -> tuple[list[int], int, list[int]]:
    """All the lanes, or as few leads as a small device has."""
    lanes = [k for k in sound if k < LANES]
    if rng.random() < 0.3:
        lanes = sound = rng.permutation(sound)[: rng.choice([1, 2, 2, 3])].tolist()
    asked = rng.choice(sound, ASKED, replace=len(sound) < ASKED).tolist()
    leads = list(dict.fromkeys(lanes + asked))
    return leads, len(lanes), [leads.index(k) for k in asked]
