"""Turn a recording into what the core takes: eight int32 lanes of µV at 500 Hz."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from ecgcore.layout import FS_HZ, INPUT_LIMIT_UV, LANES, LEAD_NAMES, NO_SAMPLE

from ..readers.leads import LIMB
from ..recording import Recording, Signal
from . import clipping, gaps
from .resampling import Resampler

BLOCK_FRAMES = 30_000

Block = NDArray[np.int32]


@dataclass(frozen=True)
class LanePlan:
    lanes: int  # the two masks of `ecgcore.settings.Settings`
    standard: int
    names: tuple[str | None, ...]  # of the core's twelve leads; None for an unused one
    columns: dict[int, int]  # lane -> the recording's column that carries it
    limb: dict[str, int]  # the columns of the limb leads, when there are enough to give I and II


def plan(recording: Recording) -> LanePlan:
    """Standard leads take their own lanes, and other leads whichever are left."""
    column_of = {name: column for column, name in enumerate(recording.leads)}
    limb = {name: column_of[name] for name in LIMB if name in column_of}
    if len(limb) < 2:
        limb = {}
    own = [name for name in LEAD_NAMES[:LANES] if name in column_of or (limb and name in LIMB)]
    placed = {LEAD_NAMES.index(name): name for name in own}
    standard = _mask(placed)
    others = [name for name in recording.leads if name not in own and name not in limb]
    free = [lane for lane in range(LANES) if lane not in placed]
    placed.update(zip(free, others, strict=False))
    derived = [name if limb else None for name in LEAD_NAMES[LANES:]]
    return LanePlan(
        lanes=_mask(placed),
        standard=standard,
        names=(*map(placed.get, range(LANES)), *derived),
        columns={lane: column_of[name] for lane, name in placed.items() if name in column_of},
        limb=limb,
    )


def blocks(recording: Recording, plan: LanePlan, frames: int = BLOCK_FRAMES) -> Iterator[Block]:
    """The whole recording, `frames` at a time. What is lost, clipped or unused is NO_SAMPLE."""
    read, total = _reader(recording, plan)
    used = _used_lanes(plan)
    for start in range(0, total, frames):
        yield _quantised(read(start, min(start + frames, total)), used)


def stretch(recording: Recording, plan: LanePlan, start: int, stop: int) -> Block:
    """Those of the frames `start` to `stop` that the recording has, as `blocks` gives them."""
    read, total = _reader(recording, plan)
    if start >= min(stop, total):
        return np.empty((0, LANES), np.int32)
    return _quantised(read(start, min(stop, total)), _used_lanes(plan))


def _reader(recording: Recording, plan: LanePlan) -> tuple[Callable[[int, int], Signal], int]:
    """What reads the used lanes at the core's rate, and how many frames there are."""
    read = partial(_lanes_uv, recording, plan)
    if recording.fs_hz == FS_HZ:
        return read, recording.samples
    resampler = Resampler(recording.fs_hz, FS_HZ)
    return partial(resampler.read, read, recording.samples), resampler.length(recording.samples)


def _mask(lanes: dict[int, str]) -> int:
    return sum(1 << lane for lane in lanes)


def _used_lanes(plan: LanePlan) -> list[int]:
    return [lane for lane in range(LANES) if plan.lanes >> lane & 1]


def _lanes_uv(recording: Recording, plan: LanePlan, start: int, stop: int) -> Signal:
    """The used lanes at the recording's own rate."""
    margin = math.ceil((clipping.REACH_S + gaps.LONGEST_S) * recording.fs_hz) + 2
    first = max(start - margin, 0)
    uv = recording.read(first, min(stop + margin, recording.samples))

    def unclipped(columns: list[int]) -> Signal:
        rails = [recording.rails_uv.get(recording.leads[c], clipping.NO_RAILS) for c in columns]
        chosen = uv if columns == list(range(uv.shape[1])) else uv.take(columns, axis=1)
        return clipping.blank(chosen, recording.fs_hz, rails)

    used = _used_lanes(plan)
    lanes = unclipped([plan.columns.get(lane, 0) for lane in used])
    absent = [lane for lane in used if lane not in plan.columns]
    if absent or (len(plan.limb) > 2 and np.isnan(lanes[:, 0] + lanes[:, 1]).any()):
        lanes = lanes.copy()
        lanes[:, absent] = np.nan
        _derive(lanes[:, :2], list(plan.limb), unclipped(list(plan.limb.values())))
    return gaps.bridge(lanes, recording.fs_hz)[start - first : stop - first]


def _derive(first_two: Signal, names: list[str], limb_uv: Signal) -> None:
    """Fill what I and II lack from the best two limb leads that are there at that moment."""
    for a, b in combinations(range(len(names)), 2):
        lacking = np.isnan(first_two)
        if not lacking.any():
            return
        inverse = np.linalg.inv([LIMB[names[a]], LIMB[names[b]]])
        with np.errstate(invalid="ignore"):  # an infinite sample
            solved = limb_uv[:, [a]] * inverse[:, 0] + limb_uv[:, [b]] * inverse[:, 1]
        np.copyto(first_two, solved, where=lacking)


def _quantised(uv: Signal, used: list[int]) -> Block:
    whole = np.rint(uv)
    if not -INPUT_LIMIT_UV <= whole.min() <= whole.max() <= INPUT_LIMIT_UV:
        whole[~(np.abs(whole) <= INPUT_LIMIT_UV)] = NO_SAMPLE
    if len(used) == LANES:
        return whole.astype(np.int32, order="C")
    block = np.full((len(uv), LANES), NO_SAMPLE, np.int32)
    block[:, used] = whole
    return block
