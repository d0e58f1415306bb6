"""A simulated board that plays a recording, and that a `Session` can use in place of a port."""

import time
from collections import deque
from collections.abc import Iterable, Iterator
from itertools import chain, islice, repeat

import numpy as np

from ecgboard.board import PACKET_BYTES
from ecgcore.layout import FS_HZ, HOP_FRAMES, LANES

from ..analysis import playback
from ..frames import Block, LanePlan, blocks
from ..recording import Recording
from .model import rig
from .steps import Runner, Step

SLICE_S = 0.04  # of real time, for one `read`
NAP_S = 0.005
MOST_BEHIND_S = 0.5  # of real time that the board hurries to make up
_LEARNING_STEPS = 3  # of `stream.steps`: LEARN, the lead-in and REWIND


class Patient:
    """Plays a recording as `analyze` does, with its markers, and then stops the test.

    Between tests the recording's first frame is held. The firmware keeps one frame back, so the
    chip stays a frame ahead throughout.
    """

    def __init__(self, recording: Recording, plan: LanePlan) -> None:
        self._recording = recording
        self._plan = plan
        lead_in = next(islice(playback.steps(recording, plan), 1, None))
        assert not isinstance(lead_in, int)
        self._lead_in = lead_in
        self.lead_in_frames = len(lead_in)

    def frames(self) -> int:
        """How many the test has."""
        return sum(map(len, blocks(self._recording, self._plan)))

    def resting(self) -> Iterator[Step]:
        return repeat(_frames(np.repeat(self._lead_in[:1], HOP_FRAMES, axis=0)))

    def tested(self, lead_in_frames: int) -> Iterator[Step]:
        lead_in = np.resize(self._lead_in, (lead_in_frames, LANES))
        played = islice(playback.steps(self._recording, self._plan), _LEARNING_STEPS, None)
        course = (Step(rig.MARK, it) if isinstance(it, int) else it for it in played)
        yield from _a_frame_ahead(chain([lead_in], course, [Step(rig.STOP), self._lead_in[:1]]))
        yield from self.resting()


def _a_frame_ahead(course: Iterable[Block | Step]) -> Iterator[Step]:
    """Has each event wait for the frame after it."""
    events: list[Step] = []
    for item in course:
        if isinstance(item, Step):
            events.append(item)
        elif len(item):
            if events:
                yield _frames(item[:1])
            yield from events
            for at in range(bool(events), len(item), HOP_FRAMES):
                yield _frames(item[at : at + HOP_FRAMES])
            events = []


def _frames(block: Block) -> Step:
    """NO_SAMPLE is far beyond the converter's range, so it comes out as a clipped sample."""
    return Step(rig.FRAMES, len(block), block.astype("<i4").tobytes())


class VirtualBoard:
    """Its time runs `speed` times as fast as real time, or with None as fast as it can.

    `faults` are steps for the next test, each with the second of the test at which it is due.
    """

    def __init__(self, run: Runner, patient: Patient, speed: float | None = None) -> None:
        self.faults: list[tuple[float, Step]] = []
        self.most_steps = 20  # in one `read`
        self._run = run
        self._patient = patient
        self._speed = speed
        self._steps = patient.resting()
        self._urgent = deque([Step(rig.POWER_ON), next(self._steps)])
        self._tests = 0
        self._frames = 0  # since power-on
        self._test_frame = 0
        self._due_s = time.monotonic()

    def inject(self, step: Step) -> None:
        self._urgent.append(step)

    def write(self, data: bytes) -> None:
        for at in range(0, len(data), PACKET_BYTES):
            packet = data[at : at + PACKET_BYTES]
            self.inject(Step(rig.BYTES, len(packet), packet))

    def read(self) -> bytes:
        if self._urgent:
            return b"".join(self._take(self._urgent.popleft()) for _ in range(len(self._urgent)))
        sent = bytearray()
        end_s = time.monotonic() + SLICE_S
        for _ in range(self.most_steps):
            now_s = time.monotonic()
            if now_s >= end_s or now_s < self._due_s:
                break
            sent += self._take(self._next_step())
        if not sent:
            time.sleep(min(max(self._due_s - time.monotonic(), 0), NAP_S))
        return bytes(sent)

    def clock_s(self) -> float:
        return self._frames / FS_HZ

    def _next_step(self) -> Step:
        if self._tests and self.faults and self.faults[0][0] * FS_HZ <= self._test_frame + 1:
            return self.faults.pop(0)[1]
        return next(self._steps)

    def _take(self, step: Step) -> bytes:
        progress = self._run(step)
        if step.kind == rig.FRAMES:
            self._frames += step.value
            self._test_frame += step.value
            if self._speed:
                behind_s = max(self._due_s, time.monotonic() - MOST_BEHIND_S)
                self._due_s = behind_s + step.value / FS_HZ / self._speed
        if progress.tests != self._tests:
            self._tests = progress.tests
            self._test_frame = progress.frames
            self._steps = self._patient.tested(-progress.frames)
        return progress.sent
