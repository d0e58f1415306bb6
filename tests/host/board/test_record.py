"""`record` against a virtual board on a pseudo-terminal."""

import errno
import json
import os
import select
import signal
import subprocess
import sys
import time
from contextlib import closing
from itertools import count
from pathlib import Path
from threading import Event
from types import SimpleNamespace

import numpy as np
import pytest
import wfdb

from benches import Noisy, bench, exercise, resting, served, signal_of
from ecgcart import analyze, cli
from ecgcart.board import ports, rawfile
from ecgcart.board.rawfile import RawFile
from ecgcart.board.session import Session
from ecgcart.outputs import files
from ecgcart.simulator.model import rig
from ecgcart.simulator.targets import Step
from ecgcore.layout import LEAD_NAMES, NO_SAMPLE

ECGCART = [sys.executable, "-m", "ecgcart"]
PATIENCE_S = 120
FULL = OSError(errno.ENOSPC, "No space left on device")


def record(port, out, *words):
    status = cli.main(["record", "--port", port, "--out", str(out), "--no-report", *words])
    result = out / "result.json"
    return status, json.loads(result.read_text()) if result.exists() else None


def saved_frames(out):
    header = out / "signal.hea"
    return int(header.read_text().split()[3]) if header.exists() else 0


def saved(out, recording):
    """Where it has gaps, as the wfdb package reads it. The rest must be the recording."""
    stored = wfdb.rdrecord(str(out / "signal"))
    assert (stored.fs, tuple(stored.sig_name)) == (500, LEAD_NAMES[:8])
    uv = stored.p_signal * 1000
    gaps = np.isnan(uv)
    assert np.allclose(uv[~gaps], signal_of(recording)[: len(uv)][~gaps])
    return gaps


def wait_for(condition):
    deadline = time.monotonic() + PATIENCE_S
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def test_a_whole_test_from_simulate_serve(tmp_path):
    stem, out = tmp_path / "test", tmp_path / "out"
    cli.main(["synth", str(stem), "--rest-s", "10", "--exercise-s", "30", "--recovery-s", "5"])
    serve = [*ECGCART, "simulate", f"{stem}.hea", "--serve", "--speed", "25"]
    with subprocess.Popen(serve, stdout=subprocess.PIPE, text=True) as server:
        try:
            status, result = record(server.stdout.readline().strip(), out)
            server.send_signal(signal.SIGINT)
            assert server.wait(PATIENCE_S) == 0
        finally:
            server.kill()
    assert (status, result["warnings"]) == (0, [])
    for again in (analyze(f"{stem}.hea").data, analyze(out / "signal.hea").data):
        assert [result[key] == again[key] for key in ("beats", "epochs", "summary")] == [True] * 3


def test_a_bad_cable_late_interrupts_and_a_loose_electrode(tmp_path):
    faults = [
        (2, Step(rig.LATE_INTERRUPT, 41_000)),
        (10, Step(rig.ELECTRODES_OFF, 1 << 5)),
        (20, Step(rig.ELECTRODES_OFF, 0)),
    ]
    with bench(resting(30), faults=faults) as it, served(Noisy(it.board, 2, every=30_000)) as port:
        status, result = record(port, tmp_path)
    gaps = saved(tmp_path, resting(30))
    assert (status, len(gaps)) == (0, 15_000)
    assert gaps[1000:1020].all() and gaps[5001:10_000, 4].all() and gaps[:, 0].mean() < 0.2
    assert result["epochs"][1]["leads"]["V3"]["reason"] in ("no_signal", "not_received")
    said = "\n".join(result["warnings"])
    assert "20 to late interrupts" in said and "test: V3" in said and "were lost" in said


@pytest.mark.parametrize("mishap", ["reset", "unplugged"])
def test_a_board_that_is_lost_leaves_the_signal_and_its_analysis(tmp_path, mishap):
    with bench(exercise()) as it, bench(exercise()) as rebooted:
        it.board.most_steps = 2

        def then():
            if saved_frames(tmp_path) < 7500:
                time.sleep(0.002)
                return it.board
            return rebooted.board if mishap == "reset" else None

        with served(it.board, then) as port:
            status, result = record(port, tmp_path)
    gaps = saved(tmp_path, exercise())
    assert status == 1 and len(gaps) >= 7500 and not gaps.any()
    assert {"reset": "was reset", "unplugged": "connection"}[mishap] in result["warnings"][0]
    assert "from the saved signal" in result["warnings"][1]
    assert result["epochs"][0] == analyze(exercise()).data["epochs"][0]
    assert (tmp_path / "signal.markers.csv").read_text().split() == ["time_s,kind", "12.0,stage"]


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_signal_to_record_loses_a_second_at_most(tmp_path, number):
    """The board's time stands still at 6.3 s until the signal is sent."""
    sent = Event()
    with bench(resting(60), faults=[(6.3, Step(rig.SLIPPED_FRAMES, 0))]) as it:
        it.board.most_steps = 1
        paused = SimpleNamespace(write=it.board.write, read=lambda: time.sleep(0.01) or b"")

        def then():
            time.sleep(0.002 if not sent.is_set() else 0.02)
            return it.board if it.board.faults or sent.is_set() else paused

        with served(it.board, then) as port:
            command = [*ECGCART, "record", "--port", port, "--out", tmp_path, "--no-report"]
            with subprocess.Popen(command, stdin=subprocess.DEVNULL) as recorder:
                try:
                    wait_for(lambda: saved_frames(tmp_path) >= (6.3 - 1) * 500)
                    recorder.send_signal(number)
                    sent.set()
                    status = recorder.wait(PATIENCE_S)
                finally:
                    recorder.kill()
    gaps = saved(tmp_path, resting(60))
    assert not gaps.any() and 5.3 * 500 <= len(gaps) < 50 * 500
    assert analyze(tmp_path / "signal.hea").data["epochs"][0]["qt_ms"]
    if number != signal.SIGKILL:
        result = json.loads((tmp_path / "result.json").read_text())
        assert (status, result["warnings"]) == (0, [])
        assert result["record"]["duration_s"] == len(gaps) / 500


def test_the_terminal_shows_the_test_and_its_keys_reach_the_board(tmp_path):
    ours, theirs = os.openpty()
    shown = bytearray()

    def press(key, when):
        while when not in shown:
            assert select.select([ours], [], [], PATIENCE_S)[0]
            shown.extend(os.read(ours, 4096))
        os.write(ours, key)

    with bench(resting(120), speed=5) as it, served(it.board) as port:
        command = [*ECGCART, "record", "--port", port, "--out", tmp_path, "--no-report"]
        with subprocess.Popen(command, stdin=theirs, stderr=theirs) as recorder:
            try:
                press(b"n", when=b"Rest")
                press(b"r", when=b"Stage 1")
                press(b"q", when=b"Recovery")
                press(b"", when=b"results are in")
                assert recorder.wait(PATIENCE_S) == 0
            finally:
                recorder.kill()
                os.close(ours)
                os.close(theirs)
    rows = (tmp_path / "signal.markers.csv").read_text().split()
    assert [row.split(",")[1] for row in rows] == ["kind", "stage", "recovery"]
    assert len(saved(tmp_path, resting(120))) < 120 * 500


def failing(monkeypatch, owner, name, error, when):
    """Has a function raise `error` on the calls whose number, from 1, `when` accepts."""
    function, calls = getattr(owner, name), count(1)

    def sometimes(*arguments):
        if when(next(calls)):
            raise error
        return function(*arguments)

    monkeypatch.setattr(owner, name, sometimes)
    monkeypatch.setattr(rawfile, "PAUSE_S", 0)
    monkeypatch.setattr(files, "RENAME_PAUSE_S", 0)


@pytest.mark.parametrize(
    ("owner", "name", "error", "when"),
    [
        (Path, "replace", PermissionError(errno.EACCES, "Access is denied"), lambda n: n % 3),
        (os, "fsync", FULL, lambda n: 5 < n < 30),
    ],
    ids=["refused renames", "a disk that is full for a while"],
)
def test_a_passing_fault_in_saving_costs_nothing(tmp_path, monkeypatch, owner, name, error, when):
    failing(monkeypatch, owner, name, error, when)
    with bench(exercise()) as it, served(it.board) as port:
        status, result = record(port, tmp_path)
    gaps = saved(tmp_path, exercise())
    assert (status, result["warnings"], len(gaps), gaps.any()) == (0, [], exercise().samples, False)
    assert analyze(tmp_path / "signal.hea").data["summary"] == result["summary"]


def test_a_header_that_is_held_open_to_the_end_is_written_in_place(tmp_path, monkeypatch):
    failing(monkeypatch, Path, "replace", PermissionError(), lambda n: n > 1)
    with closing(RawFile(tmp_path, warn=len)) as raw:
        for _ in range(4):
            raw.append(np.ones((250, 8), np.int32))
        assert saved_frames(tmp_path) == 250
    assert (saved_frames(tmp_path), raw.fault) == (1000, None)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["signal.dat", "signal.hea"]


def test_a_full_disk_is_named_and_what_was_saved_opens(tmp_path, monkeypatch, capsys):
    failing(monkeypatch, os, "fsync", FULL, lambda n: n > 8)  # two for each half second
    with bench() as it, served(it.board) as port:
        status, result = record(port, tmp_path)
    said = capsys.readouterr().err
    assert "warning: the signal is not being saved" in said
    assert status == 2 and said.endswith("\necgcart: [Errno 28] No space left on device\n")
    assert result["record"]["duration_s"] == 12 and "was not saved" in result["warnings"][0]
    assert len(saved(tmp_path, resting())) == 1000


@pytest.mark.parametrize("away_until_s", [30, None], ids=["still running", "over"])
def test_resume_gets_the_verdicts_of_a_test_that_lost_its_host(tmp_path, monkeypatch, away_until_s):
    def resume_and_let_time_pass(session, resume=Session.resume):
        resume(session)
        it.board.most_steps = 20

    monkeypatch.setattr(Session, "resume", resume_and_let_time_pass)
    with bench(exercise(), profile="thesis") as it:
        it.start().until(5)
        it.stall(away_until_s - it.session.time_s if away_until_s else 70)
        with served(it.board) as port:
            it.board.most_steps = 0  # until the host is back
            assert record(port, tmp_path / "other", "--resume") == (2, None)
            status, result = record(port, tmp_path, "--resume", "--profile", "thesis")
    expected = analyze(exercise(), "thesis").data["summary"]
    assert status == 0 and "resumed at" in result["warnings"][0]
    for verdict in ("qtd", "st"):
        assert result["summary"][verdict]["verdict"] == expected[verdict]["verdict"]
    if away_until_s:
        gaps = saved(tmp_path, exercise()).any(axis=1)
        assert len(gaps) == exercise().samples and gaps[:14_000].all() and not gaps[17_000:].any()


def test_there_is_nothing_to_resume_on_a_fresh_board(tmp_path, capsys):
    with bench() as it, served(it.board) as port:
        assert record(port, tmp_path, "--resume") == (1, None)
    assert "no test to resume" in capsys.readouterr().err


def test_the_record_is_valid_after_every_block(tmp_path):
    raw = RawFile(tmp_path)
    blocks = np.random.default_rng(0).integers(-400_000, 400_000, (12, 50, 8), np.int32)
    blocks[3, :, 2] = NO_SAMPLE
    for number, block in enumerate(blocks, 1):
        raw.append(block)
        assert 50 * number - saved_frames(tmp_path) < 250
    stored = wfdb.rdrecord(str(tmp_path / "signal"), physical=False)
    raw.close()
    assert np.array_equal(stored.d_signal, np.maximum(blocks[:10].reshape(-1, 8), -(2**23)))
    assert [it % 65536 for it in stored.checksum] == stored.calc_checksum()


@pytest.mark.parametrize("factor", ["0.5", "soon", "inf"])
def test_patience_is_a_factor_from_one_up(monkeypatch, factor):
    monkeypatch.setenv("ECGCART_PATIENCE", "20")
    monkeypatch.setattr(ports, "time", SimpleNamespace(monotonic=lambda: 100))
    assert ports.SerialLine(None).clock_s() == 5
    monkeypatch.setenv("ECGCART_PATIENCE", factor)
    with pytest.raises(ValueError, match="ECGCART_PATIENCE must be"):
        ports.SerialLine(None)


def test_an_absent_chip_gives_a_message_and_leaves_nothing(tmp_path, capsys):
    with bench(before=[Step(rig.CHIP_ABSENT, 1)]) as it, served(it.board) as port:
        assert record(port, tmp_path / "out") == (1, None)
    assert "no ADS1298 answers" in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_a_recording_is_never_overwritten(tmp_path, capsys):
    (tmp_path / "signal.dat").write_bytes(b"precious")
    assert record(str(tmp_path / "port"), tmp_path) == (2, None)
    assert "already holds a recording" in capsys.readouterr().err
    assert (tmp_path / "signal.dat").read_bytes() == b"precious"


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ([], "cannot open"),
        (["--duration", "0"], "--duration must be"),
        (["--duration", "1e308"], "--duration must be"),
        (["--lead-in", "2:00"], "--lead-in must be"),
        (["--lead-in", "soon"], "not a time"),
    ],
)
def test_bad_usage(tmp_path, capsys, words, message):
    (tmp_path / "plain").write_text("a file")
    assert record(str(tmp_path / "plain"), tmp_path / "out", *words) == (2, None)
    assert message in capsys.readouterr().err


@pytest.mark.parametrize(
    ("vendors", "found"),
    [([None, 0x0403], "no MicroPython board"), ([0x2E8A, 0xF055], "several"), ([1, 0x2E8A], "b1")],
)
def test_a_port_is_chosen_only_when_there_is_one_board(monkeypatch, vendors, found):
    listed = [SimpleNamespace(device=f"b{k}", vid=vendor) for k, vendor in enumerate(vendors)]
    monkeypatch.setattr(ports.list_ports, "comports", lambda: listed)
    try:
        said = ports.find_port()
    except ValueError as error:
        said = str(error)
    assert said.startswith(found)
