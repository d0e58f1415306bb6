"""Plays a recording through the core, by the calls that a board makes."""

from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any

from ecgcore.core import Core
from ecgcore.layout import EPOCH_FRAMES, FS_HZ, HOP_FRAMES
from ecgcore.settings import RECOVERY, STAGE

from .. import frames
from ..frames import Block, LanePlan
from ..recording import Recording
from .backends import as_buffer

LEARN = -1
REWIND = -2
Step = Block | int  # frames, a marker (STAGE, RECOVERY), LEARN or REWIND


def steps(recording: Recording, plan: LanePlan) -> Iterator[Step]:
    """A file has no lead-in, so its first ten seconds serve as one, and then it starts again."""
    blocks = frames.blocks(recording, plan)
    first = next(blocks)
    yield LEARN
    yield first[: min(len(first), EPOCH_FRAMES) // HOP_FRAMES * HOP_FRAMES]  # whole mains cycles
    yield REWIND
    markers = [
        (round(marker.time_s * FS_HZ), STAGE if marker.kind == "stage" else RECOVERY)
        for marker in sorted(recording.markers, reverse=True)
    ]
    done = 0
    for block in chain([first], blocks):
        taken = 0
        while markers and markers[-1][0] <= done + len(block):
            frame, kind = markers.pop()
            if frame - done > taken:
                yield block[taken : frame - done]
                taken = frame - done
            yield kind
        if taken < len(block):
            yield block[taken:]
        done += len(block)


def play(core: Core, kernels: Any, script: Iterable[Step]) -> None:
    """Run the steps, and the core to its verdicts."""
    for step in script:
        if not isinstance(step, int):
            core.feed(as_buffer(kernels, step), len(step))
        elif step == LEARN:
            core.learn()
        elif step == REWIND:
            core.rewind()
        else:
            core.mark(step)
    core.finish()
    while core.step():
        pass
