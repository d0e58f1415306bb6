"""A release's main.py, which holds a user's wiring, starts today's firmware."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from release import wire

CHIP_ABSENT = 1
WIRING = {
    "main.py.txt": {"bus": 0, "sck": 18, "mosi": 19, "miso": 16, "interrupt": 20},
    "edited-main.py.txt": {"bus": 1, "sck": 10, "mosi": 11, "miso": 12, "interrupt": 14},
}
OUTPUTS = {"main.py.txt": [17, 21], "edited-main.py.txt": [13, 15]}  # chip select and reset


@pytest.mark.parametrize("script", WIRING)
def test_it_starts_on_its_own_pins_answers_and_quits(release, script):
    commands = [wire.Message(wire.HELLO, 1, ()), wire.Message(wire.QUIT, 2, ())]
    ran = subprocess.run(
        [sys.executable, "-P", Path(__file__).with_name("bare_board.py"), release.folder / script],
        input=b"".join(map(wire.encode, commands)),
        capture_output=True,
        timeout=60,
    )
    assert ran.returncode == 0, ran.stderr.decode()
    used = json.loads(ran.stderr.splitlines()[-1])
    assert sorted(used.pop("outputs")) == OUTPUTS[script]
    assert used == WIRING[script]
    messages = wire.decode(ran.stdout)
    assert {it.words()[3] for it in messages if it.kind == wire.STATUS} == {CHIP_ABSENT}
    assert (wire.HELLO, 1, wire.DONE) in [
        it.words()[:3] for it in messages if it.kind == wire.REPLY
    ]
