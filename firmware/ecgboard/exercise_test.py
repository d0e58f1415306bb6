"""Takes the core through one exercise test: the lead-in, the test itself, and the verdicts.

The lead-in is the signal before the test starts, from which the core learns the beat's shape.
"""

from ecgcore.core import Core
from ecgcore.port import TYPE_CHECKING
from ecgcore.settings import RECOVERY, Settings

from . import loader, ring
from . import protocol as wire
from .reporter import Reporter
from .sampler import Sampler
from .status import Status

if TYPE_CHECKING:
    from ecgcore.port import Kernels

    from .board import Board


class ExerciseTest:
    """`configure` and `start` unlock the heap for a moment. Nothing else here allocates."""

    def __init__(
        self,
        board: "Board",
        kernels: "Kernels",
        sampler: Sampler,
        reporter: Reporter,
        status: Status,
    ) -> None:
        self.sends_raw = False
        self._board = board
        self._kernels = kernels
        self._sampler = sampler
        self._reporter = reporter
        self._status = status
        self._settings = Settings()
        self._core: Core | None = None
        self._limit_frames = 0
        self._recovering = False

    def configure(self, profile: int, lanes: int, standard: int, onset_ms: int, end_ms: int) -> int:
        """Settings for the tests to come."""
        if not (0 < lanes <= 0xFF and 0 <= standard <= 0xFF):
            return wire.INVALID
        self._board.unlock_heap()
        try:
            self._settings = Settings(profile, lanes, standard, onset_ms, end_ms)
        except ValueError:
            return wire.INVALID
        finally:
            self._board.lock_heap()
        return wire.DONE

    def start(self, test: int, lead_in_frames: int, limit_frames: int) -> int:
        """Each test has a new core, so that nothing is carried over from the person before."""
        status = self._status
        self._close()
        self._reporter.summary = None
        self._board.unlock_heap()
        try:
            loader.use_profile(self._settings.profile)
            self._core = core = Core(self._kernels, self._settings, self._reporter)
            status.free_bytes = self._board.free_bytes()
            self._board.protect(True)
        except MemoryError:
            status.fault = wire.NO_MEMORY
            return wire.REFUSED
        finally:
            self._board.lock_heap()
        status.fault = self._sampler.restart()
        if status.fault:
            status.fault_detail = self._sampler.fault_detail
            self._close()
            return wire.REFUSED
        if lead_in_frames:
            core.learn()
        status.phase = wire.LEARNING if lead_in_frames else wire.RUNNING
        status.test = test
        status.profile = self._settings.profile
        status.frames = -lead_in_frames
        self._limit_frames = limit_frames
        self._recovering = False
        self._reporter.event(wire.STARTED, test, lead_in_frames, limit_frames)
        return wire.DONE

    def advance(self) -> bool:
        """Feed the core one hop of frames, if a whole one has arrived. True if it had."""
        if not self._sampler.fill():
            return False
        self._feed()
        return True

    def mark(self, kind: int) -> int:
        self._catch_up()
        status = self._status
        if self._core is None or status.phase != wire.RUNNING or self._recovering:
            return wire.REFUSED
        self._recovering = kind == RECOVERY
        self._core.mark(kind)
        self._reporter.event(wire.MARKED, status.test, status.frames + self._sampler.filled, kind)
        return wire.DONE

    def stop(self) -> None:
        self._catch_up()
        if self._status.phase == wire.LEARNING:
            self._status.frames = 0
            self._close()
        elif self._status.phase == wire.RUNNING:
            self._limit_frames = min(self._limit_frames, self._status.frames + self._sampler.filled)
            self._feed()

    def conclude(self) -> None:
        """While finishing, do one slice of the verdicts."""
        if self._core is None or not self._core.step():
            self._close()

    def _catch_up(self) -> None:
        while self.advance():
            pass

    def _feed(self) -> None:
        sampler = self._sampler
        status = self._status
        core = self._core
        self._note_lead_off()
        if core is not None and status.phase != wire.FINISHING:
            frames = min(sampler.filled, self._limit_frames - status.frames)
            if self.sends_raw and frames:
                self._reporter.frames(status.frames, sampler.block, frames)
            self._reporter.after_hop()
            core.feed(sampler.block, frames)
            self._count(frames)
            if status.phase == wire.LEARNING and status.frames == 0:
                core.rewind()
                status.phase = wire.RUNNING
            elif status.frames == self._limit_frames:
                core.finish()
                status.phase = wire.FINISHING
        sampler.clear_block()

    def _count(self, frames: int) -> None:
        status = self._status
        state = self._sampler.state
        status.frames += frames
        status.lost_frames = state[ring.LOST]
        status.bad_frames = state[ring.BAD]
        status.overruns = state[ring.OVERRUNS]

    def _note_lead_off(self) -> None:
        status = self._status
        state = self._sampler.state
        if self._sampler.filled and state[ring.ELECTRODES_OFF] != status.electrodes_off:
            status.electrodes_off = electrodes = state[ring.ELECTRODES_OFF]
            status.lanes_off = state[ring.LANES_OFF]
            self._reporter.event(wire.LEAD_OFF, status.frames, electrodes, status.lanes_off)

    def _close(self) -> None:
        self._core = self._reporter.wave = None
        self._status.phase = wire.IDLE
        self._board.protect(False)
