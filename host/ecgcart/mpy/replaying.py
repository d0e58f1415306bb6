"""The same frames, settings and markers through the core on any target, record for record."""

import io
import struct
from array import array
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import zip_longest
from typing import Any

from ecgcore import records
from ecgcore.core import Core
from ecgcore.layout import HOP_FRAMES, LANES
from ecgcore.settings import Settings

from ..analysis import backends
from ..analysis.playback import Step, play
from .jobs import run
from .toolchain import ONBOARD

FEED = 0  # as in onboard/player.py
PLAYER = ONBOARD / "player.py"
KINDS = ("Beat", "Epoch", "TrendPoint", "StStage", "Summary")

SCRIPT = """
from ecgcore import kernels
from ecgcore.core import Core
from ecgcore.settings import Settings
from player import Player, Sender

player = Player()
player.play(Core(kernels, Settings(**{settings}), Sender(player, {kinds}, {fields})))
"""


@dataclass(frozen=True)
class Record:
    kind: str  # a class of ecgcore.records
    frame: int  # how many frames had been fed
    fields: dict[str, Any]  # integers, and lists of integers or of such dicts

    def restore(self) -> Any:
        """The record as the core gave it, for a listener."""
        return _fill(_blank(self.kind), self.fields)


def replay(
    steps: Iterable[Step],
    settings: Settings,
    target: str,
    backend: str | None = None,
    *,
    arch: str | None = None,
) -> list[Record]:
    """Runs the steps and finishes the test. On MicroPython the heap is locked throughout.

    Besides the MicroPython targets there is "host", with the backends of `analyze`.
    """
    if target == "host":
        return _replay_on_host(steps, settings, backend)
    fields = {kind: tuple(vars(_blank(kind))) for kind in (*KINDS, "Lead")}
    script = SCRIPT.format(settings=vars(settings), kinds=KINDS, fields=fields)
    data = encode(steps)
    output = run(script, target, backend, data=data, modules=[PLAYER], arch=arch, counting=False)
    return list(_decode(output.data))


def first_difference(ours: list[Record], theirs: list[Record]) -> str | None:
    for index, (one, other) in enumerate(zip_longest(ours, theirs)):
        if one is None or other is None or one.kind != other.kind:
            return f"record {index}: {_title(one)} against {_title(other)}"
        if one != other:
            both = ({"frames_fed": it.frame, **it.fields} for it in (one, other))
            return f"record {index}, {_title(one)}: {_differing('', *both)}"
    return None


def encode(steps: Iterable[Step]) -> Iterator[bytes]:
    """The input of onboard/player.py."""
    for step in in_hops(steps):
        if isinstance(step, int):
            yield struct.pack("<2i", step, 0)
        else:
            block = step.astype("<i4").tobytes().ljust(HOP_FRAMES * LANES * 4, b"\0")
            yield struct.pack("<2i", FEED, len(step)) + block


def in_hops(steps: Iterable[Step]) -> Iterator[Step]:
    for step in steps:
        if isinstance(step, int):
            yield step
        elif step.shape[1:] != (LANES,):
            raise ValueError(f"a block has the shape (frames, {LANES}), not {step.shape}")
        else:
            yield from (step[at : at + HOP_FRAMES] for at in range(0, len(step), HOP_FRAMES))


def _decode(data: bytes) -> Iterator[Record]:
    stream = io.BytesIO(data)

    def read(like: Any) -> Any:
        if isinstance(like, int):
            return struct.unpack("<i", stream.read(4))[0]
        if isinstance(like, list):
            return [read(item) for item in like]
        if isinstance(like, array):
            count = read(0)
            return list(struct.unpack(f"<{count}H", stream.read(2 * count)))
        return {name: read(value) for name, value in vars(like).items()}

    blanks = {kind: _blank(kind) for kind in KINDS}
    while stream.tell() < len(data):
        kind = KINDS[read(0)]
        yield Record(kind, read(0), read(blanks[kind]))


class _Copier(records.Listener):
    def __init__(self) -> None:
        self.frames = 0
        self.records: list[Record] = []

    def counting(self, steps: Iterable[Step]) -> Iterator[Step]:
        for step in steps:
            self.frames += 0 if isinstance(step, int) else len(step)
            yield step

    def keep(self, record: object) -> None:
        self.records.append(Record(type(record).__name__, self.frames, _copy(record)))

    on_beat = on_epoch = on_trend = on_stage = on_summary = keep  # type: ignore[assignment]


def _replay_on_host(steps: Iterable[Step], settings: Settings, backend: str | None) -> list[Record]:
    kernels = backends.load(backend or backends.default())
    copier = _Copier()
    play(Core(kernels, settings, copier), kernels, copier.counting(in_hops(steps)))
    return copier.records


def _blank(kind: str) -> Any:
    return records.Epoch(array("H")) if kind == "Epoch" else getattr(records, kind)()


def _copy(value: Any) -> Any:
    if isinstance(value, int):
        return int(value)
    if isinstance(value, list):
        return [_copy(item) for item in value]
    if type(value).__module__ == records.__name__:
        return {name: _copy(field) for name, field in vars(value).items()}
    return backends.as_array(value).tolist()


def _fill(blank: Any, value: Any) -> Any:
    if isinstance(blank, array):
        return array("H", value)
    if isinstance(blank, list):
        return [_fill(*pair) for pair in zip(blank, value, strict=True)]
    if isinstance(value, dict):
        for name, field in value.items():
            setattr(blank, name, _fill(getattr(blank, name), field))
        return blank
    return value


def _title(record: Record | None) -> str:
    return f"{record.kind} after frame {record.frame}" if record else "nothing"


def _differing(path: str, one: Any, other: Any) -> str | None:
    if one == other:
        return None
    if isinstance(one, dict):
        parts = [(f"{path}.{name}".lstrip("."), one[name], other[name]) for name in one]
    elif isinstance(one, list) and len(one) == len(other):
        parts = [(f"{path}[{at}]", one[at], other[at]) for at in range(len(one))]
    else:
        return f"{path} is {one} against {other}"
    return next(filter(None, (_differing(*part) for part in parts)))
