"""From the conditioned signal to labelled beats, and their average in each epoch."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

from ecgcore.codes import DOMINANT, ECTOPIC, NOISY
from ecgcore.layout import BEAT_CENTRE, EPOCH_FRAMES
from ecgcore.params import beats as p
from ecgcore.params.detection import LONGEST_RR, RELEASE_FRAMES
from ecgcore.settings import Settings

from . import credence, qrs
from .averager import Averager, Entry
from .condition import Signal
from .detector import DELAY_FRAMES, Detection, Detector
from .envelope import Envelope, envelope, hop_of
from .matcher import Candidate, Match, Matcher
from .numbers import NAN, nearest
from .records import Average, Beat, Bounds
from .rhythm import Rhythm
from .rounding import Q4, blur
from .wide_run import WideRun


def by_epoch(detections: Iterable[Detection], frames: int) -> list[list[Detection]]:
    found = defaultdict(list)
    for detection in detections:
        found[max(detection.frame, 0) // EPOCH_FRAMES].append(detection)
    return [found[epoch] for epoch in range(-(-frames // EPOCH_FRAMES))]


class Beats:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._detector = Detector()
        self._matcher = Matcher()
        self._rhythm = Rhythm()
        self._run = WideRun()
        self._averager = Averager()
        self._evidence: list[credence.Evidence] = []
        self._usual_width = qrs.UsualWidth()

    def learn(self, signal: Signal) -> None:
        heights = envelope(signal)
        self.take_lead_in(list(self._detector.detect(heights)), signal, heights)

    def run(self, signal: Signal, frames: int) -> tuple[list[Beat], list[Average]]:
        """The test is the first `frames` of the signal; the rest lets its last beats be judged."""
        heights = envelope(signal)
        epochs = [
            self.take_epoch(index, detections, signal, heights, frames)
            for index, detections in enumerate(by_epoch(self._detector.detect(heights), frames))
        ]
        return [beat for beats, _ in epochs for beat in beats], [it for _, it in epochs]

    def take_lead_in(self, detections: list[Detection], signal: Signal, heights: Envelope) -> None:
        """A lead-in leaves its levels, shapes, rhythm and average behind."""
        for detection in detections:
            self._hear(detection, signal, heights)
        if self._averager.running.beats >= p.LEAST_BEATS:
            self._close()
        self._rhythm.restart()
        self._evidence = []
        self._run = WideRun()
        self._averager.restart()
        self._usual_width.forget()

    def take_epoch(
        self, index: int, detections: list[Detection], signal: Signal, heights: Envelope, end: int
    ) -> tuple[list[Beat], Average]:
        """The test ends at frame `end`."""
        beats = list(filter(None, [self._hear(it, signal, heights) for it in detections]))
        average = self._close()
        average.number = self._settings.first_epoch + index
        average.frames = min(end - index * EPOCH_FRAMES, EPOCH_FRAMES)
        return [replace(it, frame=max(0, min(it.frame, end - 1))) for it in beats], average

    def _hear(self, detection: Detection, signal: Signal, heights: Envelope) -> Beat | None:
        if beat := self._take(detection, signal, heights):
            hop = hop_of(detection.frame)
            around = heights.background[hop], heights.quality[hop].sum()
            self._evidence.append(
                credence.Evidence(detection.height, detection.bend, *around, beat.label == DOMINANT)
            )
        return beat

    def _take(self, detection: Detection, signal: Signal, heights: Envelope) -> Beat | None:
        rhythm, upcoming = self._rhythm, detection.upcoming
        beat = Candidate.at(detection.frame, signal, heights)
        since = beat.frame - rhythm.last
        rr = rhythm.usual if since > EPOCH_FRAMES else min(since, LONGEST_RR)
        kept = self._averager.settled() or self._run.holds
        match = self._matcher.sort(beat, rr, not kept, self._averager.running.beats)
        background_pct = 100 * blur(heights.background[hop_of(beat.frame)], Q4) / detection.height
        noisy = background_pct > p.NOISY_PCT or not beat.whole.any()
        if not (match.familiar or match.took_over) and since <= EPOCH_FRAMES:
            if hidden := self._hidden_beat(detection, signal, heights):
                self._averager.running.attend(beat.live, match.lanes)
                return hidden
            faint = noisy and detection.height < detection.level * p.FAINT_PCT / 100
            if faint or (background_pct > p.INTRUDER_PCT and self._in_step(upcoming)):
                return None
        discarded = self._averager.running.beats if match.took_over else 0
        if match.took_over:
            self._averager.forget()
        rr_frames = rhythm.since_last(match.frame)
        if not match.lanes.any() and noisy:
            rhythm.interrupt()
            label = NOISY
        else:
            label = ECTOPIC if rhythm.add(match.frame) or not match.lanes.any() else DOMINANT
        wide = self._run.add(beat, match, label == NOISY, rhythm.usual)
        self._averager.running.overrun |= self._run.holds
        before = self._averager.running.beats
        self._averager.running.attend(beat.live, match.lanes)
        if label == DOMINANT and not match.apart:
            later = None if upcoming is None else Candidate.at(upcoming, signal, heights)
            self._average(signal, match, later)
        averaged = self._averager.running.beats - before
        return Beat(match.frame, label, rr_frames, averaged, discarded, wide)

    def _hidden_beat(self, artefact: Detection, signal: Signal, heights: Envelope) -> Beat | None:
        """A beat of the dominant shape where one was due, within the artefact's refractory time."""
        rhythm = self._rhythm
        due = int(rhythm.last) + nearest(blur(rhythm.usual, Q4 / 8))
        taken = artefact.upcoming is not None and artefact.upcoming - due <= p.HIDDEN_FRAMES
        if taken or not p.LAG_FRAMES < abs(due - artefact.frame) <= p.HIDDEN_FRAMES:
            return None
        frame = self._matcher.locate(Candidate.at(due, signal, heights))
        if frame is None:
            return None
        beat = Beat(frame, NOISY, rhythm.since_last(frame), 0, 0)
        rhythm.add(frame)
        self._averager.running.overrun |= self._run.holds
        return beat

    def _in_step(self, upcoming: int | None) -> bool:
        """Whether the rhythm goes on from the last beat to the next as if nothing were between."""
        rhythm = self._rhythm
        longest = rhythm.usual * p.INTRUDER_RR_PCT / 100 - p.INTRUDER_SPREADS * rhythm.spread
        return upcoming is not None and upcoming - rhythm.last < blur(longest, 2.5)

    def _average(self, signal: Signal, match: Match, upcoming: Candidate | None) -> None:
        rhythm = self._rhythm
        usual, spread = (nearest(blur(it, Q4 / 8)) for it in (rhythm.usual, rhythm.spread))
        following = None
        cycle = max(usual, RELEASE_FRAMES - DELAY_FRAMES)
        if upcoming:
            following = self._matcher.locate(upcoming)
            cycle = (upcoming.frame if following is None else following) - match.frame
        self._averager.add(signal, Entry(match.frame, match.lanes, cycle, following, usual, spread))

    def _close(self) -> Average:
        average = self._averager.close()
        average.no_ecg = credence.denies(self._evidence, self._rhythm)
        self._evidence = []
        rr = self._rhythm.close_epoch()
        average.rr = NAN if average.no_ecg else rr
        if bounds := self._find_qrs(average):
            self._averager.onset = BEAT_CENTRE - nearest(bounds.level)
        return average

    def _find_qrs(self, average: Average) -> Bounds | None:
        return qrs.find(average, self._settings, self._usual_width).bounds
