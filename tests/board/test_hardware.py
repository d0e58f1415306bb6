"""main.py and `ecgboard.hardware` on the emulator's serial port, with the chip's model for pins.

The model is wired as docs/board.md says.
"""

import re
from pathlib import Path

import numpy as np
import pytest
import wfdb

from ecgboard import protocol as wire
from ecgcart import cli, mpy
from ecgcart.board import ports, repl
from ecgcart.board.session import Session
from ecgcore.layout import LEAD_NAMES
from ecgcore.settings import Settings
from emulated import PICO, board, installed

pytestmark = pytest.mark.usefixtures("emulator")

GUIDE = (Path(__file__).parents[2] / "docs" / "board.md").read_text(encoding="utf-8")
WIRES = re.findall(r"^\| (\w+) \| GP(\d+) \(pin \d+\) \| (X\d) \|", GUIDE, re.MULTILINE)
GP = {signal: int(number) for signal, number, _ in WIRES}
X = {signal: name for signal, _, name in WIRES}
ROUTES = {"sck": GP["SCLK"], "mosi": GP["DIN"], "miso": GP["DOUT"]}
PICO_WIRING = f"wire{GP['CS'], GP['RESET'], GP['DRDY'], 0, ROUTES}"
PYBOARD_WIRING = "wire" + str((X["CS"], X["RESET"], X["DRDY"], 1, {}))


def running(name, wiring):
    files = installed(with_model=True) | {"main.py": mpy.main_script().read_bytes()}
    return board(f"rename({name!r})\n{wiring}", files, heap_kb=300)


def start_a_test(line):
    session = Session(line, LEAD_NAMES, Settings())
    session.greet()
    session.start(0, wire.LONGEST_TEST_FRAMES, raw=False)
    return session


def test_record_takes_a_test_and_ctrl_c_then_gives_the_repl(tmp_path):
    with running(PICO, PICO_WIRING) as port:
        words = ["--out", str(tmp_path), "--duration", "2", "--lead-in", "1", "--no-report"]
        assert cli.main(["record", "--port", port, *words]) == 0
        with ports.open_port(port) as line:
            line.timeout = 120
            line.write(b"\x03")
            assert line.read_until(b">>> ").endswith(b">>> ")
            line.write(b"import machine; print([hex(it) for it in machine.mem32])\r")
            assert b"['0x4005b000']" in line.read_until(b">>> ")
    uv = wfdb.rdrecord(str(tmp_path / "signal"), physical=False).d_signal
    assert np.array_equal(uv, (uv[0, 0] + np.arange(1000))[:, None] % 5 + 100 * np.arange(8))


@pytest.mark.parametrize(
    ("name", "wiring", "ending"),
    [
        ("Raspberry Pi Pico2 with RP2350", PICO_WIRING, b">>> "),
        ("PYBD-SF6W with STM32F767IIK", PYBOARD_WIRING, b"rebooting"),
    ],
    ids=["pico 2", "pyboard"],
)
def test_a_test_ignores_ctrl_c_and_yields_to_quit(name, wiring, ending):
    with running(name, wiring) as port:
        with ports.connect(port) as line:
            session = start_a_test(line)
            line.write(b"\x03")
            until_s = session.time_s + 2
            while session.time_s < until_s:
                assert session.poll()
        with ports.open_port(port) as line:
            line.timeout = 120
            line.write(repl.QUIT)
            assert line.read_until(ending).endswith(ending)
        with repl.connect(port) as it:
            assert it.run("print(6 * 7)").strip() == "42"
