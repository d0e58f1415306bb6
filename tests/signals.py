"""Inputs for the core, each as (steps, lane masks)."""

from dataclasses import replace

import numpy as np

from ecgcart import frames, synth
from ecgcart.analysis import playback
from ecgcart.readers import open_recording
from ecgcore.layout import FS_HZ, INPUT_LIMIT_UV, LANES, NO_SAMPLE
from ecgcore.params.detection import JUMP_UV

FRAMES = 24 * FS_HZ
OFFSET_UV = 400_000
ALTERNATE = np.array([1, -1] * (LANES // 2))


def of_recording(recording):
    plan = frames.plan(recording)
    return list(playback.steps(recording, plan)), {"lanes": plan.lanes, "standard": plan.standard}


def exercise(**plan):
    options = {"seed": 2, "ectopics_per_min": 3, "mains_uv": 80, "st_depression_uv": 200}
    return of_recording(synth.exercise_test(**options, **plan).recording)


def real(path, longest_s):
    recording = open_recording(path)
    samples = min(recording.samples, round(longest_s * recording.fs_hz))
    return of_recording(replace(recording, samples=samples))


def ecg(**plan):
    recording = synth.resting_record(FRAMES / FS_HZ, **plan).recording
    return np.concatenate(list(frames.blocks(recording, frames.plan(recording))))


def square(amplitude_uv, half_period_frames):
    sign = np.arange(FRAMES) // half_period_frames % 2 * 2 - 1
    return amplitude_uv * sign[:, None] * ALTERNATE


def noise(limit_uv):
    return np.random.default_rng(0).integers(-limit_uv, limit_uv, (FRAMES, LANES))


def ramps():
    """Full scale, in the steepest steps that the core follows."""
    turn = 2 * INPUT_LIMIT_UV // JUMP_UV
    return np.cumsum(square(JUMP_UV, turn), axis=0) + INPUT_LIMIT_UV * ALTERNATE


def loose_leads():
    signal = ecg()
    for lane in range(LANES):
        signal[lane * 1300 : lane * 1400 + 1, lane] = NO_SAMPLE
    signal[7000:7400] = NO_SAMPLE
    return signal


EXTREMES = {
    "full-scale square": lambda: square(INPUT_LIMIT_UV, 200),
    "400 mV square": lambda: square(OFFSET_UV, 1),
    "largest square followed": lambda: square(JUMP_UV // 2, 200),
    "largest square at 50 Hz": lambda: square(JUMP_UV // 2, 5),
    "full-scale ramps": ramps,
    "400 mV offsets": lambda: ecg() + OFFSET_UV * ALTERNATE,
    "ECG at 8 times its size": lambda: ecg() * 8,
    "ECG at 200 bpm": lambda: ecg(rest_hr_bpm=200, peak_hr_bpm=200),
    "ECG at 30 bpm": lambda: ecg(rest_hr_bpm=30),
    "loose leads": loose_leads,
    "flat": lambda: np.zeros((FRAMES, LANES)),
    "no samples": lambda: np.full((FRAMES, LANES), NO_SAMPLE),
    "faint noise": lambda: noise(30),
    "largest noise followed": lambda: noise(JUMP_UV // 2),
    "any int32": lambda: noise(2**31),
}


def extreme(name):
    """In blocks that do not line up with the hops."""
    return np.array_split(EXTREMES[name]().astype(np.int32), 37), {}
