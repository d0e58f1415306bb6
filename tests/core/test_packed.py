"""The settings that save memory change no result."""

import subprocess
import sys
from copy import deepcopy

import numpy as np
import pytest

from ecgcart import synth
from ecgcart.analysis import backends, playback
from ecgcore import codes
from ecgcore.core import Core
from ecgcore.layout import LANES, LEAD_NAMES, MISSING, NO_SAMPLE
from ecgcore.records import Listener
from ecgcore.settings import DEFAULT, RECOVERY, STAGE, THESIS, Settings


class Heard(Listener):
    def __init__(self):
        self.records = []

    def keep(self, record):
        fields = {name: value for name, value in vars(record).items() if name != "wave"}
        fields["leads"] = [vars(lead) for lead in fields.get("leads", [])]
        self.records.append((type(record).__name__, deepcopy(fields)))

    on_beat = on_epoch = on_trend = on_stage = on_summary = keep


@pytest.fixture(scope="module")
def frames():
    plan = {"rest_s": 10, "exercise_s": 70, "recovery_s": 20, "ectopics_per_min": 4}
    test = synth.exercise_test(seed=2, leads=LEAD_NAMES[:LANES], mains_uv=50, **plan)
    signal = test.signal_uv().round().astype(np.int32)
    signal[12_000:12_400, 1] = NO_SAMPLE
    signal[:, 6] *= 9  # beyond the average's range
    return signal


def play(frames, lanes, **options):
    settings, heard, kernels = Settings(lanes=lanes, **options), Heard(), backends.load("c")
    present = (lanes >> np.arange(LANES) & 1).astype(bool)
    fed = frames[:, present] if settings.packed else np.where(present, frames, NO_SAMPLE)
    script = [fed[:5000], STAGE, fed[5000:40_000], RECOVERY, fed[40_000:]]
    playback.play(Core(kernels, settings, heard), kernels, script)
    return heard.records


@pytest.mark.parametrize("profile", [DEFAULT, THESIS])
@pytest.mark.parametrize("lanes", [0b10, 0b11, 0b1100010, 0b11011111])
def test_packed_frames_and_a_short_trend_give_the_same_records(frames, lanes, profile):
    full = play(frames, lanes, profile=profile)
    assert play(frames, lanes, profile=profile, packed=True, trend_epochs=10) == full
    assert any(kind == "Epoch" and it["qt_q4"] != MISSING for kind, it in full)


def test_without_a_trend_there_are_the_same_beats_and_epochs_and_nothing_else(frames):
    expected = [it for it in play(frames, 0xFF) if it[0] in ("Beat", "Epoch")]
    assert play(frames, 0xFF, trend_epochs=0) == expected


def test_a_peak_beyond_a_short_trend_gives_no_verdict(frames):
    _, summary = play(frames, 0xFF, trend_epochs=7)[-1]
    assert (summary["epochs"], summary["overflowed"]) == (7, 1)
    assert summary["qtd_reason"] == summary["st_reason"] == codes.TEST_TOO_LONG


def test_code_that_is_not_asked_for_is_not_loaded():
    script = """
import sys
from ecgcore import core, kernels, records, settings
core.Core(kernels, settings.Settings(trend_epochs=0), records.Listener())
print(*sys.modules)
"""
    loaded = set(subprocess.check_output([sys.executable, "-c", script], text=True).split())
    assert "ecgcore.t_end" in loaded
    assert not loaded & {f"ecgcore.{it}" for it in ("thesis", "end_of_test", "history", "trend")}
