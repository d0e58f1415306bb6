"""From the conditioned signal to labelled beats, and their average in each epoch."""

from collections import defaultdict

from ecgcore.codes import DOMINANT, ECTOPIC, NOISY
from ecgcore.layout import BEAT_CENTRE, EPOCH_FRAMES
from ecgcore.params import beats as p
from ecgcore.params.detection import LONGEST_RR, RELEASE_FRAMES
from ecgcore.settings import Settings

from . import qrs
from .averager import Averager, Entry
from .condition import Signal
from .detector import DELAY_FRAMES, Detection, Detector
from .envelope import Envelope, envelope, hop_of
from .matcher import Candidate, Match, Matcher
from .numbers import nearest
from .records import Average, Beat
from .rhythm import Rhythm


class Beats:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._detector = Detector()
        self._matcher = Matcher()
        self._rhythm = Rhythm()
        self._averager = Averager()
        self._usual_width = qrs.UsualWidth()

    def learn(self, signal: Signal) -> None:
        """A lead-in leaves its levels, shapes, rhythm and average behind."""
        heights = envelope(signal)
        for detection in self._detector.detect(heights):
            self._take(detection, signal, heights)
        if self._averager.running.beats >= p.LEAST_BEATS:
            self._close()
        self._rhythm.restart()
        self._averager.restart()
        self._usual_width.forget()

    def run(self, signal: Signal, frames: int) -> tuple[list[Beat], list[Average]]:
        """The test is the first `frames` of the signal; the rest lets its last beats be judged."""
        heights = envelope(signal)
        by_epoch = defaultdict(list)
        for detection in self._detector.detect(heights):
            by_epoch[max(detection.frame, 0) // EPOCH_FRAMES].append(detection)
        beats: list[Beat] = []
        averages = []
        for epoch in range(-(-frames // EPOCH_FRAMES)):
            beats += filter(None, [self._take(it, signal, heights) for it in by_epoch[epoch]])
            averages.append(self._close())
        return [Beat(max(0, min(it.frame, frames - 1)), it.label) for it in beats], averages

    def _take(self, detection: Detection, signal: Signal, heights: Envelope) -> Beat | None:
        rhythm, upcoming = self._rhythm, detection.upcoming
        beat = Candidate.at(detection.frame, signal, heights)
        since = beat.frame - rhythm.last
        rr = rhythm.usual if since > EPOCH_FRAMES else min(since, LONGEST_RR)
        match = self._matcher.sort(beat, rr, may_take_over=not self._averager.settled())
        background_pct = 100 * heights.background[hop_of(beat.frame)] / detection.height
        if not match.familiar and background_pct > p.INTRUDER_PCT and self._in_step(upcoming):
            return None
        if match.took_over:
            self._averager.forget()
        if not match.lanes.any() and (background_pct > p.NOISY_PCT or not beat.whole.any()):
            rhythm.interrupt()
            return Beat(match.frame, NOISY)
        if rhythm.add(match.frame) or not match.lanes.any():
            return Beat(match.frame, ECTOPIC)
        later = None if upcoming is None else Candidate.at(upcoming, signal, heights)
        self._average(signal, match, later)
        return Beat(match.frame, DOMINANT)

    def _in_step(self, upcoming: int | None) -> bool:
        """Whether the rhythm goes on from the last beat to the next as if nothing were between."""
        rhythm = self._rhythm
        longest = rhythm.usual * p.INTRUDER_RR_PCT / 100 - p.INTRUDER_SPREADS * rhythm.spread
        return upcoming is not None and upcoming - rhythm.last < longest

    def _average(self, signal: Signal, match: Match, upcoming: Candidate | None) -> None:
        usual, spread = nearest(self._rhythm.usual), nearest(self._rhythm.spread)
        following = None
        cycle = max(usual, RELEASE_FRAMES - DELAY_FRAMES)
        if upcoming:
            following = self._matcher.locate(upcoming)
            cycle = (upcoming.frame if following is None else following) - match.frame
        self._averager.add(signal, Entry(match.frame, match.lanes, cycle, following, usual, spread))

    def _close(self) -> Average:
        average = self._averager.close()
        average.rr = self._rhythm.close_epoch()
        if bounds := qrs.find(average, self._settings, self._usual_width).bounds:
            self._averager.onset = BEAT_CENTRE - nearest(bounds.level)
        return average
