import numpy as np
import pytest

from ecgcart import analyze, synth
from ecgcart.analysis.marker_check import doubts
from ecgcart.recording import Marker

TIMES_S = np.arange(0, 900, 10)
# Rest until 240 s, exercise until 600 s, and one miscounted epoch.
RATES_BPM = np.interp(TIMES_S, [0, 240, 600, 900], [70, 78, 160, 85]) + 90 * (TIMES_S == 800)


@pytest.mark.parametrize(
    ("stage_s", "recovery_s", "doubt"),
    [
        (240, 600, None),
        (260, 570, None),
        (240, 400, "in recovery from 400 s"),
        (4, 10, "in recovery from 10 s"),
        (240, 780, "has fallen before recovery"),
        (520, 600, "before the first stage"),
    ],
)
def test_markers_against_the_heart_rate(stage_s, recovery_s, doubt):
    epochs = [{"start_s": t, "hr_bpm": bpm} for t, bpm in zip(TIMES_S, RATES_BPM, strict=True)]
    found = doubts([Marker(stage_s, "stage"), Marker(recovery_s, "recovery")], epochs)
    assert [doubt in warning for warning in found] == [True] if doubt else not found


def test_the_doubt_reaches_the_result():
    uv = synth.exercise_test(rest_s=20, exercise_s=120, recovery_s=20, leads=["II"]).signal_uv()
    result = analyze(uv, fs=500, leads="II", units="uV", stages=[20], recovery=40)
    assert "the markers contradict the heart rate" in result.to_dict()["warnings"][0]
