import json
import subprocess
from pathlib import Path

from ecgcart.mpy import toolchain


def test_our_quick_processor_does_what_rp2040js_does_with_every_opcode():
    command = ["node", Path(__file__).with_name("thumb.mjs"), toolchain.pico_home()]
    outcome = json.loads(subprocess.check_output(command))
    assert outcome["wrong"] == []
    assert outcome["taken"] > 150_000  # of 262,144 trials
