"""Runs the firmware on a simulated board, one step of a script at a time."""

from array import array

from ecgboard.app import App
from ecgboard.board import PACKET_BYTES
from ecgcore.layout import HOP_FRAMES, LANES
from ecgcore.port import TYPE_CHECKING, const

from .board import SimulatedBoard
from .chip import Chip

if TYPE_CHECKING:
    from collections.abc import Callable

    from ecgcore.port import Kernels

# Steps, with what their value means.
POWER_ON = const(0)
FRAMES = const(1)  # how many of `inputs` the chip converts
BYTES = const(2)  # how many of `received` come from the host
MARK = const(3)  # an operator at the board marks a STAGE or RECOVERY
STOP = const(4)  # or ends the test
# Faults. Those of the chip may come before POWER_ON.
ELECTRODES_OFF = const(10)  # a mask, as on the link
SLIPPED_FRAMES = const(11)  # how many
LATE_INTERRUPT = const(12)  # by how many µs
BUSY_LOOP = const(13)  # for how many steps
HOST_STALLED = const(14)  # 1 or 0
SLOW_CLOCK = const(15)  # µs added to the period
BROWN_OUT = const(16)
CHIP_ABSENT = const(17)  # 1 or 0
CHIP_ID = const(18)
STUCK_REGISTER = const(19)  # its address
DEAD_CHANNELS = const(20)  # a mask
DATA_READY_CUT = const(21)  # 1 or 0

PROGRESS_TAG = const(0x7D7D)  # the link never has two escapes in a row


class Rig:
    def __init__(self, kernels: "Kernels", write: "Callable[[bytearray], object]") -> None:
        self.inputs = array("i", bytes(4 * HOP_FRAMES * LANES))
        self.received = bytearray(PACKET_BYTES)
        self.board = SimulatedBoard(write)
        self.app: App | None = None
        self._kernels = kernels
        self._busy_steps = 0

    def obey(self, step: int, value: int) -> None:
        """Carry out one step of the script, then run the firmware until it would sleep."""
        if step == POWER_ON:
            self._boot()
        elif step == FRAMES:
            self.board.play(self.inputs, value)
        elif step == BYTES:
            self.board.receive(self.received, value)
        elif step == MARK and self.app:
            self.app.test.mark(value)
        elif step == STOP and self.app:
            self.app.test.stop()
        else:
            self._inject(step, value)
        if self._busy_steps and step != BYTES:
            self._busy_steps -= 1
        elif self.app:
            self.run(self.app)
        if self.app and not self.app.running:  # there is no REPL to quit to
            self.app.close()
            self.app = None
            self.board.unlock_heap()
            self._boot()

    def run(self, app: App) -> None:
        while app.running and app.turn() == 0:
            pass

    def _boot(self) -> None:
        self.board.handler = None
        self.app = App(self.board, self._kernels)
        self.board.lock_heap()

    def _inject(self, fault: int, value: int) -> None:
        board = self.board
        if fault == LATE_INTERRUPT:
            board.held_us = value
        elif fault == BUSY_LOOP:
            self._busy_steps = value
        elif fault == HOST_STALLED:
            board.host_reads = not value
        elif fault == SLOW_CLOCK:
            board.slow_us = value
        elif fault == DATA_READY_CUT:
            board.data_ready_wired = not value
        else:
            afflict(board.chip, fault, value)


def afflict(chip: Chip, fault: int, value: int) -> None:
    if fault == ELECTRODES_OFF:
        chip.detach(value)
    elif fault == SLIPPED_FRAMES:
        chip.slipped_frames = value
    elif fault == BROWN_OUT:
        chip.power_on_reset()
    elif fault == CHIP_ABSENT:
        chip.absent = bool(value)
    elif fault == CHIP_ID:
        chip.chip_id = value
    elif fault == STUCK_REGISTER:
        chip.stuck_register = value
    else:
        assert fault == DEAD_CHANNELS, "this target has no such step"
        chip.dead_channels = value


def serve(
    rig: Rig, readinto: "Callable[[object], int]", write: "Callable[[object, int], object]"
) -> None:
    """For MicroPython. In: two int32, step and value, and for FRAMES and BYTES the whole buffer.

    Out: the firmware's packets, then one that no link could carry, with `Progress` after its tag.
    """
    header = array("i", (0, 0))
    progress = array("i", bytes(PACKET_BYTES))
    progress[0] = PROGRESS_TAG
    while readinto(header):
        if header[0] == FRAMES or header[0] == BYTES:
            readinto(rig.inputs if header[0] == FRAMES else rig.received)
        rig.obey(header[0], header[1])
        progress[1] = rig.board.tests
        progress[2] = rig.app.status.frames if rig.app else 0
        write(progress, PACKET_BYTES)
