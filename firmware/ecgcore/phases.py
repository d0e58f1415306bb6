"""Rest, exercise and its stages, and recovery: from markers, else from the heart rate."""

from . import codes
from .history import History
from .layout import FS_HZ, MISSING, TREND_EPOCHS
from .numbers import percent
from .params import course as p
from .port import Kernels
from .scratch import Scratch
from .settings import RECOVERY, STAGE


class Phases:
    """Positions are epochs since the start of the test."""

    def __init__(self, kernels: Kernels, scratch: Scratch, history: History) -> None:
        self._kernels = kernels
        self._rates_q4 = scratch.work
        self._history = history
        self._stages = [0] * p.MOST_STAGES
        self.restart()

    def restart(self) -> None:
        self._marked_stages = 0
        self._marked_recovery = MISSING
        self.exercise = MISSING
        self.recovery = MISSING
        self.estimated = 0
        self.reason = 0

    def mark(self, kind: int, epoch: int) -> None:
        """Markers after the first RECOVERY, and stages past the last that fits, are ignored."""
        if self._marked_recovery != MISSING:
            return
        if kind == RECOVERY:
            self._marked_recovery = epoch
        elif kind == STAGE and self._marked_stages < p.MOST_STAGES:
            self._stages[self._marked_stages] = epoch
            self._marked_stages += 1
            self._history.rest.stop = self._stages[0]

    def marked(self) -> bool:
        return self._marked_stages > 0 or self._marked_recovery != MISSING

    def late(self) -> int:
        """The first epoch of the last third of exercise."""
        return self.recovery - (self.recovery - self.exercise + 2) // 3

    def stage_start(self, stage: int) -> int:
        """The first epoch of stage 1, 2, ...; that of recovery for a stage that was not reached."""
        if self._marked_stages <= 1:  # only the start is known, so Bruce's table gives the rest
            return min(self.exercise + (stage - 1) * p.STAGE_EPOCHS, self.recovery)
        if stage > self._marked_stages:
            return self.recovery
        return min(self._stages[stage - 1], self.recovery)

    def settle(self) -> None:
        """Set `exercise` and `recovery`, or `reason`."""
        history = self._history
        kernels = self._kernels
        rates_q4 = self._rates_q4
        kernels.fill(rates_q4, 0, TREND_EPOCHS, 0)
        kernels.heart_rates(history.rr_q4, history.count, rates_q4)
        stop = history.count
        if self._marked_recovery != MISSING:
            stop = min(stop, self._marked_recovery)
        start = min(self._stages[0], stop) if self._marked_stages else 0
        peak = kernels.argmax(rates_q4, start, stop - start, 1)
        plateau_q4 = rates_q4[peak] - rates_q4[peak] * p.PLATEAU_PERMILLE // 1000
        rest_q4 = rates_q4[kernels.argmax(rates_q4, 0, peak + 1, -1)]
        rise_q4 = rates_q4[peak] - rest_q4
        rose = start < stop and rise_q4 >= max(
            p.LEAST_RISE_BPM << 4, percent(rest_q4, p.LEAST_RISE_PCT)
        )

        if rose and self._marked_stages == 0:
            resting_q4 = rest_q4 + max(p.START_RISE_BPM << 4, rise_q4 // p.START_RISE_DIVISOR)
            start = kernels.first_beyond(rates_q4, peak, 0, -1, resting_q4) + 1
        if rose and self._marked_recovery == MISSING:
            fallen = kernels.first_beyond(rates_q4, peak, stop - 1, -1, plateau_q4 - 1)
            stop = stop if fallen < 0 else fallen
        if self._outlasted(plateau_q4):
            self.reason = codes.TEST_TOO_LONG
        if start < stop and (rose or self.marked()):
            self.exercise = start
            self.recovery = stop
            self.estimated = 0 if self._marked_stages else codes.START_ESTIMATED
            if self._marked_recovery == MISSING and (stop < history.count or not self.marked()):
                self.estimated |= codes.PEAK_ESTIMATED
        else:
            self.reason = self.reason or codes.NO_EXERCISE

    def _outlasted(self, plateau_q4: int) -> bool:
        """Whether the peak of exercise may lie beyond what the history holds."""
        history = self._history
        if not history.overflowed:
            return False
        if self._marked_recovery != MISSING:
            return self._marked_recovery > history.capacity
        if self._marked_stages and self._stages[self._marked_stages - 1] >= history.capacity:
            return True
        return 0 < history.later_rr_q4 * plateau_q4 <= 60 * FS_HZ << 8
