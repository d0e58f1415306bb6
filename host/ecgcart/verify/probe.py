"""Captures a run of the core, on CPython or on MicroPython, without changing the core.

`Recorder` captures the records that the core reports. `Probe` also captures what passes between its
stages. A tap is one place where values are captured, and it sends one row of bytes each time: the
tap's number, the take (0 the lead-in, 1 the test), the frames taken so far, then the fields that
`taps` lists for it. It and `waypoint_probe` know the core's private names.
"""

from array import array

from ecgcore.layout import (
    BEAT_FRAMES,
    HOP_FRAMES,
    HOP_TICKS,
    LANES,
    MISSING,
    RING_FRAMES,
    TICK_HISTORY,
    TREND_EPOCHS,
)
from ecgcore.params.detection import FLOOR_REACH_HOPS
from ecgcore.port import TYPE_CHECKING

if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any


class Recorder:
    """A listener that allocates nothing once attached, so it can run with the heap locked.

    `taps` numbers the taps, `fields` names those of each record, and `words` is the length of the
    longest record's row. `write(buffer, size)` sends the first `size` bytes of a buffer.
    """

    def __init__(
        self,
        taps: "tuple[str, ...]",
        fields: "dict[str, tuple[str, ...]]",
        words: int,
        write: "Callable[[Any, int], object]",
    ) -> None:
        self._taps = taps
        self._fields = fields
        self._row = array("i", range(words))
        self._write = write
        self._take = 1  # the lead-in reports no records
        self._frames = 0

    def attach(self, core: "Any") -> None:
        """`wrap` is not used here, because its `*arguments` would allocate."""
        self._core_feed, self._core_rewind = core.feed, core.rewind
        core.feed, core.rewind = self._count_frames, self._count_from_zero

    def on_record(self, record: object) -> None:
        self._write(self._row, 4 * self._put(record, self._begin_row(type(record).__name__)))

    on_beat = on_trend = on_stage = on_summary = on_record

    def on_epoch(self, epoch: "Any") -> None:
        self.on_record(epoch)
        self._write(self._row, 4 * self._begin_row("wave"))
        self._write(epoch.wave, 2 * BEAT_FRAMES * LANES)

    def _count_frames(self, block: "Any", frames: int) -> None:
        self._frames += frames
        self._core_feed(block, frames)

    def _count_from_zero(self) -> None:
        self._core_rewind()
        self._frames = 0

    def _begin_row(self, tap: str) -> int:
        """Write the words that start every row, and return how many they are."""
        self._row[0] = self._taps.index(tap)
        self._row[1] = self._take
        self._row[2] = self._frames
        return 3

    def _put(self, value: "Any", at: int) -> int:
        """Write an integer, a list or a record into the row, and return where it ends."""
        if isinstance(value, int):
            self._row[at] = value
            return at + 1
        if isinstance(value, list):
            for item in value:
                at = self._put(item, at)
        else:
            for name in self._fields[type(value).__name__]:
                at = self._put(getattr(value, name), at)
        return at


class Probe(Recorder):
    """Also taps each stage, which allocates. `raw` gives the bytes of a kernel's buffer."""

    def __init__(self, kernels: "Any", raw: "Callable[[Any], bytes]", *recorder: "Any") -> None:
        super().__init__(*recorder)
        self._kernels = kernels
        self._raw = raw
        self._take = self._matched = 0

    def attach(self, core: "Any") -> None:
        beats = self._beats = core._beats
        self._core = core
        self._stream = core._stream
        self.wrap(core, "rewind", self._rewind)
        self.wrap(beats.detector, "advance", self._advance)
        self.wrap(beats._matcher, "_cut", self._cut)
        for template in (beats._matcher._dominant, beats._matcher._rival):
            self.wrap(template, "fits", self._fits)
            self.wrap(template, "learn", self._learn)
        self.wrap(beats.averager, "add", self._add)
        self.wrap(beats.averager, "forget", self._forget)
        self.wrap(core._measurer, "begin", self._begin)
        self.wrap(core, "_take_average", self._take_average)
        if core._review:
            self.wrap(core._review._trend._curve, "fit", self._fit_curve)

    def wrap(self, owner: "Any", name: str, hook: "Any") -> None:
        """Have `hook(owner, method, *arguments)` called in place of one object's method."""
        method = getattr(owner, name)
        setattr(owner, name, lambda *arguments: hook(owner, method, *arguments))

    def emit(self, tap: str, numbers: list[int], data: bytes = b"") -> None:
        head = self._row[: self._begin_row(tap)]
        row = bytes(head) + bytes(array("i", numbers)) + data
        self._write(row, len(row))

    def _bytes(self, *buffers: "Any") -> bytes:
        return b"".join([self._raw(buffer) for buffer in buffers])

    def _circular(self, buffer: "Any", size: int, first: int, count: int) -> bytes:
        first %= size
        head = min(count, size - first)
        part = self._kernels.part
        return self._bytes(part(buffer, first, head), part(buffer, 0, count - head))

    def _absolute(self, frame: int) -> int:
        """The core counts from the start of the epoch, and the taps from that of the take."""
        now: int = self._stream.now
        return MISSING if frame == MISSING else frame + self._frames - now

    def _rewind(self, _: "Any", call: "Any") -> None:
        call()
        self._take += 1
        self._frames = 0

    def _advance(self, detector: "Any", call: "Any", now: int) -> "Any":
        self._frames += HOP_FRAMES
        start = self._stream.origin + now - HOP_FRAMES
        ring = self._stream.ring
        hop = self._circular(ring, RING_FRAMES * LANES, start * LANES, HOP_FRAMES * LANES)
        self.emit("signal", [], hop + self._raw(self._stream._state))
        peak = call(now)
        envelope = self._beats._envelope
        tick = (start // HOP_FRAMES - FLOOR_REACH_HOPS) * HOP_TICKS
        heights = self._circular(envelope._heights, TICK_HISTORY, tick, HOP_TICKS)
        bends = self._circular(envelope._bends, TICK_HISTORY, tick, HOP_TICKS)
        quality = self._raw(envelope.quality(now - (FLOOR_REACH_HOPS + 1) * HOP_FRAMES))
        self.emit("envelope", [], quality + heights + bends)
        if peak is not None:
            self.on_detection(detector, peak)
        return peak

    def on_detection(self, detector: "Any", peak: "Any") -> None:
        upcoming = self._absolute(detector.upcoming())
        frame = self._absolute(peak.frame)
        self.emit("detection", [frame, upcoming, peak.height, peak.bend, peak.level])

    def _cut(self, _: "Any", call: "Any", detected: int) -> "Any":
        self._matched = self._absolute(detected)
        return call(detected)

    def _shape(self, template: "Any") -> bytes:
        off_centre = bytes(array("i", [template._off_centre_q10]))
        return off_centre + self._bytes(template._axis, template._slopes)

    def _fits(self, template: "Any", call: "Any", quality: "Any") -> "Any":
        fits = call(quality)
        scores = self._bytes(quality, template._scratch.scores)
        self.emit(
            "fit", [self._matched, template.lag if fits else -1], scores + self._shape(template)
        )
        return fits

    def _learn(self, template: "Any", call: "Any", quality: "Any") -> None:
        before = self._bytes(quality) + self._shape(template)
        call(quality)
        self.emit("template", [self._matched, template.lag], before + self._shape(template))

    def _add(self, averager: "Any", call: "Any", *beat: "Any") -> None:
        frame, lanes, rhythm, cycle, following = beat
        place = [self._absolute(frame), lanes, cycle, self._absolute(following)]
        place += [rhythm.usual, rhythm.spread, averager.onset]
        self.emit("entry", place)
        before = self._raw(averager.running.weights)
        call(*beat)
        self.emit("weights", place[:1], before + self._raw(averager.running.weights))

    def _forget(self, _: "Any", call: "Any") -> None:
        self.emit("takeover", [])
        call()

    def _begin(self, _: "Any", call: "Any", average: "Any") -> None:
        numbers = [average.beats, average.cycle, int(average.new_shape), int(average.no_ecg)]
        numbers += [average.swaying, average.late, int(average.overrun)]
        self.emit(
            "average", numbers + list(average.noise_q4), self._bytes(average.counts, average.wave)
        )
        call(average)

    def _take_average(self, core: "Any", call: "Any") -> None:
        call()
        measurer = core._measurer
        bounds = measurer.bounds
        reasons = [lead.reason for lead in measurer.epoch.leads]
        places = [bounds.level_q4, bounds.onset_q4, bounds.j_q4]
        self.emit("bounds", places + reasons)

    def _fit_curve(self, _: "Any", call: "Any", *arguments: "Any") -> None:
        first, _stop, pin = arguments[-3:]
        if pin:
            self.emit("pin", [first // TREND_EPOCHS, pin])
        call(*arguments)
