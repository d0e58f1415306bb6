"""The whole analysis behind six calls.

    core = Core(kernels, Settings(), listener)
    core.learn(); core.feed(lead_in, frames); core.rewind()    # optional
    core.feed(block, frames); core.mark(STAGE); ...
    core.finish()
    while core.step(): pass

Work is done hop by hop, so the result does not depend on how the frames are split into blocks, and
no call does more than one slice of measuring for each hop.
"""

from .beats import Beats
from .layout import (
    BEAT_CENTRE,
    EPOCH_FRAMES,
    EPOCH_WRAP,
    HOP_FRAMES,
    LANES,
    MISSING,
    NO_SAMPLE,
    TREND_EPOCHS,
)
from .measurer import Measurer
from .numbers import divide, frame_of
from .params.beats import LEAST_BEATS
from .params.detection import RELEASE_FRAMES
from .port import TYPE_CHECKING, Buffer, Kernels
from .records import Beat, Listener
from .scratch import Scratch
from .settings import Settings, lanes_by_column
from .stream import Stream

if TYPE_CHECKING:
    from collections.abc import Callable

    from .end_of_test import EndOfTest
    from .records import Epoch


class Core:
    def __init__(self, kernels: Kernels, settings: Settings, listener: Listener) -> None:
        self._kernels = kernels
        self._settings = settings
        self._listener = listener
        self._scratch = scratch = Scratch(kernels)
        self._stream = Stream(kernels, settings.lanes, lanes_by_column(settings))
        self._beats = Beats(kernels, scratch, self._stream)
        self._measurer = Measurer(kernels, scratch, settings, self._beats.averager.closed)
        self._review = _load_review(kernels, scratch, settings) if settings.trend_epochs else None
        # It may change the leads of each measured epoch, and says whether it did. What it leaves is
        # summed up, kept for the verdicts and reported. Later epochs are measured as without it.
        self.reviser: Callable[[Epoch], bool] | None = None
        self._beat = Beat()
        self._learning = False
        self._number = settings.first_epoch  # of the epoch being averaged
        self._elapsed = 0  # epochs closed, counted no further than matters
        self._end = MISSING  # the clock at `finish`

    def learn(self) -> None:
        """Report nothing until `rewind`."""
        self._learning = True

    def feed(self, block: Buffer, frames: int) -> None:
        """Take frames of int32 µV: eight lanes, unless they are packed. Ignored after `finish`."""
        first = 0
        while first < frames and self._end == MISSING:
            first += self._take(block, first, frames - first)

    def rewind(self) -> None:
        """Start a test at time 0, keeping the levels, shapes and rhythm learnt so far."""
        if self._beats.averager.running.beats >= LEAST_BEATS:
            self._take_average()
        self._stream.restart()
        self._beats.restart()
        self._measurer.restart()
        if self._review:
            self._review.history.restart()
            self._review.restart()
        self._learning = False
        self._number = self._settings.first_epoch
        self._elapsed = 0
        self._end = MISSING

    def mark(self, kind: int, ahead: int = 0) -> None:
        """A stage, or recovery, starts `ahead` frames from now: at the nearest epoch boundary."""
        if self._review:
            self._review.phases.mark(
                kind, self._elapsed + divide(self._stream.now + ahead, EPOCH_FRAMES)
            )

    def finish(self) -> None:
        """There are no more frames. `step` does the rest."""
        if self._end == MISSING:
            self._end = self._stream.now

    def step(self) -> bool:
        """After `finish`, do one slice of what is left. True while there is more."""
        if self._end == MISSING:
            return False
        if self._measurer.busy:
            self._measure()
        elif self._end > 0:
            self._drain()
        elif self._review is None:
            return False
        else:
            summary = self._review.summary
            summary.fixed_onset_q4 = self._measurer.fixed_onset_q4
            summary.fixed_j_q4 = self._measurer.fixed_j_q4
            return self._review.step(self._listener)
        return True

    def _take(self, block: Buffer, first: int, frames: int) -> int:
        """Take frames as far as the end of the hop, and do its work. Return how many that was."""
        stream = self._stream
        room = HOP_FRAMES - stream.now % HOP_FRAMES
        if frames < room:
            stream.take(block, first, frames)
            return frames
        stream.take(block, first, room)
        peak = self._beats.detector.advance(stream.now)
        # One large job a hop. Beats are over two hops apart, so none can overtake a closing.
        if peak is not None:
            if self._beats.take(peak) and not self._learning:
                self._report_beat()
        elif stream.now >= EPOCH_FRAMES + RELEASE_FRAMES:
            self._close_epoch()
        elif self._measurer.busy:
            self._measure()
        return room

    def _drain(self) -> None:
        """Push the last beats through with a hop of no samples."""
        self._kernels.fill(self._scratch.window, 0, HOP_FRAMES * LANES, NO_SAMPLE)
        self._take(self._scratch.window, 0, HOP_FRAMES)
        if self._end > 0 and self._stream.now > self._end + RELEASE_FRAMES + HOP_FRAMES:
            self._close_epoch()

    def _report_beat(self) -> None:
        beats = self._beats
        frame = beats.frame if self._elapsed else max(beats.frame, 0)
        if self._end != MISSING:
            frame = min(frame, self._end - 1)
        beat = self._beat
        beat.epoch = (self._number + frame // EPOCH_FRAMES) % EPOCH_WRAP
        beat.frame = frame % EPOCH_FRAMES
        beat.label = beats.label
        beat.rr_frames = beats.rr
        beat.averaged = beats.averaged
        beat.discarded = beats.discarded
        beat.wide = int(beats.wide)
        self._listener.on_beat(beat)

    def _close_epoch(self) -> None:
        epoch = self._measurer.epoch
        self._take_average()
        epoch.rr_q4 = self._beats.close_epoch()
        self._stream.next_epoch()
        epoch.number = self._number
        epoch.frames = EPOCH_FRAMES
        if self._end != MISSING:
            epoch.frames = min(self._end, EPOCH_FRAMES)
            self._end -= EPOCH_FRAMES
        self._number = (self._number + 1) % EPOCH_WRAP
        self._elapsed = min(self._elapsed + 1, TREND_EPOCHS + 1)

    def _take_average(self) -> None:
        """Hand the average to the measurer, whose QRS onset tells the averager where PQ is."""
        averager = self._beats.averager
        self._measurer.begin(self._beats.close_average())
        if self._measurer.bounds.level_q4 != MISSING:
            averager.onset = BEAT_CENTRE - frame_of(self._measurer.bounds.level_q4)

    def _measure(self) -> None:
        if self._measurer.step() and not self._learning:
            if self.reviser and self.reviser(self._measurer.epoch):
                self._measurer.sum_up_again()
            if self._review:
                self._review.history.add(self._measurer.epoch)
            self._listener.on_epoch(self._measurer.epoch)


def _load_review(kernels: Kernels, scratch: Scratch, settings: Settings) -> "EndOfTest":
    """Without a trend, a board is spared this code."""
    from . import end_of_test, history

    return end_of_test.EndOfTest(kernels, scratch, history.History(kernels, settings))
