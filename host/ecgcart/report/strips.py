"""The signal itself, ten seconds at a time, packed for the page's scripts to draw."""

import base64
import zlib
from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ecgcore.layout import EPOCH_FRAMES, FS_HZ, LANES, NO_SAMPLE
from ecgcore.traces import DERIVED_HALVES

from .. import frames
from ..analysis import origin
from ..corrections.identity import fingerprint
from ..errors import InputError
from ..frames import Block, LanePlan
from ..outputs import formatting
from ..recording import Recording
from .doubts import Doubt
from .moments import late_exercise
from .view import View

STEP_UV = 5  # a twentieth of a millimetre on paper
NO_STEP = -(1 << 21)  # marks a missing sample; any difference from it fits 24 bits
MOST_CHARS = 8_000_000  # of all strips together: about half an hour of twelve leads
CLOCK_STEP_S = 2


@dataclass
class Strips:
    by_slot: dict[int, dict[str, Any]] = field(default_factory=dict)
    terms: list[list[tuple[int, float]]] = field(default_factory=list)  # each lead, from the lanes
    gaps: list[int] = field(default_factory=list)  # the slots in which samples are missing
    printed: dict[str, int] = field(default_factory=dict)  # slots, by their title
    fingerprint: str = ""
    lacking: str = ""  # why there are none

    def payload(self) -> dict[str, Any]:
        scales = {"fs_hz": FS_HZ, "step_uv": STEP_UV, "no_sample": NO_STEP}
        return {"by_slot": self.by_slot, "terms": self.terms, "ectopic": self.ectopic(), **scales}

    def ectopic(self) -> list[int]:
        """The slots whose strip holds an ectopic beat."""
        labels = {slot: [beat[1] for beat in it["beats"]] for slot, it in self.by_slot.items()}
        return sorted(slot for slot, found in labels.items() if "ectopic" in found)


def gather(view: View, doubtful: list[Doubt]) -> Strips:
    """As many as there is room for, those that matter first."""
    try:
        return _gather(view, origin.reopen(view.origin), _by_importance(view, doubtful))
    except InputError as error:
        return Strips(lacking=str(error))


def _by_importance(view: View, doubtful: list[Doubt]) -> list[int]:
    """Every slot. Counting with the bits reversed spreads the last ones evenly."""
    stages = [stage["epoch"] for stage in view.summary["st"]["stages"]]
    linked = [*(moment.index for moment in view.moments.all()), *stages]
    slots = [
        view.rest_slot(),
        view.peak_slot(),
        *map(view.slot_near, linked),
        *(doubt.slot for doubt in doubtful),
        *map(view.slot_near, late_exercise(view.data)),
        *sorted(range(len(view.epochs)), key=lambda slot: f"{slot:016b}"[::-1]),
    ]
    return [slot for slot in dict.fromkeys(slots) if slot is not None]


def _gather(view: View, recording: Recording, slots: list[int]) -> Strips:
    plan = frames.plan(recording)
    if not set(view.leads) <= set(plan.names):
        raise InputError("its leads are not those of the result")
    lanes = [lane for lane in range(LANES) if plan.lanes >> lane & 1]
    strips = Strips(terms=[_terms(name, plan, lanes) for name in view.leads])
    strips.fingerprint = fingerprint(recording)
    beats = _beats_by_epoch(view)
    room = MOST_CHARS
    for slot in slots:
        index, epoch = view.indices[slot], view.epochs[slot]
        first, stop = index * EPOCH_FRAMES, round(epoch["end_s"] * FS_HZ)
        block = frames.stretch(recording, plan, first, stop)[:, lanes]
        packed = pack(block)
        room -= len(packed)
        if room < 0:
            break
        if (block == NO_SAMPLE).any():
            strips.gaps.append(slot)
        if len(block):
            ticks_s = range(0, EPOCH_FRAMES // FS_HZ, CLOCK_STEP_S)
            strips.by_slot[slot] = {
                "lanes": packed,
                "frames": len(block),
                "beats": beats[index],
                "clock": [formatting.clock(epoch["start_s"] + s) for s in ticks_s],
            }
    chosen = {"Rest strip": view.rest_slot(), "Peak strip": view.peak_slot()}
    printed = {title: slot for title, slot in chosen.items() if slot in strips.by_slot}
    strips.printed = printed or ({"Strip": min(strips.by_slot)} if strips.by_slot else {})
    return strips


def pack(block: Block) -> str:
    """Lane after lane as differences, whose signs move to the lowest bit and whose three bytes are
    stored apart, so that they compress well. strip.js undoes it."""
    steps = np.where(block == NO_SAMPLE, NO_STEP, (block + STEP_UV // 2) // STEP_UV).T.ravel()
    rises = np.diff(steps, prepend=0).astype("<i4")
    planes = ((rises << 1) ^ (rises >> 31)).view(np.uint8).reshape(-1, 4)[:, :3].T
    packer = zlib.compressobj(strategy=zlib.Z_RLE)
    return base64.b64encode(packer.compress(planes.tobytes()) + packer.flush()).decode()


def _terms(name: str, plan: LanePlan, lanes: list[int]) -> list[tuple[int, float]]:
    lead = plan.names.index(name)
    if lead < LANES:
        return [(lanes.index(lead), 1)]
    return [(lane, halves / 2) for lane, halves in enumerate(DERIVED_HALVES[lead - LANES])]


def _beats_by_epoch(view: View) -> dict[int, list[Any]]:
    """Each beat's time in its epoch, its label, and whether it entered the average."""
    found = defaultdict(list)
    for beat in view.data["beats"]:
        index, time_s = divmod(beat["time_s"], EPOCH_FRAMES // FS_HZ)
        found[int(index)].append([round(time_s, 3), beat["label"], beat.get("averaged")])
    return found
