"""What the whole firmware takes on the emulated Cortex-M3, for `make budget`."""

from functools import partial
from pathlib import Path

from ecgboard.protocol import LONGEST_TEST_FRAMES
from ecgcart import frames, mpy, synth
from ecgcart.board.session import Session
from ecgcart.simulator import targets
from ecgcart.simulator.virtual import Patient, VirtualBoard
from ecgcore.layout import FS_HZ
from ecgcore.settings import Settings
from footprint import least_heap_kb

METER = Path(__file__).parent / "onboard" / "application.py"

ARCH = "armv6m"  # the Pico's build
PICO_HEAP_BYTES = 246_144
SPARE_HEAP_BYTES = 25 * 1024  # what the firmware must leave of it
HEAP_KB = (PICO_HEAP_BYTES - SPARE_HEAP_BYTES) // 1024
STACK_BYTES = 6 * 1024  # of a Pico's 7,936
FRAME_INSTRUCTIONS = 25_000  # a tenth of the 250,000 cycles that a Pico has for each frame
TURN_INSTRUCTIONS = 4_000_000  # a sixteenth of the cycles in which the ring fills
INTERRUPT_INSTRUCTIONS = 5_000
TEST = {"seed": 1, "rest_s": 10, "exercise_s": 30, "recovery_s": 0, "ectopics_per_min": 2}

TIME = """
from ecgboard import loader
loader.load()
loader.use_profile(1)  # so that the test's start has to swap it, with the loop's calls on the stack
from ecgcore import kernels
import application
application.meter(kernels)
"""
# As main.py starts it, on a board with nothing wired. Three tests follow, in both profiles, so
# that what is freed must be found again.
LOAD = """
import gc
from ecgboard import loader, pinmaps
loader.load()
from ecgboard import hardware

class Bare:
    reset_by_watchdog = False
    chip_select = chip_reset = on_data_ready = sleep_us = protect = lambda *_: None
    readinto = write = write_readinto = lock_heap = lambda *_: None
    ticks_us = free_bytes = lambda _: 0
    unlock_heap = lambda _: gc.collect()

board = Bare()
board.spi = board
app = hardware.App(board, hardware.kernels)
app._sampler.restart = lambda: 0
for profile in (0, 1, 0):
    app.test.configure(profile, 0xFF, 0xFF, -40, 40)
    if app.test.start(1, 0, 1):
        raise MemoryError
gc.collect()
print(gc.mem_alloc())
"""

Figure = tuple[str, int, int | None]  # label, value, and limit if there is one


def weigh(backend: str) -> list[Figure]:
    loaded = mpy.run(
        LOAD, "cortex-m", backend, heap_kb=2 * HEAP_KB, arch=ARCH, counting=False, packed=True
    )
    used = int(loaded.console)
    least_kb = least_heap_kb(LOAD, backend, used, ARCH, packed=True)
    return [("heap in use, bytes", used, None), ("least heap, KB", least_kb, HEAP_KB)]


def time(backend: str) -> list[Figure]:
    """With raw frames sent, and the heap locked."""
    recording = synth.exercise_test(**TEST).recording
    plan = frames.plan(recording)
    patient = Patient(recording, plan)
    modules = [targets.MODEL, METER]
    with mpy.start(
        TIME, "cortex-m", backend, modules=modules, heap_kb=512, arch=ARCH, packed=True
    ) as job:
        board = VirtualBoard(partial(targets.run_remotely, job), patient)
        session = Session(board, plan.names, Settings())
        session.greet()
        session.start(patient.lead_in_frames, LONGEST_TEST_FRAMES, raw=True)
        while session.poll():
            pass
        thousands, turn, interrupt, stack = map(int, job.wait().split())
    if session.warnings():
        raise mpy.TargetError(session.warnings()[0])
    count = patient.lead_in_frames + round(session.time_s * FS_HZ)
    return [
        ("instructions a frame", thousands * 1000 // count, FRAME_INSTRUCTIONS),
        ("longest turn of the loop", turn, TURN_INSTRUCTIONS),
        ("longest interrupt, less its transfer", interrupt, INTERRUPT_INSTRUCTIONS),
        ("C stack with an interrupt, bytes", stack, STACK_BYTES),
    ]


def measure(backend: str) -> list[Figure]:
    return [*time(backend), *weigh(backend)]
