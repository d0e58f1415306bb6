"""A released board with today's host, and a released host with today's board, on a terminal."""

import json
import os
import select
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from itertools import count
from threading import Event

import pytest
import wfdb

from pin_release import ecgcart as run
from release import wire

tty = pytest.importorskip("tty", reason="needs a pseudo-terminal")

PATIENCE_S = 60
TEST_WORD = {wire.STATUS: 1, wire.STARTED: 0, wire.MARKED: 0}  # where the test's number is


class ReleasedBoard:
    """Plays back a board's stream, with the test and sequence numbers that this host must see."""

    def __init__(self, stream):
        messages = wire.decode(stream)
        assert wire.pieces(b"".join(map(wire.encode, messages))) == wire.pieces(stream)
        start = [it.kind for it in messages].index(wire.STARTED)
        self._status = next(it for it in messages if it.kind == wire.STATUS)
        self._test = [it for it in messages[start:] if it.kind != wire.REPLY]
        self._sequences = count()

    def answer(self, command):
        outcome = wire.DONE if wire.HELLO <= command.kind <= wire.QUIT else wire.UNKNOWN
        sent = [wire.Message(wire.REPLY, 0, (wire.pack(command.kind, command.sequence, outcome),))]
        if command.kind == wire.HELLO:
            sent.insert(0, self._status)
        elif command.kind == wire.START:
            number = command.words()[0]
            sent += [
                it.with_word(TEST_WORD[it.kind], number) if it.kind in TEST_WORD else it
                for it in self._test
            ]
            self._test = []
        return b"".join(wire.encode(it._replace(sequence=next(self._sequences))) for it in sent)

    def serve(self, end, closing):
        heard, answered, unsent = b"", 0, b""
        while not closing.is_set():
            readable, writable, _ = select.select([end], [end] if unsent else [], [], 0.02)
            if readable:
                heard += os.read(end, 4096)
                for command in wire.decode(heard)[answered:]:
                    assert 8 + sum(2 + len(it) for it in command.sections) <= 128
                    unsent += self.answer(command)
                    answered += 1
            if writable:
                unsent = unsent[os.write(end, unsent[:4096]) :]


def record_from(stream, flags=""):
    """Today's `ecgcart record` into the folder `taken`, and its result."""
    board, closing = ReleasedBoard(stream), Event()
    board_end, port_end = os.openpty()
    tty.setraw(port_end)
    os.set_blocking(board_end, False)
    with ThreadPoolExecutor(1) as pool:
        serving = pool.submit(board.serve, board_end, closing)
        try:
            port = os.ttyname(port_end)
            return json.loads(run(f"record --port {port} --out taken --json --no-report {flags}"))
        finally:
            closing.set()
            serving.result()
            os.close(board_end)
            os.close(port_end)


def differences(was, now, path=""):
    """Keys may have been added."""
    if isinstance(was, dict) and isinstance(now, dict):
        for key in was:
            yield from differences(was[key], now.get(key, "gone"), f"{path}.{key}")
    elif isinstance(was, list) and isinstance(now, list) and len(was) == len(now):
        for index, pair in enumerate(zip(was, now, strict=True)):
            yield from differences(*pair, f"{path}[{index}]")
    elif was != now:
        yield f"{path} was {was} and is {now}"


def of_the_board(result):
    """What the board measured, which no later rule on the host can move."""
    return {key: result[key] for key in ("format", "beats", "epochs", "summary")}


def test_a_released_boards_exercise_test_gives_the_result_that_it_gave(
    release, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    result = record_from(release.read("exercise/board.bin"))
    assert list(differences(of_the_board(release.json("exercise/result.json")), result)) == []


def test_a_released_boards_signal_and_markers_are_saved(release, recorded, monkeypatch):
    monkeypatch.chdir(recorded.parent)
    result = record_from(release.read("recorded/board.bin"), "--lead-in 2")
    assert list(differences(of_the_board(release.json("recorded/result.json")), result)) == []
    was, now = (wfdb.rdrecord(it, physical=False) for it in ("signal", "taken/signal"))
    for field in ("fs", "sig_name", "fmt", "adc_gain", "units"):
        assert getattr(now, field) == getattr(was, field)
    assert now.d_signal.tolist() == was.d_signal.tolist()
    saved = (recorded.parent / "taken" / "signal.markers.csv").read_text("utf-8").splitlines()
    rows = release.read("recorded/signal.markers.csv").decode().splitlines()
    assert [it.split(",")[:2] for it in saved] == [it.split(",") for it in rows]


class Port:
    def __init__(self, end):
        self.messages = []
        self._end = end
        self._unfinished = b""

    def until(self, wanted):
        """The first message from now on that is wanted."""
        deadline_s = time.monotonic() + PATIENCE_S
        while time.monotonic() < deadline_s:
            if select.select([self._end], [], [], 0.1)[0]:
                arrived = self._unfinished + os.read(self._end, 1 << 16)
                self._unfinished = arrived.rpartition(wire.FLAG)[2]
                self.messages += (fresh := wire.decode(arrived))
                if found := next(filter(wanted, fresh), None):
                    return found
        pytest.fail("the board did not send what a released host waits for")

    def ask(self, piece):
        sent = wire.FLAG + piece + wire.FLAG
        (command,) = wire.decode(sent)
        os.write(self._end, sent)
        reply = self.until(lambda it: it.kind == wire.REPLY and it.words()[:2] == command[:2])
        return reply.words()[2]

    def of(self, kind):
        return [it for it in self.messages if it.kind == kind]


@contextmanager
def todays_board():
    run("synth rest --resting --rest-s 300 --leads I,II,V5,V6")
    words = [sys.executable, "-m", "ecgcart", "simulate", "rest.hea", "--serve", "--speed", "20"]
    with subprocess.Popen(words, stdout=subprocess.PIPE, text=True) as board:
        try:
            end = os.open(board.stdout.readline().strip(), os.O_RDWR | os.O_NOCTTY)
            try:
                yield Port(end)
            finally:
                os.close(end)
        finally:
            board.terminate()


def test_a_released_hosts_commands_are_obeyed(release, tmp_path, monkeypatch):
    """It asked for the thesis profile, QRS bounds of −40 and 50 ms, no V6, and the raw signal."""
    monkeypatch.chdir(tmp_path)
    stream = release.read("host.bin")
    commands = dict(zip(wire.pieces(stream), wire.decode(stream), strict=True))
    kinds = [wire.HELLO, wire.SETTINGS, wire.RAW, wire.START, wire.MARK, wire.MARK, wire.STOP]
    assert [it.kind for it in commands.values()] == kinds
    start = next(it.words() for it in commands.values() if it.kind == wire.START)
    due = iter((5500, 10_500))  # frames
    with todays_board() as port:
        for piece, command in commands.items():
            if command.kind == wire.MARK:
                frame = next(due)
                port.until(lambda it, at=frame: it.kind == wire.STATUS and it.words()[2] >= at)
            assert port.ask(piece) == wire.DONE
        port.until(lambda it: it.kind == wire.STATUS and it.words()[:2] == (wire.IDLE, start[0]))

    # A released host refuses a board with a fault, or with another layout of the average beat.
    assert {(it.words()[3], *it.words()[15:17]) for it in port.of(wire.STATUS)} == {(0, 480, 120)}
    assert [it.words()[:3] for it in port.of(wire.STARTED)] == [start]
    assert [it.words()[:3:2] for it in port.of(wire.MARKED)] == [(start[0], 1), (start[0], 2)]
    assert [it.words()[0] for it in port.of(wire.FRAMES)[:2]] == [-start[1], 50 - start[1]]
    epoch, (summary,) = port.of(wire.EPOCH)[0], port.of(wire.SUMMARY)
    v5, v6 = epoch.words(1 + 6), epoch.words(1 + 7)
    assert v5[0] == 0 and 300 < v5[2] / 8 < 480  # it has a QT
    assert v5[3] == -(2**29)  # but no uncertainty, as in the thesis profile
    assert v6[0] == 1  # no_signal
    assert summary.words()[2] == 1  # markers gave the phases
    assert summary.words()[11:13] == (16 * 120 - 8 * 40, 16 * 120 + 8 * 50)

    released = wire.decode(release.read("recorded/board.bin"))
    for kind in {it.kind for it in released} - {wire.LEAD_OFF}:
        was = next(it for it in released if it.kind == kind).sections
        now = port.of(kind)[0].sections
        assert len(now) >= len(was), hex(kind)
        assert all(len(new) >= len(old) for old, new in zip(was, now, strict=False)), hex(kind)
        if kind in (wire.FRAMES, wire.WAVE):  # a released host takes the whole section for samples
            assert len(now[1]) == len(was[1])
