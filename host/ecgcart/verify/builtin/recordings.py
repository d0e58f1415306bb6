"""Three synthetic recordings. Stored baselines know them by their samples, so they never change."""

from dataclasses import replace

import numpy as np

from ... import synth
from ...recording import Recording, Signal

OFFSET_UV = 390_000
GAIN = 3
LEAD_OFF_S = (12, 17)


def exercise() -> Recording:
    test = synth.exercise_test(
        seed=1,
        rest_s=20,
        exercise_s=120,
        recovery_s=90,
        dispersion_ms=70,
        st_depression_uv=220,
        ectopics_per_min=3,
    )
    return replace(test.recording, name="exercise")


def two_leads() -> Recording:
    test = synth.resting_record(30, seed=2, leads=["II", "V5"], mains_uv=100, mains_hz=60)
    return replace(test.recording, name="two-leads")


def harsh() -> Recording:
    """Large waves on large electrode offsets, and a lead that comes off."""
    recording = synth.resting_record(25, seed=3, mains_uv=30).recording

    def read(start: int, stop: int) -> Signal:
        signal = recording.read(start, stop) * GAIN
        signal += np.resize([OFFSET_UV, -OFFSET_UV], signal.shape[1])
        time_s = np.arange(start, stop) / recording.fs_hz
        signal[(time_s >= LEAD_OFF_S[0]) & (time_s < LEAD_OFF_S[1]), -1] = np.nan
        return signal

    return replace(recording, name="harsh", read=read)


ALL = (exercise, two_leads, harsh)
