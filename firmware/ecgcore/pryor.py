"""The ST verdict of Pryor and Yanowitz: abnormal findings in II, V4 and V5, counted by stage."""

from . import codes
from .history import ST_DEEP, ST_FLAT, ST_READ, History
from .layout import EPOCH_FRAMES, FS_HZ, MISSING
from .params import course as p
from .params.verdicts import MAIN_LEADS
from .phases import Phases
from .records import StStage, Summary

_MINUTE_EPOCHS = 60 * FS_HZ // EPOCH_FRAMES


class Pryor:
    def __init__(self, history: History, phases: Phases) -> None:
        self._history = history
        self._phases = phases
        self.stage = StStage()
        self.restart()

    def restart(self) -> None:
        self._next_stage = 0
        self._next_minute = 0
        self._findings = 0
        self._read_at_peak = 0

    def advance(self) -> bool:
        """Read the next stage into `stage`. False when there are no more."""
        phases = self._phases
        count = self._history.count
        if self._next_stage == 0:
            self._next_stage = 1
            stop = count if phases.exercise == MISSING else phases.exercise
            if stop > 0:
                self._read(0, 0, stop)
                return True
        if phases.exercise == MISSING:
            return False
        while phases.stage_start(self._next_stage) < phases.recovery:
            number = self._next_stage
            self._next_stage += 1
            if phases.stage_start(number) < phases.stage_start(number + 1):
                self._read(number, phases.stage_start(number), phases.stage_start(number + 1))
                self._read_at_peak = self._history.st_count(self.stage.index, ST_READ)
                return True
        if self._next_minute == len(p.RECOVERY_MINUTES):
            return False
        minute = p.RECOVERY_MINUTES[self._next_minute]
        self._next_minute += 1
        stop = phases.recovery + minute * _MINUTE_EPOCHS
        if stop <= count:
            self._read(-minute, stop - _MINUTE_EPOCHS, stop)
        return stop <= count

    def judge(self, summary: Summary) -> None:
        """Findings can make a test positive with leads missing, but only all three clear it."""
        phases = self._phases
        history = self._history
        reason = phases.reason or history.rest.objection() or self._abnormal_rest()
        positive = self._findings >= p.POSITIVE_FINDINGS
        if reason == 0 and not positive:
            hindrance = history.hindrance(phases.late(), phases.recovery)
            if phases.recovery - phases.exercise < p.LEAST_FIT_POINTS:
                reason = codes.TOO_LITTLE_DATA
            elif self._read_at_peak < len(p.ST_LANES) or hindrance == codes.CONDUCTION_CHANGED:
                reason = hindrance or codes.TOO_FEW_LEADS
        summary.st_reason = reason
        summary.st_findings = MISSING if reason else self._findings
        summary.st_verdict = (
            codes.INDETERMINATE if reason else codes.POSITIVE if positive else codes.NEGATIVE
        )

    def _abnormal_rest(self) -> int:
        """They studied only normal resting ECGs, which have none of their findings."""
        history = self._history
        balance = 0
        for index in range(self._phases.exercise):
            if history.st_count(index, ST_READ):
                found = history.st_count(index, ST_FLAT) or history.st_count(index, ST_DEEP)
                balance += 1 if found else -1
        depressed = history.rest.depressed & history.leads & MAIN_LEADS
        return codes.RESTING_DEPRESSION if balance > 0 or depressed else 0

    def _read(self, number: int, start: int, stop: int) -> None:
        history = self._history
        best = stop - 1
        for back in range(1, min(p.STAGE_LOOK_BACK, stop - start)):
            if history.st_count(stop - 1 - back, ST_READ) > history.st_count(best, ST_READ):
                best = stop - 1 - back
        stage = self.stage
        stage.stage = number
        stage.start = start
        stage.index = best
        stage.findings = MISSING
        if number and history.st_count(best, ST_READ):
            stage.findings = history.st_count(best, ST_DEEP)
            if number < 0 or number >= p.FLAT_FROM_STAGE:
                stage.findings += history.st_count(best, ST_FLAT)
            self._findings += stage.findings
