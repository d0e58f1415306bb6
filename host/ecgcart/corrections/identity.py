"""Tells whether corrections were saved for this recording."""

import hashlib

import numpy as np

from ..errors import InputError
from ..recording import Recording
from .rows import as_cell

# Saved files hold the fingerprint, so changing any of these needs a new version of their format.
STRETCHES = 16
STRETCH_SAMPLES = 256
DIGITS = 12


def fingerprint(recording: Recording) -> str:
    """Of the length, and of whole µV in short stretches throughout. Names are often shared."""
    digest = hashlib.sha256(str(recording.samples).encode())
    for k in range(STRETCHES):
        start = k * recording.samples // STRETCHES
        uv = recording.read(start, min(start + STRETCH_SAMPLES, recording.samples))
        whole = np.rint(np.nan_to_num(uv, nan=0, posinf=0, neginf=0)) + 0.0  # no −0.0
        digest.update(whole.astype("<f8").tobytes())
    return digest.hexdigest()[:DIGITS]


def check(name: str | None, stated_fingerprint: str | None, recording: Recording) -> None:
    """A typed file may state neither, and an array has no name."""
    if name and recording.name and as_cell(name) != as_cell(recording.name):
        raise InputError(
            f"these corrections are for the recording {name!r}, not {recording.name!r}; "
            "if that was only renamed, change the file's `recording` line"
        )
    if stated_fingerprint and stated_fingerprint != fingerprint(recording):
        raise InputError(
            "these corrections are for another recording: the signal differs, "
            "or is read with other options, such as --rest or --gain"
        )
