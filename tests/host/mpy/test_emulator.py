"""The instruments that the budget and the proofs rest on."""

import os
import select
import subprocess
import sys

import pytest

from ecgcart import mpy

SPIN = """
import hostio

@micropython.asm_thumb
def spin(r0):
    label(again)
    sub(r0, 1)
    bne(again)

def cost(function, turns):
    start = hostio.instructions()
    function(turns)
    return hostio.instructions() - start

cost(spin, 1)
"""


def test_instructions_are_counted_exactly(emulate):
    turns = [1, 2, 3, 4, 5, 6, 7, 1_000_001]
    counts = emulate(SPIN + f"print([cost(spin, n) for n in {turns}])")
    assert [count - counts[0] for count in counts] == [2 * (n - 1) for n in turns]


def test_a_meter_adds_nothing_and_lends_a_shared_cost_to_its_caller(emulate):
    plain, metered, outer, inner = emulate(f"""{SPIN}
def stage(turns):
    kernel(turns)
    spin(5000)

kernel = spin
cost(stage, 1)
plain = cost(stage, 1000)
kernel, stage = hostio.Meter(spin, True), hostio.Meter(stage, False)
print((plain, cost(stage, 1000), stage.take(), kernel.take()))
""")
    assert metered == plain
    assert inner == (1, pytest.approx(2000, abs=50), 0)
    assert outer == (1, pytest.approx(10_400, abs=400), inner[1])


def test_a_locked_heap_refuses_an_integer_beyond_31_bits(emulate):
    script = "import micropython\nx = {}\nmicropython.heap_lock()\nx += 1\nprint(x)"
    assert emulate(script.format(2**30 - 2)) == 2**30 - 1
    with pytest.raises(mpy.TargetError, match="MemoryError"):
        emulate(script.format(2**30 - 1))


def test_the_heap_has_the_size_asked_for(emulate):
    script = "print(len(bytearray(60 * 1024)))"
    assert emulate(script, heap_kb=68) == 60 * 1024
    with pytest.raises(mpy.TargetError, match="MemoryError"):
        emulate(script, heap_kb=60)


def test_a_processor_fault_ends_the_script(emulate):
    with pytest.raises(mpy.TargetError, match="faulted"):
        emulate("import machine; machine.mem32[0xF0000000]")


def await_main(port):
    """A Ctrl-C that comes before main.py has started is lost, and mpremote sends only one."""
    with os.fdopen(os.open(port, os.O_RDONLY | os.O_NOCTTY), "rb", buffering=0) as line:
        heard = b""
        while b"spinning" not in heard:
            assert select.select([line], [], [], 60)[0], heard
            heard += line.read(1)


def test_mpremote_breaks_into_a_board_whose_files_outlive_a_reset(need, tmp_path):
    need("cortex-m")
    (tmp_path / "note.txt").write_text("kept")
    with mpy.serial_board({"main.py": b"print('spinning')\nwhile True: pass"}) as port:

        def mpremote(*words):
            command = [sys.executable, "-m", "mpremote", "connect", port, *words]
            return subprocess.check_output(command, cwd=tmp_path, text=True, timeout=60)

        await_main(port)
        mpremote("cp", "note.txt", ":", "+", "reset")
        await_main(port)
        assert mpremote("cat", "note.txt") == "kept"
