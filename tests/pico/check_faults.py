"""Faults, on the UF2. The host's clock is the Pico's, so each runs the same way every time."""

import pytest

from benches import Bench, bench, resting
from ecgboard.known_answer import KnownAnswer
from ecgcart.analysis import backends
from ecgcart.board import kernel_check, repl
from ecgcart.board.session import Session
from ecgcart.mpy import pico, uf2
from ecgcart.simulator import pico as wired
from ecgcart.simulator.model import rig
from ecgcart.simulator.model.chip import Misuse
from ecgcart.simulator.steps import Step
from ecgcore.layout import LEAD_NAMES
from ecgcore.settings import Settings
from pico.limits import STACK_BYTES


@pytest.fixture
def it():
    with bench(resting(4), "pico", "uf2") as it:
        it.board.most_steps = 1
        yield it


def without_a_host(it, duration_s):
    """Returns what it sent meanwhile."""
    end_s, sent = it.board.clock_s() + duration_s, b""
    while it.board.clock_s() < end_s:
        sent += it.board.read()
    return sent


def next_host(it):
    session = Session(it.board, LEAD_NAMES, Settings())
    session.greet()
    return session


def start_at_once(it):
    it.session.greet()
    it.session.start(0, it.patient.frames(), raw=True)
    return it


def test_a_host_that_stops_reading_costs_only_messages(it):
    start_at_once(it).until(1).stall(2).finish()
    gaps = it.gaps().any(axis=1)
    assert len(gaps) == 2000 and 500 < gaps.sum() < 1000 and not gaps[1700:].any()
    assert it.session.status.lost_frames == 0 and it.session.collector.summary


def test_a_laptop_that_sleeps_finds_the_test_going_on(it):
    start_at_once(it).until(1)
    it.board.inject(Step(wired.BUS_SUSPENDED, 1))
    assert without_a_host(it, 2) == b""
    it.board.inject(Step(wired.BUS_SUSPENDED, 0))
    gaps = it.finish().gaps().any(axis=1)
    assert len(gaps) == 2000 and gaps.any() and not gaps[1700:].any()
    assert it.session.status.lost_frames == 0 and it.session.failure is None


def test_with_its_cable_pulled_it_ends_the_test_and_keeps_the_verdicts():
    """It is away for longer than the watchdog allows."""
    with bench(resting(6), "pico", "uf2") as it:
        start_at_once(it).until(1)
        it.board.inject(Step(wired.BUS_SUSPENDED, 1))
        without_a_host(it, 8)
        it.board.inject(Step(wired.REPLUGGED))
        session = next_host(it)
        session.resume()
        while session.poll():
            pass
        assert it.run.pico.resets == 0
    assert (session.status.frames, session.status.lost_frames) == (3000, 0)
    with bench(resting(6)) as on_the_host:
        expected = start_at_once(on_the_host).finish().session.collector.summary
    assert vars(session.collector.summary) == vars(expected) and expected.epochs == 1


@pytest.mark.parametrize("fault", [Step(rig.BROWN_OUT), Step(rig.DATA_READY_CUT, 1)])
def test_a_silent_chip_ends_the_test_with_verdicts(it, fault):
    it.board.faults = [(1, fault)]
    start_at_once(it).finish()
    assert "sends no samples" in it.session.failure and it.session.collector.summary
    assert it.session.time_s == pytest.approx(1, abs=0.11) and not it.gaps().any()
    assert it.run.pico.resets == 0


def test_the_watchdog_resets_a_board_that_hangs_and_the_next_host_is_told(it):
    it.board.faults = [(1, Step(wired.HUNG))]
    start_at_once(it).finish()
    assert it.session.failure == "the board stopped answering"
    status = next_host(it).status
    assert (it.run.pico.resets, status.reset_by_watchdog, status.test) == (1, 1, 0)


def test_ctrl_c_is_ignored_in_a_test_and_after_it_the_watchdog_is_stopped(it):
    start_at_once(it).until(1)
    it.board.write(b"\x03")
    assert not it.finish().gaps().any() and it.session.failure is None
    it.board.write(b"\x03")
    assert without_a_host(it, 7).endswith(b">>> ") and it.run.pico.resets == 0


@pytest.mark.parametrize("leave", [repl.QUIT, repl.CTRL_C])
def test_a_recording_that_outlasts_its_test_types_nothing_into_the_repl(it, leave):
    it.session.greet()
    it.session.start(0, 500, raw=True)
    it.finish().board.write(leave)
    assert without_a_host(it, 1).endswith(b">>> ")
    assert without_a_host(it, 4) == b""


def test_a_loose_limb_leaves_the_drive_without_costing_a_frame(it, within):
    it.board.faults = [(0.5, Step(rig.ELECTRODES_OFF, 0b100)), (2, Step(rig.ELECTRODES_OFF, 0))]
    assert start_at_once(it).until(1.5).session.electrodes_off == ("LL",)
    gaps = it.finish().gaps().sum(axis=0)
    assert 0 < gaps[0] <= 150 and set(gaps[1:]) == {750}
    assert it.session.status.lost_frames == 0
    assert it.run.chip.registers[0x0D:0x0F] == b"\x06\x02"
    within("uf2: stack with a limb off, bytes", it.run.pico.stack_bytes, below=STACK_BYTES)


def test_garbled_frames_and_a_slow_chip_are_as_on_the_host():
    faults = {"before": [Step(rig.SLOW_CLOCK, 100)], "faults": [(1, Step(rig.SLIPPED_FRAMES, 3))]}
    with bench(resting(2), "pico", "uf2", **faults) as it:
        start_at_once(it).finish()
    assert it.gaps().all(axis=1).sum() == it.session.status.bad_frames == 3
    assert "476 Hz" in it.session.warnings()[1]


def test_the_chip_refuses_a_driver_that_breaks_its_rules():
    """The script reads a register without SDATAC."""
    script = """
import machine, time
time.sleep_ms(200)
bus = machine.SPI(0, 2_000_000, polarity=0, phase=1)
machine.Pin(17, machine.Pin.OUT, value=0)
bus.write(b"\\x20\\x00\\x00")
"""
    flash = pico.with_files({"main.py": script.encode()})
    with wired.start(flash) as run, pytest.raises(Misuse, match="registers need SDATAC first"):
        Bench(run, resting(2)).start()


def test_a_new_uf2_displaces_an_earlier_flash_and_keeps_main_py():
    old = pico.with_files({"lib/ecgcore/__init__.py": b"", "lib/mine.py": b"", "main.py": b"#"})
    with pico.powered(uf2.unpack(uf2.build(), old)) as board:
        said = board.execute("import os; print(os.listdir('lib'), open('main.py').read())")
        assert said == "['mine.py'] #\n"
        assert kernel_check.wrong_kernels(board.execute) == []
        said = board.execute(
            "from ecgboard import loader; loader.load()\n"
            "from ecgboard import hardware, known_answer\n"
            "print(known_answer.KnownAnswer(hardware.kernels).run())"
        )
    assert int(said) == KnownAnswer(backends.load("c")).run()
