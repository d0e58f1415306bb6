"""Runs one test on a connected board, and collects its signal and results."""

import random
from collections import deque
from collections.abc import Callable, Sequence

import numpy as np

from ecgboard import protocol as wire
from ecgboard.status import Status
from ecgcore.layout import BEAT_CENTRE, BEAT_FRAMES, FS_HZ, HOP_FRAMES, LANES, NO_SAMPLE
from ecgcore.settings import RECOVERY, Settings

from ..analysis.collector import Collector
from ..frames import Block
from ..recording import Marker
from . import faults, records
from .conversation import Conversation, Line
from .faults import BoardError, LineLost
from .link import Message
from .live import ELECTRODES, Phase

ANSWER_S = 8.0  # a board takes 2 s to start
SILENCE_S = 5.0  # a board reports twice a second
SHOWN_HOPS = 30 * FS_HZ // HOP_FRAMES
PHASES: dict[int, Phase] = {
    wire.LEARNING: "learning",
    wire.RUNNING: "running",
    wire.FINISHING: "finishing",
}


class Session:
    """Implements `Live`. `on_frames` gets every frame of the test, with NO_SAMPLE for any lost."""

    def __init__(self, line: Line, names: Sequence[str | None], settings: Settings) -> None:
        self.names = names
        self.collector = Collector(names, settings)
        self.markers: list[Marker] = []
        self.phase: Phase = "waiting"
        self.time_s = 0.0
        self.electrodes_off: tuple[str, ...] = ()
        self.lanes_off = 0
        self.lost_frames = 0
        self.status = Status()
        self.failure: str | None = None  # why the test ended before it was stopped
        self.on_frames: Callable[[Block], object] = lambda block: None
        self.on_marker: Callable[[Marker], object] = lambda marker: None
        self._settings = settings
        self._talk = Conversation(line)
        self._rebuilder = records.Rebuilder(self.collector)
        self._test = random.randrange(1, wire.MOST_COUNTED)
        self._shown: deque[Block] = deque(maxlen=SHOWN_HOPS)
        self._next_frame: int | None = None
        self._frames_missed = 0
        self._messages_missed = 0
        self._unreadable = 0
        self._loose: set[str] = set()
        self._joined_s: float | None = None

    def greet(self, *, fit: bool = True) -> Status:
        """Raises BoardError unless a board answers and, if asked, is fit for a test."""
        unknown = self.status
        while self.status is unknown:  # more than once if the STATUS is lost
            self._ask(wire.HELLO)
        if fit and self.status.fault:
            raise BoardError(faults.describe(self.status))
        if (self.status.beat_frames, self.status.beat_centre) != (BEAT_FRAMES, BEAT_CENTRE):
            raise BoardError("the board's average beats have another layout: run `ecgcart flash`")
        return self.status

    def start(self, lead_in_frames: int, limit_frames: int, *, raw: bool) -> None:
        chosen = self._settings
        bounds_ms = (chosen.qrs_onset_ms, chosen.qrs_end_ms)
        self._ask(wire.SETTINGS, chosen.profile, chosen.lanes, chosen.standard, *bounds_ms)
        self._ask(wire.RAW, raw)
        self._next_frame = -lead_in_frames if raw else None
        self._ask(wire.START, self._test, lead_in_frames, limit_frames)

    def resume(self) -> None:
        """After `greet`, take up the board's latest test, whether it is running or over."""
        status = self.status
        if not status.test:
            raise BoardError("there is no test to resume: the board has taken none since its reset")
        running = status.phase in (wire.LEARNING, wire.RUNNING)
        self._test = status.test
        self._joined_s = max(status.frames, 0) / FS_HZ
        self._next_frame = min(status.frames, 0) if running else None
        self._take_status(status)
        if running:
            self._ask(wire.RAW, True)

    def poll(self) -> bool:
        if self.phase != "done":
            try:
                self._exchange()
                if self._talk.silence_s > SILENCE_S:
                    self._end("the board stopped answering")
            except LineLost as error:
                self._end(str(error))
        return self.phase != "done"

    def take_frames(self) -> Block:
        blocks = [np.empty((0, LANES), np.int32), *self._shown]
        self._shown.clear()
        return np.concatenate(blocks)

    def mark(self, kind: int) -> None:
        self._talk.send(wire.MARK, kind)

    def stop(self) -> None:
        self._talk.send(wire.STOP)

    def warnings(self) -> list[str]:
        found = [f"the test was cut short: {self.failure}"] if self.failure else []
        if self._joined_s:
            found.append(
                f"the test was resumed at {self._joined_s:g} s; the signal, markers and epochs "
                "before that are not here, but the board's verdicts are of the whole test"
            )
        found += faults.health_warnings(self.status)
        if self._loose:
            loose = ", ".join(name for name in ELECTRODES if name in self._loose)
            found.append(f"electrodes were off for some of the test: {loose}")
        if self._messages_missed:
            found.append(
                f"{self._messages_missed:,} messages from the board were lost, with "
                f"{self._frames_missed / FS_HZ:g} s of signal; beats and epochs may be missing, "
                "but the board's verdicts do not depend on the link"
            )
        if self._unreadable:
            found.append(f"{self._unreadable:,} messages were not understood: run `ecgcart flash`")
        return found

    def _ask(self, kind: int, *words: int) -> None:
        talk = self._talk
        talk.send(kind, *words)
        deadline_s = talk.line.clock_s() + ANSWER_S
        while talk.waiting:
            self._exchange()
            if talk.waiting and talk.line.clock_s() > deadline_s:
                raise BoardError("no ecgcart firmware answers: reset the board, or `ecgcart flash`")
        if talk.outcomes[kind] != wire.DONE:
            refusal = "the board does not accept these settings: run `ecgcart flash`"
            raise BoardError(faults.describe(self.status) if self.status.fault else refusal)

    def _exchange(self) -> None:
        missed = self._talk.missed
        for message in self._talk.exchange():
            begun = self.phase != "waiting"
            if self.phase != "done":
                self._take(message)
            if begun and self.phase != "done":
                self._messages_missed += self._talk.missed - missed
            missed = self._talk.missed

    def _take(self, message: Message) -> None:
        try:
            if message.kind == wire.STATUS:
                self._take_status(records.status(message))
            elif message.kind == wire.STARTED and message.words()[0] == self._test:
                self.phase = "learning"
            elif self.phase != "waiting":  # else it is of an earlier test
                self._take_of_test(message)
        except (ValueError, IndexError):
            self._unreadable += 1

    def _take_of_test(self, message: Message) -> None:
        if message.kind == wire.FRAMES:
            self._take_frames(*records.frames(message))
        elif message.kind == wire.MARKED:
            _, frame, kind, *_ = message.words()
            self.markers.append(Marker(frame / FS_HZ, "recovery" if kind == RECOVERY else "stage"))
            self.on_marker(self.markers[-1])
        elif message.kind == wire.LEAD_OFF:
            _, electrodes, lanes, *_ = message.words()
            self._take_lead_off(electrodes, lanes)
        else:
            self._rebuilder.take(message)

    def _take_status(self, status: Status) -> None:
        if status.test != self._test:
            if self.phase == "waiting":
                self.status = status
            else:
                cause = " by its watchdog" if status.reset_by_watchdog else ""
                self._end(
                    "another test was started" if status.test else f"the board was reset{cause}"
                )
            return
        self.status = status
        self.phase = PHASES.get(status.phase, "finishing")
        self.time_s = max(self.time_s, status.frames / FS_HZ)
        self.lost_frames = status.lost_frames + self._frames_missed
        self._take_lead_off(status.electrodes_off, status.lanes_off)
        if status.fault and not self.failure:
            self.failure = faults.describe(status)
        if status.phase == wire.IDLE:
            self._conclude()

    def _conclude(self) -> None:
        """The board is idle. It sends its summary again with each HELLO, if it has one."""
        if self.collector.summary is None and self.status.frames and not self._unreadable:
            if not self._talk.waiting:
                self._talk.send(wire.HELLO)
        else:
            self._take_frames(self.status.frames, np.empty((0, LANES), np.int32))
            self.phase = "done"

    def _take_lead_off(self, electrodes: int, lanes: int) -> None:
        self.electrodes_off = tuple(e for bit, e in enumerate(ELECTRODES) if electrodes >> bit & 1)
        self.lanes_off = lanes
        if self.phase == "running":
            self._loose.update(self.electrodes_off)

    def _take_frames(self, first: int, block: Block) -> None:
        if self._next_frame is None or not self._next_frame <= first <= wire.LONGEST_TEST_FRAMES:
            return
        for frame in range(self._next_frame, first, HOP_FRAMES):
            count = min(first - frame, HOP_FRAMES)
            self._frames_missed += count if frame >= 0 else 0
            self._pass_on(frame, np.full((count, LANES), NO_SAMPLE, np.int32))
        self._pass_on(first, block)

    def _pass_on(self, first: int, block: Block) -> None:
        self._next_frame = first + len(block)
        self.time_s = max(self.time_s, self._next_frame / FS_HZ)
        self._shown.append(block)
        if self._next_frame > 0:
            self.on_frames(block[max(-first, 0) :])

    def _end(self, failure: str) -> None:
        if self.collector.summary is None:
            self.failure = self.failure or failure
        self.phase = "done"
