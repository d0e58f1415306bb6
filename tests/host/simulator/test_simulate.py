import json
import os
import re
import signal
import subprocess
import sys
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from benches import bench, exercise, played, resting
from ecgcart import analyze, cli, mpy, synth
from ecgcart.board.link import Message, encode, section
from ecgcart.commands.simulate import result_of
from ecgcart.simulator import virtual
from ecgcart.simulator.model import rig
from ecgcart.simulator.targets import Step

ON_MICROPYTHON = [("micropython", "python"), ("cortex-m", "viper"), ("cortex-m", "native")]


def simulated(recording, **options):
    with bench(recording, **options) as it:
        return result_of(it.start(raw=False).finish().session, recording)


def assert_same(ours, theirs):
    assert ours.data == theirs.data
    assert ours.averages.keys() == theirs.averages.keys()
    for index, average in ours.averages.items():
        assert average.constructions == theirs.averages[index].constructions
        for lead, uv in theirs.averages[index].uv.items():
            assert np.array_equal(average.uv[lead], uv)


@pytest.mark.parametrize("profile", ["default", "thesis"])
def test_the_result_is_that_of_analyze(profile):
    result = simulated(exercise(), profile=profile)
    assert all(epoch["qt_ms"] for epoch in result.data["epochs"][:3])
    assert_same(result, analyze(exercise(), profile))


def awkward():
    """Two leads at 360 Hz, with electrode offsets, mains and a gap."""
    plain = synth.resting_record(duration_s=13.37, leads=["II", "V5"], fs_hz=360, mains_uv=80)
    uv = plain.signal_uv() + np.array([350_000, -290_000])
    uv[2000:2300, 1] = np.nan
    return replace(plain.recording, read=lambda start, stop: uv[start:stop])


@pytest.mark.parametrize("recording", [awkward, lambda: resting(3.21)])
def test_so_it_is_for_awkward_recordings(recording):
    assert_same(simulated(recording()), analyze(recording()))


def test_so_it_is_for_a_real_one(data, capsys):
    path = str(next((data / "ptb").rglob("*.hea")))
    assert cli.main(["simulate", path, "--json"]) == 0
    assert json.loads(capsys.readouterr().out) == analyze(path).to_dict()


@pytest.mark.parametrize(("target", "backend"), ON_MICROPYTHON)
def test_every_target_agrees_through_every_fault_with_the_heap_locked(target, backend):
    if reason := mpy.missing(target, backend):
        pytest.skip(reason)
    nonsense = b"\x7d\x7e\x03" + encode(Message(3, 1, (section([2**31 - 1] * 3),)))
    faults = [
        (1, Step(rig.SLIPPED_FRAMES, 2)),
        (2, Step(rig.LATE_INTERRUPT, 5900)),
        (3, Step(rig.BUSY_LOOP, 7)),
        (5, Step(rig.ELECTRODES_OFF, 0x42)),
        (6, Step(rig.ELECTRODES_OFF, 0)),
        (6, Step(rig.MARK, 1)),
        (7, Step(rig.HOST_STALLED, 1)),
        (8, Step(rig.HOST_STALLED, 0)),
        (9, Step(rig.BYTES, len(nonsense), nonsense)),
        (15, Step(rig.BROWN_OUT)),
    ]
    theirs = played(resting(16), faults=faults)
    with bench(resting(16), target, backend, faults=faults) as ours:
        ours.start().finish()
        while ours.session.status.fault:  # it starts the chip again
            ours.session.phase = "waiting"
            ours.session.poll()
    assert np.array_equal(ours.gaps(), theirs.gaps())
    assert ours.session.collector.epochs[0]["qt_ms"]
    assert_same(result_of(ours.session, resting(16)), result_of(theirs.session, resting(16)))


@pytest.fixture
def header(tmp_path):
    assert cli.main(["synth", str(tmp_path / "rest"), "--resting"]) == 0
    return str(tmp_path / "rest.hea")


def test_the_command_writes_what_analyze_writes(header, tmp_path, capsys):
    printed = []
    for name in ("analyze", "simulate"):
        capsys.readouterr()
        assert cli.main([name, header, "--out", str(tmp_path / name), "--qrs-end", "60"]) == 0
        printed.append(capsys.readouterr().out)
    assert printed[0] == printed[1]
    for name in ("result.json", "epochs.csv"):
        assert len({(tmp_path / it / name).read_bytes() for it in ("analyze", "simulate")}) == 1
    assert (tmp_path / "simulate" / "report.html").stat().st_size > 10_000


def test_speed_holds_the_board_back(header, monkeypatch):
    naps_s = []
    clock = SimpleNamespace(sleep=naps_s.append, monotonic=lambda: sum(naps_s))
    monkeypatch.setattr(virtual, "time", clock)
    assert cli.main(["simulate", header, "--speed", "8"]) == 0
    assert sum(naps_s) == pytest.approx((10 + 10) / 8, abs=0.1)  # the lead-in, and the test


@pytest.mark.long
def test_ctrl_c_ends_the_test_and_spares_the_emulator_until_the_verdict(emulator, tmp_path):
    """A terminal signals the whole process group. The status line tells when the test is on."""
    assert cli.main(["synth", str(tmp_path / "long"), "--exercise-s", "30"]) == 0
    command = [sys.executable, "-m", "ecgcart", "simulate", tmp_path / "long.hea", "--json"]
    command += ["--target", "cortex-m", "--speed", "20"]
    ours, theirs = os.openpty()
    pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": theirs}
    with os.fdopen(ours, "rb") as tty, subprocess.Popen(command, process_group=0, **pipes) as it:
        os.close(theirs)
        shown = b""
        while not re.search(rb"0:(?!00)\d\d", shown):
            shown += tty.read1()
        os.killpg(it.pid, signal.SIGINT)
        result = json.load(it.stdout)
    assert it.returncode == 0
    assert 0 < result["record"]["duration_s"] < 330
    assert result["epochs"] and not any("cut short" in text for text in result["warnings"])


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--speed", "0"], "--speed"),
        (["--speed", "nan"], "--speed"),
        (["--serve", "--json"], "only the board"),
        (["--backend", "viper"], "no backend 'viper'"),
        (["--target", "micropython", "--backend", "c"], "no backend 'c'"),
        (["--out", __file__], "is a file"),
    ],
)
def test_bad_usage(header, capsys, words, message):
    assert cli.main(["simulate", header, *words]) == 2
    assert message in capsys.readouterr().err
