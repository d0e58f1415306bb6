"""Sorts beats by their QRS shape.

Two templates are kept: the dominant shape, and the commonest other one, called the rival. The rival
takes over when it has covered more of the recent time.

A template judges a beat only in the lanes that it has seen, and adopts the others from a beat that
fits. A beat that shares no lane with the dominant shape cannot be aligned with it. It starts the
shape anew, or if the running average is worth keeping, the rival stands in until that closes.
"""

from .envelope import Envelope
from .layout import LANES, MISSING
from .numbers import clamp, divide, percent
from .params import beats as p
from .port import Buffer, Kernels, const
from .scratch import WINDOW_FRAMES, Scratch
from .stream import Stream
from .template import Template

_ANY_PCT = const(101)  # a value is always below this share of itself, unless it is 0


class Matcher:
    def __init__(
        self, kernels: Kernels, scratch: Scratch, stream: Stream, envelope: Envelope
    ) -> None:
        self._kernels = kernels
        self._scratch = scratch
        self._stream = stream
        self._envelope = envelope
        self._dominant = Template(kernels, scratch, stream.width)
        self._rival = Template(kernels, scratch, stream.width)
        self._quality = kernels.int32s(LANES)
        self._seen_quality = kernels.int32s(LANES)
        self._located = MISSING  # `sort` need not repeat the fit that `locate` made of this beat
        self._located_fits = False
        # What `sort` found.
        self.frame = 0  # the beat's alignment point: the centre of its slopes
        self.whole = 0  # the lanes that lost none of the QRS
        self.live = 0  # those of them that are not silent
        self.lanes = 0  # those that show the dominant shape; 0 for any other beat
        self.apart = False  # the rival stood in, so the beat is not aligned with the average
        self.familiar = False  # it fits one of the templates
        self.took_over = False  # the dominant shape has just changed

    def restart(self) -> None:
        self._located = MISSING

    def sort(self, detected: int, rr: int, may_take_over: bool, averaged: int) -> None:
        """Place a beat, and learn from it. `rr` is the interval before it.

        `averaged` is how many beats the running average holds.
        """
        self.whole = self._cut(detected)
        quality = self._quality
        self.live = live = self._kernels.lanes_alike(quality, quality, 0, _ANY_PCT)
        self.took_over = False
        self.familiar = True
        dominant = self._dominant
        rival = self._rival
        dominant.support_q8 -= dominant.support_q8 // p.SUPPORT_MEMORY
        rival.support_q8 -= rival.support_q8 // p.SUPPORT_MEMORY
        self.apart = False
        unseen = live & ~dominant.seen
        if unseen and self._is_blind(dominant):
            self._change_lanes(may_take_over and averaged < p.LEAST_BEATS)

        if self._located == self._stream.stamp(detected):
            fits = self._located_fits
        else:
            fits = dominant.support_q8 > 0 and dominant.fits(self._as_seen_by(dominant))
        self._located = MISSING
        if fits:
            if unseen:
                dominant.adopt(unseen)
            self._learn(dominant, detected, rr)
            self.lanes = dominant.showing_lanes() & self.whole
            return
        self.lanes = 0
        if rival.support_q8 and rival.fits(self._as_seen_by(rival)):
            if live & ~rival.seen:
                rival.adopt(live & ~rival.seen)
            self._learn(rival, detected, rr)
            if self.apart:
                self.lanes = rival.showing_lanes() & self.whole
            elif may_take_over and rival.support_q8 > percent(dominant.support_q8, p.TAKEOVER_PCT):
                self._dominant = rival
                self._rival = dominant
                self.took_over = True
                self.lanes = rival.showing_lanes() & self.whole
        else:
            self.familiar = False
            self._meet_new_shape(detected, rr)

    def locate(self, detected: int) -> int:
        """A later beat's alignment point if it has the dominant shape, else MISSING."""
        dominant = self._dominant
        unseen = self._cut(detected) & ~dominant.seen
        self._located = self._stream.stamp(detected)
        self._located_fits = dominant.fits(self._as_seen_by(dominant) if unseen else self._quality)
        return detected + dominant.lag - p.LAG_FRAMES if self._located_fits else MISSING

    def steep_frames(self, detected: int, pct: int) -> int:
        """Over how long a beat's slopes reach a share of its steepest."""
        kernels = self._kernels
        self._cut(detected)
        sizes = self._rectify()
        level = percent(sizes[kernels.argmax(sizes, 0, WINDOW_FRAMES, 1)], pct)
        last = kernels.first_beyond(sizes, WINDOW_FRAMES - 1, 0, 1, level)
        return last - kernels.first_beyond(sizes, 0, WINDOW_FRAMES - 1, 1, level)

    def _rectify(self) -> Buffer:
        """The magnitudes of the window's slopes, summed over the lanes."""
        scratch = self._scratch
        self._kernels.project(
            scratch.window, WINDOW_FRAMES, self._quality, 1, scratch.composite, self._stream.width
        )
        return scratch.composite

    def _cut(self, detected: int) -> int:
        stream = self._stream
        first = detected - WINDOW_FRAMES // 2
        self._kernels.cut_slopes(
            stream.ring, stream.origin + first, WINDOW_FRAMES, self._scratch.window, stream.width
        )
        reach = p.TEMPLATE_FRAMES // 2
        whole = stream.whole_lanes(detected - reach, detected + reach)
        self._kernels.keep_lanes(self._envelope.quality(detected), whole, self._quality)
        return whole

    def _is_blind(self, template: Template) -> bool:
        """Whether the beat shows only in lanes that the template has not seen."""
        return template.support_q8 > 0 and self.live != 0 and not self.live & template.seen

    def _change_lanes(self, anew: bool) -> None:
        """The dominant shape is blind to the beat: drop it, or have the rival stand in."""
        if self._is_blind(self._rival):
            self._rival.support_q8 = 0
        if anew:
            self._dominant.support_q8 = 0
        self.took_over = anew
        self.apart = not anew

    def _as_seen_by(self, template: Template) -> Buffer:
        self._kernels.keep_lanes(self._quality, template.seen, self._seen_quality)
        return self._seen_quality

    def _learn(self, template: Template, detected: int, rr: int) -> None:
        template.learn(self._quality)
        template.support_q8 += rr << 8
        self.frame = detected + template.lag - p.LAG_FRAMES

    def _meet_new_shape(self, detected: int, rr: int) -> None:
        offset = divide(self._kernels.centroid(self._rectify(), WINDOW_FRAMES), 1024)
        offset = clamp(offset, -p.LAG_FRAMES, p.LAG_FRAMES)
        self.frame = detected + offset
        template = self._rival if self._dominant.support_q8 else self._dominant
        if self.whole and template.support_q8 < p.RIVAL_KEEP_FRAMES << 8:
            template.seed(offset + p.LAG_FRAMES, self._quality)
            template.seen = self.live
            template.support_q8 = min(rr, p.RIVAL_KEEP_FRAMES - 1) << 8
            if template is self._dominant or self.apart:
                self.lanes = template.showing_lanes() & self.whole
