"""The core's calls: blocks, backends, counters and the end of a record."""

import numpy as np
import pytest

from ecgcart.analysis import backends, playback
from ecgcart.analysis.collector import Collector
from ecgcore.core import Core
from ecgcore.layout import EPOCH_WRAP, LEAD_NAMES
from ecgcore.settings import DEFAULT, THESIS, Settings
from hearts import ECTOPIC, analyze, regular, render

BEATS = [
    (t - 0.3, ECTOPIC) if k == 17 else (t, b)
    for k, (t, b) in enumerate(regular(bpm=75, seconds=24))
]
FRAMES = render(BEATS, 24).round().astype(np.int32)


def play(blocks, backend="c", **options):
    kernels, settings = backends.load(backend), Settings(**options)
    collector = Collector(LEAD_NAMES, settings)
    playback.play(Core(kernels, settings, collector), kernels, blocks)
    return collector.result("", 500, 0).to_dict()


@pytest.mark.parametrize("seed", range(4))
def test_the_result_does_not_depend_on_the_blocks(seed):
    sizes = np.random.default_rng(seed).integers(0, [2, 50, 137, 6000][seed], 30_000)
    cuts = np.cumsum(sizes)
    whole = play([FRAMES])
    assert play(np.split(FRAMES, cuts[cuts < len(FRAMES)])) == whole
    assert len(whole["beats"]) == len(BEATS)


@pytest.mark.parametrize("profile", [DEFAULT, THESIS])
def test_the_c_and_python_kernels_give_the_same_result(profile):
    assert play([FRAMES], "python", profile=profile) == play([FRAMES], "c", profile=profile)


def test_the_epoch_number_wraps_unnoticed():
    assert play([FRAMES], first_epoch=EPOCH_WRAP - 1) == play([FRAMES])


@pytest.mark.parametrize("frames", [4999, 5000, 5001, 5799, 5800, 5850, 10_000])
def test_every_frame_belongs_to_an_epoch(frames):
    result = play([FRAMES[:frames]])
    assert [epoch["start_s"] for epoch in result["epochs"]] == list(range(0, -(-frames // 500), 10))
    assert result["epochs"][-1]["end_s"] == frames / 500
    whole_beats = sum(onset_s + 0.1 < frames / 500 for onset_s, _ in BEATS)
    assert len(result["beats"]) == whole_beats


def test_a_test_of_no_frames_ends_with_a_verdict():
    result = play([])
    assert (result["epochs"], result["summary"]["qtd"]["reason"]) == ([], "no_exercise")


def test_the_lead_in_is_not_reported_however_long_it_is():
    result = play([playback.LEARN, FRAMES, playback.REWIND, FRAMES[:5000]])
    assert (len(result["epochs"]), len(result["beats"])) == (1, 12)


def test_given_qrs_bounds_replace_those_fixed_at_rest():
    own, given = (analyze(FRAMES, qrs_bounds_ms=b)["summary"]["st"] for b in (None, (None, 160)))
    assert (given["qrs_onset_ms"], given["qrs_end_ms"]) == (own["qrs_onset_ms"], 160)
    assert (
        given["stages"][0]["leads"]["V5"]["mean_uv"]
        > own["stages"][0]["leads"]["V5"]["mean_uv"] + 150
    )


@pytest.mark.parametrize("options", [{"profile": 2}, {"qrs_onset_ms": -900}, {"qrs_end_ms": 0}])
def test_settings_that_would_read_outside_the_beat_are_refused(options):
    with pytest.raises(ValueError, match=r"profile|QRS"):
        Settings(**options)
