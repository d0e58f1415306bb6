"""Acquisition: starts the chip, tests it, and hands its signal out a hop at a time."""

from ecgcore.buffers import int32s
from ecgcore.layout import HOP_FRAMES, LANES, NO_SAMPLE
from ecgcore.port import TYPE_CHECKING, const, micropython

from . import ring
from .ads1298 import CHANNEL_OF_LANE, FRAME_BYTES, Ads1298
from .cadence import PERIOD_Q4, conversions, new_state
from .cadence import restart as restart_cadence
from .protocol import CHIP_SILENT, FRAMES_GARBLED, SELF_TEST_FAILED
from .ring import claim, put, take

if TYPE_CHECKING:
    from ecgcore.port import Kernels

    from .board import Board

_TEST_HOPS = const(6)  # over one period of the test signal
_TEST_STRIDE = const(10)  # frames between the samples that are looked at
_TEST_NAP_US = const(20_000)
_TEST_NAPS = const(50)
_TEST_SWING_UV = const(2000)
_TEST_TOLERANCE_UV = const(200)  # the datasheet gives the signal ±2%
_TEST_MOST_LOST = const(30)
_SETTLING_FRAMES = const(25)  # for the body to come back from the rail, once the drive is opened
_STEADY_HOPS = const(10)  # with every limb on, before they go back into the drive


class Sampler:
    """`fill` adds to `block`, which holds `filled` frames until `clear_block`."""

    def __init__(self, board: "Board", kernels: "Kernels") -> None:
        self.block = kernels.int32s(HOP_FRAMES * LANES)
        self.filled = 0
        self.state = int32s(ring.STATE_WORDS)  # see `ring`
        self.fault_detail = 0
        self._board = board
        self._chip = Ads1298(board)
        self.slots = bytearray(ring.RING_BYTES)
        self.cadence = new_state()
        self._frame = bytearray(FRAME_BYTES)
        self._lowest = [0] * LANES
        self._highest = [0] * LANES
        self._opened = 0  # the conversion at which the drive was to be opened
        self._steady_hops = 0
        self._ticks_us = board.ticks_us
        self._read = board.spi.readinto
        board.on_data_ready(self)

    def start(self) -> int:
        """Return a fault, or 0 when frames are flowing from the electrodes. It takes 0.8 s."""
        self.state[ring.MODE] = ring.STOPPED
        fault = self._chip.set_up() or self._stream(False)
        if fault == 0:
            fault = self._self_test()
            self.stop()
            if fault:
                return fault
            fault = self._stream(True)
        self.fault_detail = self._chip.fault_detail if fault else 0
        return fault

    def stop(self) -> None:
        self.state[ring.MODE] = ring.STOPPED
        self._chip.stop()

    def fill(self) -> bool:
        """True when the block holds a whole hop."""
        self.filled = take(self.slots, self.state, self.block, self.filled, CHANNEL_OF_LANE)
        return self.filled == HOP_FRAMES

    def clear_block(self) -> None:
        state = self.state
        if state[ring.LIMB_OFF] or state[ring.SENSING] > ring.DRIVEN:
            self._mind_drive()
        self.filled = state[ring.ELECTRODES_OFF] = state[ring.LANES_OFF] = state[ring.LIMB_OFF] = 0

    def restart(self) -> int:
        """Drop what has come so far, and begin with a new conversion. Return a fault, or 0."""
        self.stop()
        fault = self._stream(True) if self._chip.is_set_up() else CHIP_SILENT
        self.fault_detail = self._chip.fault_detail if fault else 0
        return fault

    def period_ns(self) -> int:
        return self.cadence[PERIOD_Q4] * 125 // 2

    @micropython.viper
    def interrupt(self, _pin: object) -> None:
        """For the fall of DRDY."""
        mode = int(self.state[ring.MODE])
        if mode != ring.STOPPED:
            count = conversions(self.cadence, self._ticks_us())
            self._read(self._frame)
            put(self.slots, claim(self.slots, self.state, count), self._frame)
            if mode != ring.STREAMING:
                self._chip.drive_from_limbs(mode == ring.CLOSING)
                self.state[ring.MODE] = ring.STREAMING

    def _mind_drive(self) -> None:
        """The limbs leave the right-leg drive while any of them is loose."""
        state = self.state
        if state[ring.MODE] != ring.STREAMING:
            return
        if state[ring.SENSING] == ring.DRIVEN:
            state[ring.SENSING], state[ring.MODE] = ring.SETTLING, ring.OPENING
            self._opened = state[ring.NUMBER]
            self._steady_hops = 0
        elif state[ring.SENSING] == ring.SETTLING:
            if _SETTLING_FRAMES <= (state[ring.EXPECTED] - self._opened) & 0xFFFF < 0x8000:
                state[ring.SENSING] = ring.UNDRIVEN
        else:
            self._steady_hops = 0 if state[ring.LIMB_OFF] else self._steady_hops + 1
            if self._steady_hops == _STEADY_HOPS:
                state[ring.SENSING], state[ring.MODE] = ring.DRIVEN, ring.CLOSING

    def _stream(self, from_electrodes: bool) -> int:
        fault = self._chip.connect(from_electrodes)
        if fault == 0:
            for index in range(ring.STATE_WORDS):
                self.state[index] = 0
            self.state[ring.EXPECTED] = 1
            self.state[ring.SENSING] = ring.DRIVEN if from_electrodes else ring.UNSENSED
            self.filled = 0
            restart_cadence(self.cadence)
            self._chip.start()
            self.state[ring.MODE] = ring.STREAMING
        return fault

    def _self_test(self) -> int:
        """The chip's square wave must come through every channel, the interrupt and the ring."""
        self.fault_detail = hops = 0
        for lane in range(LANES):
            self._lowest[lane] = -NO_SAMPLE
            self._highest[lane] = NO_SAMPLE
        for _ in range(_TEST_NAPS):
            if hops < _TEST_HOPS:
                self._board.sleep_us(_TEST_NAP_US)
                if self.fill():
                    self._note_extremes()
                    self.clear_block()
                    hops += 1
        if hops < _TEST_HOPS:
            return CHIP_SILENT
        if self.state[ring.LOST] > _TEST_MOST_LOST:
            return FRAMES_GARBLED
        for lane in range(LANES):
            swing = max(self._highest[lane], self._lowest[lane]) - self._lowest[lane]
            if abs(swing - _TEST_SWING_UV) > _TEST_TOLERANCE_UV:
                self.fault_detail |= 1 << lane
        return SELF_TEST_FAILED if self.fault_detail else 0

    def _note_extremes(self) -> None:
        for frame in range(0, HOP_FRAMES, _TEST_STRIDE):
            for lane in range(LANES):
                sample = self.block[frame * LANES + lane]
                if sample != NO_SAMPLE:
                    self._lowest[lane] = min(self._lowest[lane], sample)
                    self._highest[lane] = max(self._highest[lane], sample)
