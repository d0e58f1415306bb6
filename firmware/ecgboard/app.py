"""The firmware's main loop: each `turn` obeys commands, feeds the core and sends results.

It runs with the heap locked, and never waits for the host.
"""

from ecgcore.layout import FS_HZ, HOP_FRAMES, MISSING
from ecgcore.port import TYPE_CHECKING, const
from ecgcore.settings import DEFAULT, RECOVERY, STAGE

from . import protocol as wire
from . import ring
from .board import TICKS_MASK
from .exercise_test import ExerciseTest
from .fields import STATUS_ADDED, STATUS_FIELDS
from .receiver import Receiver
from .reporter import Reporter
from .sampler import Sampler
from .sender import Sender
from .status import Status

if TYPE_CHECKING:
    from ecgcore.port import Kernels

    from .board import Board

_FRAME_MS = const(1000 // FS_HZ)
_STATUS_US = const(500_000)
_SILENT_US = const(1_000_000)  # without a conversion
_RETRY_US = const(2_000_000)  # between tries at a chip that has failed
_HOST_GONE_US = const(2_000_000)  # the host is gone if the port takes no packet for this long
_BYTES_A_TURN = const(256)  # so that a flood from the host cannot hold acquisition up
_LEAD_IN_S = const(10)
_LIMIT_S = const(3600)  # as much as the trend holds


class App:
    def __init__(self, board: "Board", kernels: "Kernels") -> None:
        self.running = True
        self.status = status = Status()
        self._board = board
        self._sender = Sender()
        self._receiver = Receiver()
        self._reporter = Reporter(self._sender)
        self._sampler = Sampler(board, kernels)
        self.test = ExerciseTest(board, kernels, self._sampler, self._reporter, status)
        self._answered = -1  # the kind and sequence number of the last command
        self._outcome = 0
        self._conversion = 0
        self._heard_us = self._pumped_us = self._reported_us = board.ticks_us()
        status.reset_by_watchdog = int(board.reset_by_watchdog)
        self._start_chip()
        self._report()

    def turn(self) -> int:
        """Run the loop once. Return how many ms the caller may sleep before the next turn."""
        board, status, sender = self._board, self.status, self._sender
        phase = status.phase
        began_us = board.ticks_us()
        board.feed_watchdog()
        self.test.advance()
        self._watch_chip(began_us)
        busy = self._listen()
        if self._reporter.wave is not None:
            busy |= self._reporter.send_wave_part()
        if status.phase == wire.FINISHING and self._may_conclude():
            self.test.conclude()
            busy = True
        if status.phase != phase or self._since(self._reported_us) >= _STATUS_US:
            self._report()
        if not sender.queued:
            self._pumped_us = began_us
        elif sender.pump(board):
            self._pumped_us = began_us
            busy |= sender.queued > 0 or self._reporter.wave is not None
        turn_us = (board.ticks_us() - began_us) & TICKS_MASK
        if turn_us > status.longest_turn_us and phase != wire.IDLE:
            status.longest_turn_us = turn_us
        if busy or self._sampler.fill():
            return 0
        if sender.queued:
            return 1
        return (HOP_FRAMES - self._sampler.filled) * _FRAME_MS  # so a command may wait 0.1 s

    def close(self) -> None:
        self._sampler.stop()

    def _since(self, then_us: int) -> int:
        return (self._board.ticks_us() - then_us) & TICKS_MASK

    def _start_chip(self) -> None:
        self.status.fault = self._sampler.start()
        self.status.fault_detail = self._sampler.fault_detail
        self._heard_us = self._board.ticks_us()

    def _watch_chip(self, now_us: int) -> None:
        """A chip that falls silent ends the test, with a verdict on what there is."""
        status = self.status
        conversion = self._sampler.state[ring.NUMBER]
        if status.fault:
            if status.phase == wire.IDLE and self._since(self._heard_us) >= _RETRY_US:
                self._start_chip()
        elif conversion != self._conversion:
            self._conversion = conversion
            self._heard_us = now_us
        elif self._since(self._heard_us) >= _SILENT_US:
            status.fault = wire.CHIP_SILENT
            self.test.stop()

    def _may_conclude(self) -> bool:
        """Verdicts are made faster than the link sends them, so wait while a host is reading."""
        if self._since(self._pumped_us) < _HOST_GONE_US:
            return self._reporter.wave is None and self._sender.has_room()
        self._reporter.wave = None
        return True

    def _report(self) -> None:
        status = self.status
        status.dropped_messages = self._sender.dropped
        status.bad_commands = self._receiver.rejected
        status.period_ns = self._sampler.period_ns()
        self._reporter.record(wire.STATUS, status, STATUS_FIELDS, STATUS_ADDED)
        self._reported_us = self._board.ticks_us()

    def _listen(self) -> bool:
        for count in range(_BYTES_A_TURN):
            byte = self._board.read_byte()
            if byte < 0:
                return count > 0
            if self._receiver.take(byte):
                self._answer(self._receiver)
                break
        return True

    def _answer(self, command: Receiver) -> None:
        """A command that comes again, because its reply was lost, is not obeyed again."""
        name = command.kind << 16 | command.sequence
        if command.version != wire.VERSION:
            self._outcome = wire.UNKNOWN
            name = -1
        elif name != self._answered or command.kind == wire.HELLO:
            self._outcome = self._obey(command)
        self._answered = name
        self._reporter.event(wire.REPLY, command.kind, command.sequence, self._outcome)

    def _obey(self, command: Receiver) -> int:
        kind = command.kind
        first = command.word(0, 0)
        if kind == wire.SETTINGS:
            return self.test.configure(
                command.word(0, DEFAULT),
                command.word(1, 0xFF),
                command.word(2, 0xFF),
                command.word(3, MISSING),
                command.word(4, MISSING),
            )
        if kind == wire.START:
            lead_in_frames = command.word(1, _LEAD_IN_S * FS_HZ)
            return self._start(first, lead_in_frames, command.word(2, _LIMIT_S * FS_HZ))
        if kind == wire.MARK:
            return self.test.mark(first) if STAGE <= first <= RECOVERY else wire.INVALID
        if kind == wire.HELLO:
            if self._reporter.summary is not None:
                self._reporter.on_summary(self._reporter.summary)
            self._report()
        elif kind == wire.STOP:
            self.test.stop()
        elif kind == wire.RAW:
            self.test.sends_raw = first != 0
        elif kind == wire.QUIT:
            self.running = False
        else:
            return wire.UNKNOWN
        return wire.DONE

    def _start(self, test: int, lead_in_frames: int, limit_frames: int) -> int:
        if (
            not 0 < test < wire.MOST_COUNTED
            or not 0 <= lead_in_frames <= wire.LONGEST_LEAD_IN_FRAMES
            or lead_in_frames % HOP_FRAMES
            or not 0 < limit_frames <= wire.LONGEST_TEST_FRAMES
        ):
            return wire.INVALID
        if self.status.fault:
            return wire.REFUSED
        outcome = self.test.start(test, lead_in_frames, limit_frames)
        self._heard_us = self._board.ticks_us()
        self._report()
        return outcome
