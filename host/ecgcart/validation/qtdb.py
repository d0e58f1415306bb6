"""The QT Database: some thirty beats of each record, marked by a cardiologist from both leads.

A record is analysed whole. Each epoch with three marked beats or more is compared with their median
QT, and the record's error and uncertainty are the medians over those epochs.
"""

from collections import defaultdict
from collections.abc import Collection
from pathlib import Path
from statistics import median

import wfdb

from ecgcore.layout import EPOCH_FRAMES, FS_HZ

from ..analysis import analyze
from ..readers import open_recording
from .databases import reading
from .intervals import WHOLE_BEAT, Pair

ANNOTATOR = "q1c"  # the first cardiologist's second pass
LEAST_MARKED_BEATS = 3
NOT_BEATS = tuple("()ptu")  # a wave's bounds, and the peaks of P, T and U


def read_marks(header: Path) -> dict[int, float]:
    """The marked QT in ms by epoch, from the normal beats with both a QRS onset and a T end."""
    with reading(header.with_suffix(f".{ANNOTATOR}")):
        notes = wfdb.rdann(str(header.resolve().with_suffix("")), ANNOTATOR)
        times_s = [0.0, *(notes.sample / notes.fs).tolist(), 0.0]
    symbols = ["", *notes.symbol, ""]
    by_epoch = defaultdict(list)
    onset_s = None
    for k, symbol in enumerate(notes.symbol, 1):
        if symbol not in NOT_BEATS:
            onset_s = times_s[k - 1] if (symbols[k - 1], symbol) == ("(", "N") else None
        elif onset_s is not None and (symbol, symbols[k + 1]) == ("t", ")"):
            by_epoch[int(onset_s * FS_HZ // EPOCH_FRAMES)].append(1000 * (times_s[k + 1] - onset_s))
            onset_s = None
    return {k: median(qts) for k, qts in by_epoch.items() if len(qts) >= LEAST_MARKED_BEATS}


def compare(header: Path, profiles: Collection[str], backend: str | None = None) -> list[Pair]:
    """One pair for each profile, or none if no epoch has enough marks."""
    marks = read_marks(header)
    if not marks:
        return []
    recording = open_recording(header)
    reference_ms = median(marks.values())
    pairs = []
    for profile in profiles:
        epochs = analyze(recording, profile=profile, backend=backend).data["epochs"]
        errors, doubts = [], []
        for index, epoch in enumerate(epochs):
            if index in marks and epoch["qt_ms"] is not None:
                errors.append(epoch["qt_ms"] - marks[index])
                if epoch["qt_uncertainty_ms"] is not None:
                    doubts.append(epoch["qt_uncertainty_ms"])
        measured_ms = reference_ms + median(errors) if errors else None
        doubt_ms = median(doubts) if doubts else None
        pairs.append(
            Pair(WHOLE_BEAT, profile, header.stem, None, reference_ms, measured_ms, doubt_ms)
        )
    return pairs
