import os
import select
import sys
import termios
from contextlib import contextmanager

import numpy as np
import pytest

from ecgcart import monitor
from ecgcart.monitor import terminal


@contextmanager
def on_a_terminal():
    """Standard input and error are a pseudo-terminal. Gives its other end."""
    master, slave = os.openpty()
    with (
        os.fdopen(master, "r+b", buffering=0) as screen,
        os.fdopen(slave) as stdin,
        os.fdopen(os.dup(slave), "w", encoding="utf-8") as stderr,
        pytest.MonkeyPatch.context() as patch,
    ):
        patch.setattr(sys, "stdin", stdin)
        patch.setattr(sys, "stderr", stderr)
        patch.setattr(terminal, "REFRESH_S", 0)
        yield screen


def typing(screen, keys):
    def type_keys():
        screen.write(keys)
        assert select.select([sys.stdin], [], [], 30)[0]

    return type_keys


def test_keys_mark_and_end_the_test_and_the_terminal_is_restored(live):
    with on_a_terminal() as screen:
        before = termios.tcgetattr(sys.stdin)
        keys = {3: b"\x1bOQ\x1bOR", 8: b"n", 12: b"R", 15: b"q"}  # F2 and F3 do nothing
        live.script = {time_s: typing(screen, typed) for time_s, typed in keys.items()}
        monitor.watch(live)
        assert termios.tcgetattr(sys.stdin) == before
        shown = b""
        while b"Done" not in shown:
            assert select.select([screen], [], [], 30)[0]
            shown += screen.read(4096)
    assert [(m.time_s, m.kind) for m in live.markers] == [(9, "stage"), (13, "recovery")]
    assert live.time_s == 16
    assert b"N: next stage" in shown
    assert b"\r0:11  Stage 1 (0:02)" in shown


def test_the_terminal_is_restored_after_an_error(live):
    live.script[2] = lambda: 1 / 0
    with on_a_terminal():
        before = termios.tcgetattr(sys.stdin)
        with pytest.raises(ZeroDivisionError):
            monitor.watch(live)
        assert termios.tcgetattr(sys.stdin) == before


def test_without_a_terminal_the_test_runs_in_silence(live, capsys):
    monitor.watch(live)
    assert live.time_s == 90
    assert capsys.readouterr() == ("", "")


def test_a_narrow_line_keeps_the_lead_off_warning(live):
    live.play(15)
    live.electrodes_off = ("V3",)
    line = terminal.status_line(live, 40)
    assert len(line) == 39
    assert "LEAD OFF: V3" in line


def test_swapped_electrodes_are_announced_once_while_the_test_is_young(live, capsys):
    live._blocks = (block * np.array([-1] + [1] * 7, np.int32) for block in live._blocks)
    seen = []
    live.script = {
        15: lambda: seen.extend([capsys.readouterr().err, terminal.status_line(live, 200)]),
        45: live.stop,
    }
    terminal.run(live)
    assert "arm electrodes are swapped" in seen[0] and "LIMB ELECTRODES SWAPPED?" in seen[1]
    assert capsys.readouterr().err == ""
