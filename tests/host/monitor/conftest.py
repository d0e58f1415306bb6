import os

import numpy as np
import pytest

from ecgcart import frames, synth
from ecgcart.analysis import backends
from ecgcart.analysis.collector import Collector
from ecgcart.recording import Marker
from ecgcore.core import Core
from ecgcore.layout import FS_HZ, LANES, NO_SAMPLE
from ecgcore.settings import STAGE, Settings

os.environ["QT_QPA_PLATFORM"] = "offscreen"


class Played:
    """A live view of the real core, fed a second of a synthetic test at each poll."""

    def __init__(self, **options):
        recording = synth.resting_record(**options).recording
        plan = frames.plan(recording)
        settings = Settings(lanes=plan.lanes, standard=plan.standard)
        self.names = plan.names
        self.collector = Collector(plan.names, settings)
        self.markers = []
        self.phase = "running"
        self.time_s = 0.0
        self.electrodes_off = ()
        self.lanes_off = self.lost_frames = 0
        self.script = {}  # time in s -> something to do then
        self._kernels = backends.load("c")
        self._core = Core(self._kernels, settings, self.collector)
        self._blocks = iter(np.concatenate([*frames.blocks(recording, plan)]).reshape(-1, FS_HZ, 8))
        self._taken = np.empty((0, LANES), np.int32)

    def poll(self):
        self.script.pop(self.time_s, lambda: None)()
        block = next(self._blocks, None)
        if block is None or self.phase != "running":
            self.phase = "done"
            return False
        block[:, [lane for lane in range(LANES) if self.lanes_off >> lane & 1]] = NO_SAMPLE
        self._core.feed(backends.as_buffer(self._kernels, block), len(block))
        self._taken = np.concatenate([self._taken, block])
        self.time_s += 1
        return True

    def play(self, seconds):
        for _ in range(seconds):
            assert self.poll()

    def take_frames(self):
        taken, self._taken = self._taken, self._taken[:0]
        return taken

    def mark(self, kind):
        self._core.mark(kind)
        self.markers.append(Marker(self.time_s, "stage" if kind == STAGE else "recovery"))

    def stop(self):
        self.phase = "finishing"


@pytest.fixture
def live():
    return Played(duration_s=90, rest_hr_bpm=100)


@pytest.fixture
def two_lead_live():
    return Played(duration_s=30, leads=["II", "V5"])
