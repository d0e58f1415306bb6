"""A known answer from each kernel by itself, so that no kernel can be wrong unnoticed.

A fault in one kernel may leave a whole analysis of a clean signal unchanged. So the host plays a
synthetic test, keeps a few of the calls that the core makes, and has the board repeat each. Nothing
is stored: a new kernel is checked as soon as the core calls it.
"""

import zlib
from array import array
from base64 import b64encode
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from ecgcore import kernels as python_kernels
from ecgcore.core import Core
from ecgcore.layout import FS_HZ, HOP_FRAMES
from ecgcore.records import Listener
from ecgcore.settings import PROFILE_NAMES
from ecgembed.inlet import Inlet

from .. import frames, synth
from ..analysis import backends, make_settings, playback
from ..recording import Recording

NOT_KERNELS = ("int32s", "uint16s", "part", "ffi", "BACKEND")
TEST = {"seed": 2, "rest_s": 20, "exercise_s": 240, "recovery_s": 30, "ectopics_per_min": 6}
LOST_S = (98, 112)
PACED_FROM_S = 265
STEEP_UV, SPIKE_UV, SPIKE_LEAD_FRAMES = 100, 5000, 10
MOST_CALLS = 3  # of one kernel
MOST_BYTES = 1024  # of its calls, beyond the first

# The board's half, which runs on CPython too.
REPEAT = """
from array import array
from binascii import a2b_base64, crc32
from ecgcore import kernels

def repeat(name, buffers, arguments):
    made = []
    for kind, size, first, values in buffers:
        made.append(python_buffers[kind](size))
        values = array(kind, a2b_base64(values))
        memoryview(made[-1])[first : first + len(values)] = values
    result = getattr(kernels, name)(*[made[it[0]] if type(it) is list else it for it in arguments])
    crc = 0
    for buffer in made:
        crc = crc32(buffer, crc)
    return result, crc

python_buffers = {"i": kernels.int32s, "H": kernels.uint16s, "B": bytearray}
"""

Buffers = list["array[int]"]
Arguments = list[int | list[int]]  # a list holds the number of a buffer


class Call(NamedTuple):
    kernel: str
    expression: str  # in the terms of REPEAT
    answer: tuple[int | None, int]


def wrong_kernels(run: Callable[[str], str]) -> list[str]:
    """`run` executes a script on the board, and returns what it printed."""
    run(REPEAT)
    answers = ((call, run(f"print({call.expression})").strip()) for call in calls())
    return sorted({call.kernel for call, said in answers if said != str(call.answer)})


@cache
def calls() -> list[Call]:
    recorder = _Recorder(backends.load(backends.default()))
    recording = _eventful_test()
    plan = frames.plan(recording)
    for profile in PROFILE_NAMES:
        core = Core(recorder, make_settings(profile, plan.lanes, plan.standard), Listener())
        playback.play(core, recorder, _in_hops(playback.steps(recording, plan)))
    _convert_a_rate(recorder)
    return [call for name, kept in sorted(recorder.kept.items()) for call in _chosen(name, kept)]


def _eventful_test() -> Recording:
    """Some kernels have work only when a lead is lost for a while, or the heart is paced."""
    test = synth.exercise_test(**TEST)
    uv, leads = test.signal_uv(), test.recording.leads
    steep = np.diff(uv[:, leads.index("V5")]) > STEEP_UV
    strokes = np.flatnonzero(steep[1:] & ~steep[:-1])
    uv[strokes[strokes > PACED_FROM_S * FS_HZ] - SPIKE_LEAD_FRAMES] += SPIKE_UV
    uv[LOST_S[0] * FS_HZ : LOST_S[1] * FS_HZ, leads.index("V3")] = np.nan
    return replace(test.recording, read=lambda start, stop: uv[start:stop])


def _in_hops(steps: Iterator[playback.Step]) -> Iterator[playback.Step]:
    """As on a board, where no longer block would fit."""
    for step in steps:
        if isinstance(step, int):
            yield step
        else:
            yield from np.split(step, range(HOP_FRAMES, len(step), HOP_FRAMES))


def _convert_a_rate(kernels: Any) -> None:
    """The kernels that only an embedding program calls."""
    inlet = Inlet(kernels, bytes((1, 0)), 360, 0.3125, (-9000, 9000), 0)
    for k in range(100):
        inlet.put((k * 97 % 701, 9000 if k == 20 else -k * k % 503))
        inlet.take(inlet.written, False)


class _Recorder:
    """Kernels that keep a copy of the arguments of their first calls, and ever fewer after."""

    def __init__(self, kernels: Any) -> None:
        self.kept: dict[str, list[tuple[Buffers, Arguments]]] = defaultdict(list)
        self._kernels = kernels
        self._counts: Counter[str] = Counter()

    def __getattr__(self, name: str) -> Any:
        kernel = getattr(self._kernels, name)

        def recorded(*arguments: Any) -> Any:
            self._counts[name] += 1
            if self._counts[name].bit_count() <= 2:
                self.kept[name].append(self._copied(arguments))
            return kernel(*arguments)

        setattr(self, name, kernel if name in NOT_KERNELS else recorded)
        return getattr(self, name)

    def _copied(self, arguments: tuple[Any, ...]) -> tuple[Buffers, Arguments]:
        buffers = {id(it): it for it in arguments if not isinstance(it, int)}
        passed = [
            int(it) if isinstance(it, int) else [[*buffers].index(id(it))] for it in arguments
        ]
        return list(map(self._as_array, buffers.values())), passed

    def _as_array(self, buffer: Any) -> "array[int]":
        if isinstance(buffer, bytes):
            return array("B", buffer)
        is_c = type(buffer).__module__ == "_cffi_backend"
        content = bytes(self._kernels.ffi.buffer(buffer) if is_c else memoryview(buffer))
        return array("H" if len(content) == 2 * len(buffer) else "i", content)


class _Watched:
    """A copy of a buffer, which notes the elements that are read before they are written."""

    def __init__(self, values: "array[int]") -> None:
        self.values = values[:]
        self.read: set[int] = set()
        self.written: set[int] = set()

    def __getitem__(self, index: int) -> int:
        if index not in self.written:
            self.read.add(index)
        return self.values[index]

    def __setitem__(self, index: int, value: int) -> None:
        self.written.add(index)
        self.values[index] = value


def _chosen(name: str, kept: list[tuple[Buffers, Arguments]]) -> Iterator[Call]:
    """The latest calls that do something, each with an answer of its own."""
    answers: set[object] = set()
    size = 0
    for buffers, arguments in reversed(kept):
        call = _trimmed(name, buffers, arguments)
        if call is None or call.answer in answers:
            continue
        size += len(call.expression)
        if answers and (size > MOST_BYTES or len(answers) == MOST_CALLS):
            return
        answers.add(call.answer)
        yield call


def _trimmed(name: str, buffers: Buffers, arguments: Arguments) -> Call | None:
    """The call with only what it reads, and zeros for the rest. None if it does nothing."""
    watched = list(map(_Watched, buffers))
    passed = [watched[it[0]] if isinstance(it, list) else it for it in arguments]
    result = getattr(python_kernels, name)(*passed)
    sent, crc, changed = [], 0, False
    for before, after in zip(buffers, watched, strict=True):
        span = slice(min(after.read, default=0), max(after.read, default=-1) + 1)
        start = array(before.typecode, bytes(len(before) * before.itemsize))
        start[span] = before[span]
        end = start[:]
        for index in after.written:
            end[index] = after.values[index]
        changed |= end != start
        crc = zlib.crc32(end, crc)
        sent.append((before.typecode, len(before), span.start, b64encode(before[span])))
    return (
        Call(name, f"repeat{name, sent, arguments}", (result, crc)) if changed or result else None
    )
