"""The public module against `analyze`, on CPython and on the emulator."""

from copy import deepcopy

import numpy as np
import pytest

import ecgcart
from ecgcart import mpy, synth
from ecgembed import LOST, Analyzer, Beat, Epoch, Summary

EIGHT = ["V6", "I", "II", "V2", "V3", "V4", "V5", "V1"]
PLAN = {"rest_s": 20, "exercise_s": 150, "recovery_s": 15, "st_depression_uv": 250}
MARKS = {20: "stage", 170: "recovery"}


@pytest.fixture(scope="module")
def signal_uv():
    test = synth.exercise_test(seed=3, ectopics_per_min=3, mains_uv=40, **PLAN)
    return dict(zip(test.recording.leads, test.signal_uv().round().astype(int).T, strict=True))


def results(ecg):
    return [deepcopy(result) for result in iter(ecg.poll, None)]


def play(ecg, rows, fs_hz, marks=()):
    """As `analyze` does, with the first ten seconds for a lead-in."""
    found = []
    for row in rows[: 10 * fs_hz]:
        ecg.put(row)
        results(ecg)
    ecg.start()
    for k, row in enumerate(rows):
        if k / fs_hz in marks:
            ecg.mark(marks[k / fs_hz])
        ecg.put(row)
        found += results(ecg) if k % 97 == 0 else []
    ecg.finish()
    found += results(ecg)
    return [[it for it in found if type(it) is kind] for kind in (Beat, Epoch, Summary)]


def assert_rounded(ours, theirs):
    for name, value in vars(ours).items():
        if isinstance(value, int):
            assert abs(value - theirs[name]) <= 0.55, name
        elif name == "leads":
            assert value.keys() == theirs[name].keys()
            for lead in value:
                assert_rounded(value[lead], theirs[name][lead])
        else:
            assert value == theirs[name], name


@pytest.mark.parametrize(
    ("leads", "sources", "profile"),
    [
        (["chest"], ["V5"], "default"),
        (["V5", "ES", "II"], ["V5", "V2", "II"], "thesis"),
        (EIGHT, EIGHT, "default"),
    ],
)
def test_it_gives_the_results_of_analyze(signal_uv, leads, sources, profile):
    uv = np.column_stack([signal_uv[name] for name in sources])
    ecg = Analyzer(leads, 500, -0.25, test_s=185, profile=profile)
    beats, epochs, (summary,) = play(ecg, (-4 * uv).tolist(), 500, MARKS)
    options = {"fs": 500, "leads": leads, "units": "uV", "markers": list(MARKS.items())}
    data = ecgcart.analyze(uv, profile, **options).to_dict()
    assert [(it.time_ms / 1000, it.label) for it in beats] == [
        (it["time_s"], it["label"]) for it in data["beats"]
    ]
    assert [it.rr_ms for it in beats[1:]] == np.diff([it.time_ms for it in beats]).tolist()
    for ours, theirs in zip(epochs, data["epochs"], strict=True):
        assert_rounded(ours, theirs)
    for name, verdict in vars(summary).items():
        assert_rounded(verdict, data["summary"][name])
    assert sum(it.qt_ms is not None for it in epochs) > 7
    assert leads != EIGHT or summary.qtd.verdict != "indeterminate"
    assert ecg.overrun_ms == 0


def test_a_lead_that_is_lost_gives_a_reason_and_comes_back(signal_uv):
    rows = np.column_stack([signal_uv["II"], signal_uv["V5"]])[:15_000:2]
    rows[2400:5100, 1] = LOST
    _, epochs, summaries = play(Analyzer(["II", "V5"], 250), rows.tolist(), 250)
    assert [it.leads["V5"].reason for it in epochs] == [None, "no_signal", None]
    assert (epochs[1].leads["V5"].qt_ms, epochs[1].reason, summaries) == (None, None, [])


def test_a_mark_is_at_the_latest_sample_however_late_poll_is(signal_uv):
    ecg = Analyzer(["II"], 500, test_s=60, backlog_ms=30_000)
    for count in signal_uv["II"][:10_000]:  # NumPy's own integers
        ecg.put(count)
    ecg.mark("stage")
    assert ecg._core._review.phases._stages[0] == 2


def test_samples_after_finish_count_only_for_the_next_test(signal_uv):
    ecg, counts = Analyzer(["II"], 500, backlog_ms=20_000), signal_uv["II"][:4000].tolist()
    times_ms = []
    for _ in range(2):
        ecg.start()
        for k, count in enumerate(counts + counts):
            ecg.finish() if k == len(counts) else ecg.put(count)
        times_ms.append([it.time_ms for it in results(ecg) if isinstance(it, Beat)])
    assert times_ms[1] == pytest.approx(times_ms[0], abs=4)
    assert 7000 < times_ms[0][-1] < 8000


@pytest.mark.parametrize(
    ("given", "named"),
    [
        ({"leads": "II"}, "list of one to eight"),
        ({"leads": []}, "list of one to eight"),
        ({"leads": ["V1", "v1"]}, "different names"),
        ({"leads": list("abcdefghi")}, "one to eight"),
        ({"leads": ["I", "II", "avf"]}, "follow from I and II"),
        ({"fs_hz": 128}, "fs_hz"),
        ({"fs_hz": 499.5}, "fs_hz"),
        ({"uv_per_count": 0}, "uv_per_count"),
        ({"uv_per_count": float("nan")}, "uv_per_count"),
        ({"rails": (4095, 0)}, "rails"),
        ({"rails": (0, 65535), "uv_per_count": 50}, "beyond 1 V"),
        ({"test_s": 3601}, "test_s"),
        ({"backlog_ms": -1}, "backlog_ms"),
        ({"profile": "best"}, "profile"),
    ],
)
def test_a_bad_setting_is_named(given, named):
    with pytest.raises(ValueError, match=named):
        Analyzer(**{"leads": ["II"], "fs_hz": 500} | given)


def test_a_bad_call_is_refused():
    ecg = Analyzer(["I", "II"], 500)
    for counts in [5], [5, 5, 5]:
        with pytest.raises(ValueError, match="one count for each lead"):
            ecg.put(counts)
    with pytest.raises(ValueError, match="stage or recovery"):
        ecg.mark("peak")


LOCKED = """
from array import array
import hostio, micropython
from ecgembed import Analyzer, Beat, Epoch

def play(ecg, row, out):
    count = 0
    while hostio.readinto(row):
        ecg.put(row)
        count += 1
        if count == 3600:
            ecg.start()
            ecg.mark("stage")
        send(ecg, out)
    ecg.finish()
    send(ecg, out)

def send(ecg, out):
    while result := ecg.poll():
        if isinstance(result, Beat):
            out[0] = result.time_ms
        else:
            out[0] = result.leads["V5"].qt_ms if isinstance(result, Epoch) else ecg.overrun_ms
        hostio.write(out, 4)

ecg = Analyzer(["V5", "II"], 360, 1 / 16, test_s=30, profile="{profile}")
row, out = array("i", (0, 0)), array("i", (0,))
micropython.heap_lock()
play(ecg, row, out)
micropython.heap_unlock()
"""


@pytest.mark.usefixtures("emulator")
@pytest.mark.parametrize(("backend", "profile"), [("viper", "thesis"), ("native", "default")])
def test_a_board_gives_the_same_with_its_heap_locked(backend, profile):
    test = synth.resting_record(duration_s=20, fs_hz=360, leads=["V5", "II"])
    counts = np.rint(16 * np.add(test.signal_uv(), [900_000, -900_000])).astype("<i4")
    data = counts[:3600].tobytes() + counts.tobytes()
    script = LOCKED.format(profile=profile)
    sent = mpy.run(script, "cortex-m", backend, data=data, counting=False, embedded=True).data
    beats, epochs, _ = play(
        Analyzer(["V5", "II"], 360, 1 / 16, profile=profile), counts.tolist(), 360
    )
    expected = [it.time_ms for it in beats] + [it.leads["V5"].qt_ms for it in epochs] + [0]
    assert sorted(np.frombuffer(sent, "<i4")[-len(expected) :]) == sorted(expected)
