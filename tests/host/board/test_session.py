"""The application and the host's session, over lines good and bad."""

from dataclasses import replace
from unittest.mock import Mock

import numpy as np
import pytest

from benches import Bench, Noisy, bench, exercise, played, resting
from ecgboard import protocol as wire
from ecgcart import analyze
from ecgcart.board.faults import BoardError
from ecgcart.board.link import Decoder, Message, encode, section
from ecgcart.board.session import Session
from ecgcart.commands.simulate import result_of
from ecgcart.recording import Marker
from ecgcart.simulator import targets
from ecgcart.simulator.model import rig
from ecgcart.simulator.targets import Step
from ecgcore.layout import LEAD_NAMES, MISSING
from ecgcore.settings import RECOVERY, STAGE, Settings


@pytest.fixture(scope="module")
def clean():
    return played(exercise()).session.collector


def ask(board, *commands):
    """What the board sends in answer."""
    board.write(b"".join(map(encode, commands)))
    return Decoder().feed(board.read())


def outcomes(board, *commands):
    return [it.words()[2] for it in ask(board, *commands) if it.kind == wire.REPLY]


def command(kind, *words, sequence=1):
    return Message(kind, sequence, (section(words),))


class Filter:
    """A line on which `change` replaces each message from the board, or with None loses it."""

    def __init__(self, line, change):
        self.write, self.clock_s = line.write, line.clock_s
        self._line, self._change, self._decoder = line, change, Decoder()

    def read(self):
        changed = map(self._change, self._decoder.feed(self._line.read()))
        return b"".join(map(encode, filter(None, changed)))


@pytest.mark.parametrize(
    ("message", "outcome"),
    [
        (command(0x55), wire.UNKNOWN),
        (replace(command(wire.STOP), version=2), wire.UNKNOWN),
        (command(wire.SETTINGS, 9), wire.INVALID),
        (command(wire.SETTINGS, 0, 0), wire.INVALID),
        (command(wire.SETTINGS, 0, 255, 255, 40, MISSING), wire.INVALID),
        (command(wire.SETTINGS), wire.DONE),
        (command(wire.START), wire.INVALID),
        (command(wire.START, 1, 49), wire.INVALID),
        (command(wire.START, 1, -50), wire.INVALID),
        (command(wire.START, 1, 0, 2**31 - 1), wire.INVALID),
        (command(wire.START, 1), wire.DONE),
        (command(wire.MARK, STAGE), wire.REFUSED),
        (command(wire.MARK, 3), wire.INVALID),
        (command(wire.STOP), wire.DONE),
        (Message(wire.HELLO, 1), wire.DONE),
    ],
)
def test_each_command_gets_its_outcome(message, outcome):
    with bench() as it:
        assert outcomes(it.board, message) == [outcome]


def test_a_repeated_command_is_answered_again_and_obeyed_once():
    with bench() as it:
        ask(it.board, command(wire.START, 1, 0))
        mark, other = command(wire.MARK, STAGE, sequence=2), command(wire.MARK, STAGE, sequence=3)
        kinds = [message.kind for message in ask(it.board, mark, mark, other)]
    assert (kinds.count(wire.REPLY), kinds.count(wire.MARKED)) == (3, 2)


def test_markers_and_stop_from_the_host():
    with bench(resting(30)) as it:
        it.board.most_steps = 1
        it.start().until(6).session.mark(STAGE)
        it.until(16).session.mark(RECOVERY)
        it.until(23).session.stop()
        session = it.finish().session
    assert [marker.kind for marker in session.markers] == ["stage", "recovery"]
    times_s = [*(marker.time_s for marker in session.markers), session.time_s]
    assert times_s == pytest.approx([6, 16, 23], abs=0.11)
    summary = session.collector.summary
    assert (summary.marked, summary.exercise, summary.recovery, summary.epochs) == (1, 1, 2, 3)
    assert len(it.signal) == round(session.time_s * 500)


def test_no_marker_is_taken_after_recovery():
    kinds = (STAGE, RECOVERY, STAGE, RECOVERY)
    marks = [command(wire.MARK, kind, sequence=k) for k, kind in enumerate(kinds)]
    with bench() as it:
        for _ in range(2):
            said = outcomes(it.board, command(wire.START, 1, 0), *marks)
            assert said == [wire.DONE] * 3 + [wire.REFUSED] * 2


def test_quit_starts_a_virtual_board_afresh():
    with bench() as it:
        it.start().until(1)
        assert outcomes(it.board, command(wire.QUIT)) == [wire.DONE]
        assert it.finish().session.failure == "the board was reset"
        assert Session(it.board, LEAD_NAMES, Settings()).greet().test == 0


def test_a_reset_by_the_watchdog_is_named_and_the_running_chip_is_taken_over():
    with targets.start("host") as run:
        it = Bench(run, resting()).start().until(1)
        run.__self__._rig.board.reset_by_watchdog = True
        it.board.inject(Step(rig.POWER_ON))
        assert it.finish().session.failure == "the board was reset by its watchdog"
        assert Session(it.board, LEAD_NAMES, Settings()).greet().fault == 0


def test_a_heap_that_holds_no_test_is_named_and_the_board_lives_on(monkeypatch):
    with bench() as it:
        with monkeypatch.context() as patch, pytest.raises(BoardError, match="too little memory"):
            patch.setattr("ecgboard.exercise_test.Core", Mock(side_effect=MemoryError))
            it.start()
        assert not it.stall(3).start().finish().gaps().any()


def test_a_host_that_was_suspended_does_not_blame_the_board():
    with bench() as it:
        it.start().until(1).stall(6)
        it.board.read = lambda: b""
        assert it.session.poll()


def test_a_stop_during_the_lead_in_ends_with_nothing():
    with bench() as it:
        it.start().session.stop()
        session = it.finish().session
    assert (session.time_s, session.collector.summary, session.failure) == (0, None, None)


def test_the_board_alone_reaches_its_verdict_and_keeps_it(clean):
    with bench(exercise()) as it:
        session = it.start().stall(70).finish().session
    assert vars(session.collector.summary) == vars(clean.summary)
    assert session.status.dropped_messages > 500
    assert session.status.lost_frames == 0
    assert it.gaps().all()


def test_the_board_ends_a_test_at_its_limit():
    with bench() as it:
        session = it.start(limit=5123).finish().session
    assert len(it.gaps()) == session.status.frames == 5123
    assert session.collector.summary.epochs == 2


@pytest.mark.parametrize("stall_s", [0.3, 2.5, 9])
def test_a_slow_host_costs_signal_but_never_a_wrong_average(clean, stall_s):
    with bench(exercise()) as it:
        it.board.most_steps = 1
        it.start().until(12.5).stall(stall_s)
        collector = it.finish().session.collector
    assert it.session.failure is None
    assert it.gaps().any() == (stall_s > 1)
    assert (collector.beats, collector.epochs) == (clean.beats, clean.epochs) or stall_s > 3
    assert set(clean.averages) - set(collector.averages) == ({0} if stall_s > 3 else set())
    for index, average in collector.averages.items():
        assert np.array_equal(average.uv["V5"], clean.averages[index].uv["V5"])


@pytest.mark.parametrize("seed", range(3))
def test_a_noisy_line_loses_messages_and_falsifies_none(clean, seed):
    it = played(exercise(), line=lambda board: Noisy(board, seed, every=4000))
    session, collector = it.session, it.session.collector
    gaps = it.gaps()
    assert len(gaps) == exercise().samples
    assert 0.05 < gaps.mean() < 0.6
    assert vars(collector.summary) == vars(clean.summary)
    assert all(beat in clean.beats for beat in collector.beats)
    assert all(epoch == clean.epochs[index] for index, epoch in collector.epochs.items())
    (warning,) = result_of(session, exercise()).data["warnings"]
    assert f"were lost, with {gaps[:, 0].sum() / 500:g} s of signal" in warning


@pytest.mark.parametrize(
    "kind", [wire.STARTED, wire.EPOCH, wire.WAVE, wire.TREND, wire.ST_STAGE, wire.SUMMARY]
)
def test_the_verdicts_survive_the_loss_of_any_one_kind_of_message(kind):
    lost = []

    def lose_two(message):
        return message if message.kind != kind or len(lost) == 2 else lost.append(message)

    with bench(exercise(), line=lambda board: Filter(board, lose_two)) as it:
        summary = result_of(it.start(raw=False).finish().session, exercise()).data["summary"]
    whole = analyze(exercise()).data["summary"]
    assert lost
    assert [summary[it]["verdict"] for it in ("qtd", "st")] == [
        whole[it]["verdict"] for it in ("qtd", "st")
    ]


def test_messages_and_fields_of_a_later_firmware_are_passed_over():
    def grown(message):
        if message.kind == wire.STARTED:
            return replace(message, kind=0xF0)
        first, *rest = message.sections
        return replace(message, sections=(first + section([7, 7]), *rest, b"more"))

    it = played(line=lambda board: Filter(board, grown))
    assert result_of(it.session, resting()).data == analyze(resting()).data


def test_another_version_of_the_link_is_refused():
    with (
        bench(line=lambda board: Filter(board, lambda it: replace(it, version=2))) as it,
        pytest.raises(BoardError, match="version 2 of the link"),
    ):
        it.session.greet()


def test_a_port_without_the_firmware_is_refused():
    with (
        bench(line=lambda board: Filter(board, lambda it: None)) as it,
        pytest.raises(BoardError, match="no ecgcart firmware answers"),
    ):
        it.session.greet()


def test_a_board_that_goes_quiet_ends_the_session():
    session = played(resting(30), faults=[(3, Step(rig.HOST_STALLED, 1))]).session
    assert session.failure == "the board stopped answering"


def test_a_second_test_owes_nothing_to_the_first():
    with targets.start("host") as run:
        it = Bench(run, resting(), profile="thesis").start().until(3)
        second = Session(it.board, LEAD_NAMES, Settings())
        assert second.greet().phase == wire.RUNNING
        it.board.inject(next(it.patient.resting()))
        second.start(it.patient.lead_in_frames, wire.LONGEST_TEST_FRAMES, raw=False)
        while second.poll():
            pass
    assert result_of(second, resting()).data == analyze(resting()).data


def test_markers_at_the_very_start_and_end_keep_their_times():
    markers = [Marker(0.0, "stage"), Marker(4.998, "stage"), Marker(12.0, "recovery")]
    assert played(replace(resting(), markers=markers)).session.markers == markers
