"""main.py on the boards that have no emulator, with stand-ins for their pins, bus and watchdog.

The chip's model is wired as docs/board.md says. tests/pico has the Pico.
"""

import re
from pathlib import Path

import pytest

from ecgboard import protocol as wire
from ecgcart import mpy
from ecgcart.board import ports, repl
from ecgcart.board.session import Session
from ecgcore.layout import LEAD_NAMES
from ecgcore.settings import Settings
from emulated import board, installed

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
