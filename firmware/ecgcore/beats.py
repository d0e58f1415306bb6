"""From frames to labelled beats and their average: everything that runs by the hop or the beat."""

from .averager import Average, Averager
from .codes import DOMINANT, ECTOPIC, NOISY
from .credence import Credence
from .detector import Detector, Peak
from .envelope import DELAY_FRAMES, Envelope
from .layout import MISSING
from .matcher import Matcher
from .numbers import percent
from .params import beats as p
from .params.detection import LONGEST_RR, RELEASE_FRAMES
from .port import Kernels
from .rhythm import Rhythm
from .scratch import Scratch
from .stream import Stream
from .wide_run import WideRun


class Beats:
    def __init__(self, kernels: Kernels, scratch: Scratch, stream: Stream) -> None:
        self._stream = stream
        self._envelope = Envelope(kernels, stream)
        self.detector = Detector(self._envelope)
        self._matcher = Matcher(kernels, scratch, stream, self._envelope)
        self._rhythm = Rhythm()
        self._credence = Credence(kernels, self._envelope)
        self._run = WideRun(self._matcher)
        self.averager = Averager(kernels, stream)
        # The last beat.
        self.frame = 0
        self.label = DOMINANT
        self.rr = MISSING
        self.averaged = self.discarded = 0
        self.wide = False

    def restart(self) -> None:
        """The clock starts again. What was learnt stays."""
        self._envelope.restart()
        self.detector.restart()
        self._matcher.restart()
        self._rhythm.restart()
        self._credence.restart()
        self._run.restart()
        self.averager.restart()

    def take(self, peak: Peak) -> bool:
        """Place, label and average a peak that the detector has released. False if no beat."""
        matcher = self._matcher
        running = self.averager.running
        rr = self._rhythm.since_last(peak.frame)
        # One average holds one shape: once it is worth keeping, a takeover waits for the next.
        support = self._rhythm.usual if rr == MISSING else min(rr, LONGEST_RR)
        kept = self.averager.settled() or self._run.holds
        matcher.sort(peak.frame, support, not kept, running.beats)
        hidden = MISSING
        if not (matcher.familiar or matcher.took_over) and rr != MISSING:
            hidden = self._hidden_beat(peak.frame, rr)
            if hidden == MISSING and self._intrudes(peak, rr):
                return False
        self.discarded = 0
        if matcher.took_over:
            self.discarded = running.beats
            self.averager.forget()
        before = running.beats
        self._label(peak, hidden)
        self._credence.add(peak, self.label == DOMINANT)
        self.wide = hidden == MISSING and self._run.add(peak.frame, self.label, self._rhythm.usual)
        if self._run.holds:
            running.overrun = True
        running.late |= matcher.lanes & running.missed
        running.missed |= ~matcher.live
        if self.label == DOMINANT and not matcher.apart:
            self._average()
        self.averaged = running.beats - before
        return True

    def close_average(self) -> Average:
        average = self.averager.close()
        if self._credence.denies(self._rhythm):
            average.no_ecg = True
            average.sound = 0
        self._credence.restart()
        return average

    def close_epoch(self) -> int:
        """The clock goes back by an epoch. Return the mean RR interval in it, Q4, or MISSING."""
        self.detector.next_epoch()
        rr_q4 = self._rhythm.close_epoch()
        return MISSING if self.averager.closed.no_ecg else rr_q4

    def _hidden_beat(self, frame: int, rr: int) -> int:
        """An artefact hides a beat within its refractory period. Look where one was due."""
        due = frame - rr + self._rhythm.usual
        upcoming = self.detector.upcoming()
        taken = upcoming != MISSING and upcoming - due <= p.HIDDEN_FRAMES
        if taken or not p.LAG_FRAMES < abs(due - frame) <= p.HIDDEN_FRAMES:
            return MISSING
        return self._matcher.locate(due)

    def _intrudes(self, peak: Peak, rr: int) -> bool:
        """A new shape in noise is no beat if it is faint, or if the rhythm goes on without it."""
        if self._is_noise(peak) and peak.height < percent(peak.level, p.FAINT_PCT):
            return True
        upcoming = self.detector.upcoming()
        return (
            upcoming != MISSING
            and rr + upcoming - peak.frame
            < percent(self._rhythm.usual, p.INTRUDER_RR_PCT)
            - p.INTRUDER_SPREADS * self._rhythm.spread
            and self._envelope.background(peak.frame) > percent(peak.height, p.INTRUDER_PCT)
        )

    def _label(self, peak: Peak, hidden: int) -> None:
        matcher = self._matcher
        rhythm = self._rhythm
        self.frame = matcher.frame if hidden == MISSING else hidden
        self.rr = rhythm.since_last(self.frame)
        if hidden != MISSING:
            rhythm.add(hidden)
            self.label = NOISY
        elif matcher.lanes == 0 and self._is_noise(peak):
            rhythm.interrupt()
            self.label = NOISY
        else:
            rhythm.add(matcher.frame)
            self.label = DOMINANT if matcher.lanes and not rhythm.premature else ECTOPIC

    def _is_noise(self, peak: Peak) -> bool:
        background = self._envelope.background(peak.frame)
        return self._matcher.whole == 0 or background > percent(peak.height, p.NOISY_PCT)

    def _average(self) -> None:
        usual = self._rhythm.usual
        upcoming = self.detector.upcoming()
        if upcoming == MISSING:
            following = MISSING
            cycle = max(usual, RELEASE_FRAMES - DELAY_FRAMES)
        else:
            following = self._matcher.locate(upcoming)
            cycle = (upcoming if following == MISSING else following) - self.frame
        self.averager.add(self.frame, self._matcher.lanes, self._rhythm, cycle, following)
