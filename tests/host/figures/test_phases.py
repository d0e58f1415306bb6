"""Figures that rest on the bounds and the stages of exercise."""

from dataclasses import replace

import pytest

import ecgcart
from ecgcart import synth
from ecgcart.recording import Marker

STAGE, RECOVERY = Marker(30, "stage"), Marker(260, "recovery")


def analyzed(*markers):
    test = synth.exercise_test(rest_s=30, exercise_s=230, recovery_s=80, leads=["II", "V5"])
    data = ecgcart.analyze(replace(test.recording, markers=list(markers)), angina=0).to_dict()
    return data["summary"], data["figures"]["values"]


@pytest.mark.parametrize(
    ("markers", "estimated"),
    [([STAGE], ["peak_s"]), ([RECOVERY], ["exercise_s"]), ([STAGE, RECOVERY], [])],
)
def test_an_estimated_bound_keeps_its_caveat(markers, estimated):
    summary, values = analyzed(*markers)
    assert summary["estimated"] == estimated
    assert (summary["phases_from"] == "markers") == (not estimated)
    assert (values["duke_score"]["caveat"] == "phases_estimated") == bool(estimated)
    assert bool(values["hr_recovery_bpm"]["caveat"]) == ("peak_s" in estimated)


@pytest.mark.parametrize(("recovery_s", "reason"), [(260, None), (570, "not_bruce")])
def test_a_long_last_stage_is_not_bruces(recovery_s, reason):
    test = synth.exercise_test(rest_s=30, exercise_s=recovery_s - 30, recovery_s=10, leads=["V5"])
    markers = [STAGE, Marker(210, "stage"), Marker(recovery_s, "recovery")]
    data = ecgcart.analyze(replace(test.recording, markers=markers), angina=0).to_dict()
    assert data["figures"]["values"]["duke_score"]["reason"] == reason
