"""Rebuilds the core's records from a board's messages.

A field that an older board does not send keeps its default, and one that only a newer board knows
is passed over. So is a code that only a newer board knows. A message that cannot be understood
raises ValueError or IndexError.
"""

from array import array
from collections.abc import Sequence
from typing import TypeVar

import numpy as np

from ecgboard import fields
from ecgboard import protocol as wire
from ecgboard.status import Status
from ecgcore import codes
from ecgcore.layout import BEAT_FRAMES, EPOCH_FRAMES, LANES, LEADS, MISSING, NO_SAMPLE, WAVE_ZERO
from ecgcore.records import Beat, Epoch, Listener, StStage, Summary, TrendPoint

from ..frames import Block
from .link import Message

T = TypeVar("T")

_MOST_EPOCHS = wire.LONGEST_TEST_FRAMES // EPOCH_FRAMES + 1
_LONGEST_RR_Q4 = 6 * EPOCH_FRAMES << 4  # a minute; a longer one would give a rate of zero

# For each field that holds a code: the names of those known, and the one that claims least.
_CODES: dict[str, tuple[Sequence[object], int]] = {
    "label": (codes.LABELS, codes.NOISY),
    "shape": (codes.SHAPES, 0),
    "conduction": (codes.CONDUCTIONS, 0),
    **dict.fromkeys((*fields.REASON_FIELDS, "guideline_reason"), (codes.REASONS, codes.UNKNOWN)),
    **dict.fromkeys(
        ("qtd_verdict", "st_verdict", "guideline_verdict"), (codes.VERDICTS, codes.INDETERMINATE)
    ),
}


def status(message: Message) -> Status:
    return _filled(Status(), fields.STATUS_FIELDS + fields.STATUS_ADDED, message.words())


def frames(message: Message) -> tuple[int, Block]:
    """The number of the first frame, and the frames."""
    octets = np.frombuffer(message.sections[1], np.uint8).reshape(-1, LANES, 3)
    samples = np.pad(octets, ((0, 0), (0, 0), (1, 0))).view("<i4")[..., 0] >> 8
    return message.words()[0], np.where(samples == wire.NO_RAW_SAMPLE, NO_SAMPLE, samples)


class Rebuilder:
    """Calls a listener as the core did. An epoch comes twice: bare, then with its average beat."""

    def __init__(self, listener: Listener) -> None:
        self._listener = listener
        self._epoch: Epoch | None = None
        self._wave = array("H")

    def take(self, message: Message) -> None:
        listener = self._listener
        match message.kind:
            case wire.BEAT:
                listener.on_beat(_filled(Beat(), fields.BEAT_FIELDS, message.words()))
            case wire.EPOCH:
                epoch = _epoch(message)
                _check("an epoch's number", [epoch.number], _MOST_EPOCHS)
                if epoch.rr_q4 != MISSING and not 0 < epoch.rr_q4 < _LONGEST_RR_Q4:
                    raise ValueError("an RR interval is out of range")
                self._epoch, self._wave = epoch, array("H")
                listener.on_epoch(self._epoch)
            case wire.WAVE:
                self._add_wave(message)
            case wire.TREND:
                point = _filled(TrendPoint(), fields.TREND_FIELDS, message.words())
                point.qt_q4, point.fit_q4 = _list(message, 1, LEADS), _list(message, 2, LEADS)
                listener.on_trend(point)
            case wire.ST_STAGE:
                stage = _filled(StStage(), fields.ST_STAGE_FIELDS, message.words())
                _check("a stage's epoch", [stage.start, stage.index], _MOST_EPOCHS)
                listener.on_stage(stage)
            case wire.SUMMARY:
                listener.on_summary(_summary(message))

    def _add_wave(self, message: Message) -> None:
        number, first, *_ = message.words()
        epoch = self._epoch
        if epoch is None or (number, first * LANES) != (epoch.number, len(self._wave)):
            return
        self._wave.extend(
            (np.frombuffer(message.sections[1], "<i2").astype(int) + WAVE_ZERO).tolist()
        )
        if len(self._wave) == BEAT_FRAMES * LANES:
            epoch.wave = self._wave
            self._listener.on_epoch(epoch)


def _check(what: str, words: Sequence[int], limit: int) -> None:
    """A checksum shows only that the line is sound. These words index or size the result."""
    if not all(0 <= word < limit for word in words):
        raise ValueError(f"{what} is out of range")


def _epoch(message: Message) -> Epoch:
    epoch = _filled(Epoch(array("H")), fields.EPOCH_FIELDS + fields.EPOCH_ADDED, message.words())
    for section, lead in enumerate(epoch.leads, 1):
        _filled(lead, fields.LEAD_FIELDS + fields.LEAD_ADDED, message.words(section))
    return epoch


def _summary(message: Message) -> Summary:
    summary = _filled(Summary(), fields.SUMMARY_FIELDS + fields.SUMMARY_ADDED, message.words())
    for section, name in enumerate(fields.SUMMARY_LISTS[: len(message.sections) - 1], 1):
        setattr(summary, name, list(message.words(section)))
    _check("a pair of leads", [it for it in summary.pairs if it != MISSING], LEADS**2)
    _check("the count of epochs", [summary.epochs], _MOST_EPOCHS)
    for kind in (kind for kind, leads in enumerate(summary.change_leads) if leads):
        onset, resolved = summary.change_onset[kind], summary.change_resolved[kind]
        _check("an ST change's lead", [summary.change_lead[kind]], LEADS)
        _check("its epoch", [onset, onset if resolved == MISSING else resolved], summary.epochs)
    return summary


def _list(message: Message, section: int, count: int) -> list[int]:
    words = message.words(section)
    return [words[k] for k in range(count)]


def _filled(record: T, names: Sequence[str], words: Sequence[int]) -> T:
    """A reason comes twice, and the second counts if it is known."""
    for place, (name, word) in enumerate(zip(names, words, strict=False)):
        if name not in _CODES or 0 <= word < len(_CODES[name][0]):
            setattr(record, name, word)
        elif name not in names[:place]:
            setattr(record, name, _CODES[name][1])
    return record
