"""What `ecgembed` alone takes on the emulated Cortex-M3, for `make budget`."""

from dataclasses import dataclass

import numpy as np

from budget_app import Figure
from ecgcart import mpy, synth
from ecgcore.layout import LANES, LEAD_NAMES
from footprint import AMPLE_HEAP_KB, least_heap_kb

TEST = {"seed": 1, "rest_s": 10, "exercise_s": 30, "recovery_s": 0, "ectopics_per_min": 2}
POLL_INSTRUCTIONS = 3_000_000
PUT_INSTRUCTIONS = 12_500  # a tenth of the cycles that a Pico has for a sample at 1000 Hz
STACK_BYTES = 6 * 1024


@dataclass(frozen=True)
class Case:
    leads: tuple[str, ...]
    fs_hz: int
    test_s: int
    heap_kb: dict[str, int]  # the limit for code and state, by backend


CASES = {
    "one lead": Case(("II",), 250, 0, {"native": 96, "viper": 120}),
    "three leads": Case(("II", "V2", "V5"), 250, 0, {"native": 108, "viper": 132}),
    "eight leads, verdicts": Case(LEAD_NAMES[:LANES], 500, 3600, {"native": 166, "viper": 190}),
}

MAKE = """
import gc

def used():
    gc.collect()
    return gc.mem_alloc()

before = used()
from ecgembed import Analyzer
ecg = Analyzer({case.leads}, {case.fs_hz}, test_s={case.test_s})
print(used() - before)
"""
PLAY = """
from array import array
import hostio, micropython

def play(ecg, row, out):
    now, put, poll = hostio.instructions, ecg.put, ecg.poll
    micropython.heap_lock()
    while hostio.readinto(row):
        began = now()
        put(row[0] if len(row) == 1 else row)
        queued = now()
        poll()
        out[1] = (now() - queued) & 0x3FFFFFFF
        out[0] = (queued - began) & 0x3FFFFFFF
        hostio.write(out, 8)
    ecg.finish()
    while poll():
        pass
    micropython.heap_unlock()

play(ecg, array("i", range(len({case.leads}))), array("i", (0, 0)))
print(hostio.stack_peak())
"""


def measure(case: Case, backend: str) -> list[Figure]:
    """`poll` is called after every sample, and the heap is locked."""
    test = synth.exercise_test(**TEST, leads=case.leads, fs_hz=case.fs_hz)
    data = np.rint(test.signal_uv()).astype("<i4").tobytes()
    script = (MAKE + PLAY).format(case=case)
    played = mpy.run(script, "cortex-m", backend, data=data, heap_kb=AMPLE_HEAP_KB, embedded=True)
    stack = int(played.console.split()[1])
    puts, polls = np.frombuffer(played.data, "<i4").reshape(-1, 2).T
    script = MAKE.format(case=case)
    used = int(mpy.run(script, "cortex-m", backend, heap_kb=AMPLE_HEAP_KB, embedded=True).console)
    return [
        ("code and state, bytes", used, case.heap_kb[backend] * 1024),
        ("least heap, KB", least_heap_kb(script, backend, used, embedded=True), None),
        ("instructions a second", int((puts.sum() + polls.sum()) * case.fs_hz // len(puts)), None),
        ("longest put", int(puts.max()), PUT_INSTRUCTIONS),
        ("longest poll", int(polls.max()), POLL_INSTRUCTIONS),
        ("C stack, bytes", stack, STACK_BYTES),
    ]
