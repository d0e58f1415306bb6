"""Sorts beats by shape: the dominant one, and a rival that may take over."""

from dataclasses import dataclass, replace

import numpy as np

from ecgcore.layout import LANES
from ecgcore.params import beats as p

from .condition import Signal
from .envelope import Envelope, hop_of, slopes
from .numbers import Flags, Floats, clip, nearest
from .rounding import blur
from .template import WINDOW_FRAMES, Fit, Template, centroid

NO_LANES = np.zeros(LANES, bool)
CENTROID_ROUNDING = 1 / 128  # frames: the core weighs a composite of 12 bits


@dataclass(frozen=True)
class Candidate:
    """The slopes around a detected beat."""

    frame: int
    window: Floats
    whole: Flags
    quality: Floats

    @classmethod
    def at(cls, frame: int, signal: Signal, envelope: Envelope) -> "Candidate":
        whole = signal.whole(frame - p.TEMPLATE_FRAMES // 2, frame + p.TEMPLATE_FRAMES // 2)
        window = slopes(signal, frame - WINDOW_FRAMES // 2, WINDOW_FRAMES)
        return cls(frame, window, whole, envelope.quality[hop_of(frame)] * whole)

    @property
    def live(self) -> Flags:
        return self.quality > 0

    def is_hidden_from(self, template: Template | None) -> bool:
        """Whether it shows only in lanes that the template has not seen."""
        return bool(template and self.live.any() and not (self.live & template.seen).any())

    def aligned(self, lag: int) -> int:
        return self.frame + lag - p.LAG_FRAMES


@dataclass(frozen=True)
class Match:
    frame: int
    lanes: Flags  # those that show the dominant shape
    took_over: bool = False
    familiar: bool = True  # it fits one of the templates
    apart: bool = False  # it shares no lane with the dominant shape, so the rival stood in


class Matcher:
    def __init__(self) -> None:
        self._dominant: Template | None = None
        self._rival: Template | None = None

    def sort(self, beat: Candidate, rr: float, may_take_over: bool, averaged: int) -> Match:
        """`averaged` is how many beats the running average holds."""
        if not beat.is_hidden_from(self._dominant):
            return self._sort(beat, rr, may_take_over, apart=False)
        if beat.is_hidden_from(self._rival):
            self._rival = None
        if may_take_over and averaged < p.LEAST_BEATS:
            self._dominant = None
            return replace(self._sort(beat, rr, may_take_over, apart=False), took_over=True)
        return replace(self._sort(beat, rr, may_take_over=False, apart=True), apart=True)

    def _sort(self, beat: Candidate, rr: float, may_take_over: bool, apart: bool) -> Match:
        dominant, rival = self._dominant, self._rival
        known = [template for template in (dominant, rival) if template]
        for template in known:
            template.support *= 1 - 1 / p.SUPPORT_MEMORY
        for template in known:
            if fit := self._fit(template, beat):
                template.adopt(beat.window, fit.lag, beat.live)
                template.learn(beat.window, fit.lag, beat.quality)
                template.support += rr
                to_beat = dominant.support * p.TAKEOVER_PCT / 100 if dominant else 0
                took_over = may_take_over and template.support > to_beat
                if took_over:
                    self._dominant, self._rival = rival, dominant
                lanes = fit.lanes & beat.whole if template is self._dominant or apart else NO_LANES
                return Match(beat.aligned(fit.lag), lanes, took_over)
        return self._meet_new_shape(beat, rr, apart)

    def locate(self, beat: Candidate) -> int | None:
        """The alignment point of a later beat, if it has the dominant shape."""
        fit = self._fit(self._dominant, beat) if self._dominant else None
        return beat.aligned(fit.lag) if fit else None

    def _fit(self, template: Template, beat: Candidate) -> Fit | None:
        return template.fit(beat.window, beat.quality * template.seen)

    def _meet_new_shape(self, beat: Candidate, rr: float, apart: bool) -> Match:
        offset = blur(centroid(beat.window, beat.quality), CENTROID_ROUNDING)
        lag = nearest(clip(offset, -p.LAG_FRAMES, p.LAG_FRAMES)) + p.LAG_FRAMES
        lanes = NO_LANES
        kept = self._dominant and self._rival and self._rival.support >= p.RIVAL_KEEP_FRAMES
        if beat.whole.any() and not kept:
            shape = beat.window[lag : lag + p.TEMPLATE_FRAMES]
            template = Template.seed(shape, beat.quality, min(rr, p.RIVAL_KEEP_FRAMES - 1))
            if self._dominant:
                self._rival = template
            else:
                self._dominant = template
            if apart or template is self._dominant:
                lanes = template.lanes() & beat.whole
        return Match(beat.aligned(lag), lanes, familiar=False)
