"""Turns the core's records, and the raw signal, into messages for the host."""

from ecgcore.layout import BEAT_FRAMES
from ecgcore.port import Buffer, const
from ecgcore.records import Beat, Epoch, Listener, StStage, Summary, TrendPoint

from . import protocol as wire
from .fields import (
    BEAT_FIELDS,
    EPOCH_ADDED,
    EPOCH_FIELDS,
    LEAD_ADDED,
    LEAD_FIELDS,
    ST_STAGE_FIELDS,
    SUMMARY_ADDED,
    SUMMARY_FIELDS,
    SUMMARY_LISTS,
    TREND_FIELDS,
)
from .octets import put_samples, put_wave
from .sender import Sender

# An average beat is larger than the queue, so it is sent in parts from the core's own buffer.
# The core leaves that alone until the next epoch closes, which is well over this many hops away.
_WAVE_HOPS = const(30)


class Reporter(Listener):
    def __init__(self, sender: Sender) -> None:
        self._sender = sender
        self.summary: Summary | None = None
        self.wave: Buffer | None = None  # while parts of it are still to be sent
        self._wave_epoch = 0
        self._wave_frame = 0
        self._wave_hops = 0

    def on_beat(self, beat: Beat) -> None:
        self.record(wire.BEAT, beat, BEAT_FIELDS)

    def on_epoch(self, epoch: Epoch) -> None:
        sender = self._sender
        sender.begin(wire.EPOCH)
        sender.fields(epoch, EPOCH_FIELDS, EPOCH_ADDED)
        for lead in epoch.leads:
            sender.fields(lead, LEAD_FIELDS, LEAD_ADDED)
        sender.send()
        self.wave = epoch.wave
        self._wave_epoch = epoch.number
        self._wave_frame = self._wave_hops = 0

    def on_trend(self, point: TrendPoint) -> None:
        sender = self._sender
        sender.begin(wire.TREND)
        sender.fields(point, TREND_FIELDS)
        sender.words(point.qt_q4)
        sender.words(point.fit_q4)
        sender.send()

    def on_stage(self, stage: StStage) -> None:
        self.record(wire.ST_STAGE, stage, ST_STAGE_FIELDS)

    def on_summary(self, summary: Summary) -> None:
        self.summary = summary
        sender = self._sender
        sender.begin(wire.SUMMARY)
        sender.fields(summary, SUMMARY_FIELDS, SUMMARY_ADDED)
        for name in SUMMARY_LISTS:
            sender.words(getattr(summary, name))
        sender.send()

    def record(
        self, kind: int, record: object, names: "tuple[str, ...]", added: "tuple[str, ...]" = ()
    ) -> None:
        self._sender.begin(kind)
        self._sender.fields(record, names, added)
        self._sender.send()

    def event(self, kind: int, first: int, second: int, third: int) -> None:
        sender = self._sender
        sender.begin(kind)
        sender.word(first)
        sender.word(second)
        sender.word(third)
        sender.end_section()
        sender.send()

    def frames(self, first: int, block: Buffer, count: int) -> None:
        sender = self._sender
        sender.begin(wire.FRAMES)
        sender.word(first)
        sender.end_section()
        sender.size = put_samples(sender.body, sender.size, block, count)
        sender.end_section()
        sender.send(True)

    def send_wave_part(self) -> bool:
        """True if there was a part, and room for it."""
        sender = self._sender
        if self.wave is None or not sender.has_room():
            return False
        first = self._wave_frame
        count = min(wire.WAVE_PART_FRAMES, BEAT_FRAMES - first)
        sender.begin(wire.WAVE)
        sender.word(self._wave_epoch)
        sender.word(first)
        sender.end_section()
        sender.size = put_wave(sender.body, sender.size, self.wave, first, count)
        sender.end_section()
        sender.send(True)
        self._wave_frame += count
        if self._wave_frame == BEAT_FRAMES:
            self.wave = None
        return True

    def after_hop(self) -> None:
        self._wave_hops = min(self._wave_hops + 1, _WAVE_HOPS)
        if self._wave_hops == _WAVE_HOPS:
            self.wave = None
