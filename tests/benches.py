"""A virtual board and a session with it, for the tests."""

from contextlib import contextmanager
from functools import cache
from threading import Event, Thread

import numpy as np

from ecgboard.protocol import LONGEST_TEST_FRAMES
from ecgcart import frames, synth
from ecgcart.analysis import make_settings
from ecgcart.board.session import Session
from ecgcart.simulator import serving, targets
from ecgcart.simulator.model import rig
from ecgcart.simulator.targets import Step
from ecgcart.simulator.virtual import Patient, VirtualBoard
from ecgcore.layout import NO_SAMPLE


@cache
def resting(duration_s=12):
    return synth.resting_record(duration_s=duration_s, seed=3).recording


@cache
def exercise():
    plan = {"rest_s": 12, "exercise_s": 31, "recovery_s": 10, "ectopics_per_min": 4}
    return synth.exercise_test(seed=4, **plan).recording


def signal_of(recording):
    return np.concatenate(list(frames.blocks(recording, frames.plan(recording))))


class Bench:
    """`faults` are (second, step). `before` are steps that come before power-on."""

    def __init__(
        self, run, recording, faults=(), before=(), line=None, profile="default", speed=None
    ):
        for step in before:
            run(step)
        self.run = run
        self.recording = recording
        plan = frames.plan(recording)
        self.patient = Patient(recording, plan)
        self.board = VirtualBoard(run, self.patient, speed)
        self.board.faults = list(faults)
        settings = make_settings(profile, plan.lanes, plan.standard)
        self.session = Session(line(self.board) if line else self.board, plan.names, settings)
        self._blocks = []
        self.session.on_frames = self._blocks.append

    def start(self, limit=LONGEST_TEST_FRAMES, raw=True):
        self.session.greet()
        self.session.start(self.patient.lead_in_frames, limit, raw=raw)
        return self

    def until(self, time_s):
        while self.session.time_s < time_s:
            assert self.session.poll()
        return self

    def stall(self, duration_s):
        """The host reads nothing for that long."""
        self.board.inject(Step(rig.HOST_STALLED, 1))
        end_s = self.board.clock_s() + duration_s
        while self.board.clock_s() < end_s:
            assert not self.board.read()
        self.board.inject(Step(rig.HOST_STALLED, 0))
        return self

    def finish(self):
        while self.session.poll():
            assert self.board.clock_s() < 600, "the test does not end"
        return self

    @property
    def signal(self):
        return np.concatenate(self._blocks)

    def gaps(self):
        """Where the signal is missing. Everything else must be the recording, in its place."""
        received = self.signal
        missing = received == NO_SAMPLE
        sent = signal_of(self.recording)[: len(received)]
        assert np.array_equal(received[~missing], sent[~missing])
        return missing


@contextmanager
def bench(recording=None, target="host", backend=None, **options):
    with targets.start(target, backend) as run:
        yield Bench(run, recording or resting(), **options)


def played(recording=None, **options):
    with bench(recording, **options) as it:
        return it.start().finish()


@contextmanager
def served(line, then=None):
    """`then` is asked before each relay, and gives the line to go on with, or None to unplug."""
    ready, closing, port = Event(), Event(), []

    def relay():
        with serving.terminal() as terminal:
            port.append(terminal.port)
            ready.set()
            while not closing.is_set() and (current := then() if then else line):
                terminal.relay(current)

    thread = Thread(target=relay)
    thread.start()
    ready.wait()
    try:
        yield port[0]
    finally:
        closing.set()
        thread.join()


class Noisy:
    """A line that drops, corrupts, inserts and truncates, about once in `every` bytes each way."""

    def __init__(self, line, seed, every):
        self._line = line
        self._random = np.random.default_rng(seed)
        self._every = every
        self.clock_s = line.clock_s

    def read(self):
        return self._spoil(self._line.read(), self._every)

    def write(self, data):
        self._line.write(self._spoil(data, 60))

    def _spoil(self, data, every):
        data = bytearray(data)
        for _ in range(self._random.poisson(len(data) / every)):
            at, length = self._random.integers(len(data) + 1), self._random.integers(1, 40)
            removed, added = self._random.choice([(1, 0), (1, 1), (0, length), (30 * length, 0)])
            data[at : at + removed] = self._random.bytes(added)
        return bytes(data)
