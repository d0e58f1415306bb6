"""Which of the envelope's peaks are beats. A beat waits in a queue, where it may be withdrawn."""

from .envelope import DELAY_FRAMES, Envelope
from .layout import EPOCH_FRAMES, HOP_FRAMES, MISSING
from .numbers import divide, percent
from .params import detection as p
from .port import const

_QUEUE = const(8)  # more than the refractory period lets in before the oldest is released
_LONG_AGO = const(-30000)


class Peak:
    def __init__(self) -> None:
        self.set(_LONG_AGO, 0, 0)
        self.level = 0  # of the QRS complexes before it, once it is accepted

    def set(self, frame: int, height: int, bend: int) -> None:
        self.frame = frame
        self.height = height
        self.bend = bend

    def next_epoch(self) -> None:
        self.frame = max(self.frame - EPOCH_FRAMES, _LONG_AGO)


class Detector:
    def __init__(self, envelope: Envelope) -> None:
        self._envelope = envelope
        self._beats = [Peak() for _ in range(_QUEUE)]  # circular; released ones stay as history
        self._spare = Peak()  # the best peak since the last beat, for search-back
        self._last = 0
        self._waiting = 0
        self._qrs_level = 0
        self._noise_level = 0
        self._rr = p.FIRST_RR
        self._rr_before = p.FIRST_RR
        self._fade_at = p.SILENT_FRAMES
        self._learn_until = _LONG_AGO
        self._learn_from = p.SILENT_FRAMES

    def restart(self) -> None:
        """Forget the beats and keep the levels."""
        for beat in self._beats:
            beat.set(_LONG_AGO, 0, 0)
        self._spare.height = 0
        self._waiting = 0
        self._fade_at = p.SILENT_FRAMES
        self._learn_until = _LONG_AGO
        self._learn_from = p.SILENT_FRAMES  # the start of a test is no silence

    def next_epoch(self) -> None:
        for beat in self._beats:
            beat.next_epoch()
        self._spare.next_epoch()
        self._fade_at -= EPOCH_FRAMES
        self._learn_until = max(self._learn_until - EPOCH_FRAMES, _LONG_AGO)
        self._learn_from = _LONG_AGO

    def advance(self, now: int) -> Peak | None:
        """Take in the hop that has just ended. Return the oldest waiting beat once it is final."""
        envelope = self._envelope
        found = envelope.advance()
        reached = envelope.peak_frame if found else now - DELAY_FRAMES
        if self._spare.height:
            self._search_back(reached, now)
        if reached >= self._fade_at:
            self._qrs_level = percent(self._qrs_level, p.FADE_PCT)
            self._fade_at += p.FADE_FRAMES
        if found:
            self._judge(reached, envelope.peak_height, envelope.peak_bend)
        waiting = self._waiting
        if waiting:
            beat = self._beats[(self._last + 1 - waiting) % _QUEUE]
            if beat.frame < now - p.RELEASE_FRAMES:
                self._waiting = waiting - 1
                return beat
        return None

    def upcoming(self) -> int:
        """The frame of the oldest waiting beat, or MISSING."""
        if self._waiting == 0:
            return MISSING
        return self._beats[(self._last + 1 - self._waiting) % _QUEUE].frame

    def _threshold(self, pct: int) -> int:
        least = p.LEAST_SLOPE_UV * HOP_FRAMES * max(1, self._envelope.live_lanes)
        return max(least, self._noise_level + percent(self._qrs_level - self._noise_level, pct))

    def _judge(self, frame: int, height: int, bend: int) -> None:
        threshold = self._threshold(p.THRESHOLD_PCT)
        since = frame - self._beats[self._last].frame
        t_wave = self._is_t_wave(since, height, bend)
        if height <= threshold or t_wave:
            # T waves that come with every beat are in the noise level, so one far above it is new,
            # and may be a beat after all unless it is faint and blunt.
            usual_t = t_wave and (
                height < p.SEARCH_T_RATIO * self._noise_level
                or bend < min(self._faint_bend(since), percent(height, p.BLUNT_SELF_PCT))
            )
            late_enough = since > percent(self._rr, p.SEARCH_FROM_PCT)
            if late_enough and not usual_t and height > self._spare.height:
                self._spare.set(frame, height, bend)
            self._hear_noise(min(height, threshold))
            return

        if since > p.SILENT_FRAMES and (self._qrs_level == 0 or frame > self._learn_from):
            self._learn_until = frame + p.SILENT_FRAMES
        if frame < self._learn_until:
            self._qrs_level = max(self._qrs_level, height)
        if self._waiting and self._last_was_extra(frame, height):
            self._withdraw()
        self._accept(frame, height, bend, p.LEVEL_MEMORY)

    def _is_t_wave(self, since: int, height: int, bend: int) -> bool:
        if since >= p.BLUNT_T_FRAMES:
            return False
        last = self._beats[self._last]
        soon = since < min(p.LOW_T_FRAMES, percent(self._rr, p.LOW_T_RR_PCT))
        slope = 2 * height - bend  # a wide ectopic beat has little bend, but no lack of slope
        if soon and slope < percent(2 * last.height - last.bend, p.LOW_T_PCT):
            return True
        early = since < min(p.EARLY_T_FRAMES, percent(self._rr, p.EARLY_T_RR_PCT))
        if early and height <= last.height and bend < percent(last.bend, p.EARLY_T_PCT):
            return True
        if bend < self._faint_bend(since):
            return True
        blunt = bend < min(percent(last.bend, p.BLUNT_T_PCT), percent(height, p.BLUNT_SELF_PCT))
        return blunt and self._within_systole(since)

    def _faint_bend(self, since: int) -> int:
        """A peak with less is a T wave, whatever its shape."""
        if not self._within_systole(since):
            return 0
        return percent(min(self._beats[self._last].bend, self._qrs_level), p.FAINT_T_PCT)

    def _within_systole(self, since: int) -> bool:
        last = self._beats[self._last]
        before = self._beats[(self._last - 1) % _QUEUE]
        cycle = last.frame - before.frame
        if before.bend < percent(last.bend, p.BLUNT_T_PCT):
            cycle += since  # that may have been a T wave too, and have halved the RR interval
        return since < percent(max(self._rr, cycle), p.BLUNT_T_RR_PCT)

    def _last_was_extra(self, frame: int, height: int) -> bool:
        last = self._beats[self._last]
        if last.height >= percent(height, p.EXTRA_PCT):
            return False
        if frame < self._learn_until and last.height <= self._threshold(p.THRESHOLD_PCT):
            return True
        if frame - last.frame < p.EXTRA_LEAD_FRAMES:  # a P wave, or an atrial pacing spike
            return last.height < percent(self._qrs_level, p.EXTRA_PCT)
        before = self._beats[(self._last - 1) % _QUEUE]
        in_step = frame - before.frame < percent(self._rr, p.EXTRA_RR_PCT)
        return in_step and last.height < percent(before.height, p.EXTRA_PCT)

    def _search_back(self, reached: int, now: int) -> None:
        spare = self._spare
        if spare.frame < now - HOP_FRAMES - p.RELEASE_FRAMES:  # the ring no longer holds it
            spare.height = 0
        elif reached - self._beats[self._last].frame > percent(self._rr, p.SEARCH_AFTER_PCT):
            known = self._beats[self._last].frame > _LONG_AGO
            if known and spare.height > self._threshold(p.SEARCH_THRESHOLD_PCT):
                self._accept(spare.frame, spare.height, spare.bend, p.SEARCH_MEMORY)
            spare.height = 0

    def _accept(self, frame: int, height: int, bend: int, memory: int) -> None:
        since = frame - self._beats[self._last].frame
        self._rr_before = self._rr
        if since <= p.SILENT_FRAMES:
            self._rr += divide(min(since, p.LONGEST_RR) - self._rr, p.LEVEL_MEMORY)
        level = self._qrs_level
        self._qrs_level += divide(min(height, p.LEVEL_CAP * level) - level, memory)
        self._last = (self._last + 1) % _QUEUE
        self._beats[self._last].set(frame, height, bend)
        self._beats[self._last].level = level
        self._waiting += 1
        self._spare.height = 0
        self._fade_at = frame + p.SILENT_FRAMES

    def _withdraw(self) -> None:
        self._hear_noise(self._beats[self._last].height)
        self._last = (self._last - 1) % _QUEUE
        self._waiting -= 1
        self._rr = self._rr_before

    def _hear_noise(self, height: int) -> None:
        self._noise_level += divide(height - self._noise_level, p.LEVEL_MEMORY)
