"""The end of a test, a slice at a time: phases, the trend, the ST stages, and the summary."""

from .guideline import judge as judge_by_guideline
from .history import History
from .layout import LEADS, MISSING
from .phases import Phases
from .port import Kernels, const
from .pryor import Pryor
from .records import Listener, Summary
from .scratch import Scratch
from .trend import Trend

_PHASES = const(0)
_CLEAN = const(1)
_POINTS = const(2)
_STAGES = const(3)
_DONE = const(4)


class EndOfTest:
    def __init__(self, kernels: Kernels, scratch: Scratch, history: History) -> None:
        self.history = history
        self.phases = Phases(kernels, scratch, history)
        self._trend = Trend(kernels, scratch, history, self.phases)
        self._pryor = Pryor(history, self.phases)
        self.summary = Summary()
        self.restart()

    def restart(self) -> None:
        self.phases.restart()
        self._pryor.restart()
        self._task = _PHASES
        self._index = 0

    def step(self, listener: Listener) -> bool:
        """Do one slice. True while there are more."""
        task = self._task
        index = self._index
        self._index += 1
        if task == _PHASES:
            self._settle_phases()
        elif task == _CLEAN and index < LEADS:
            self._trend.clean(index)
        elif task == _CLEAN:
            self._trend.choose_pairs(self.summary)
            self._go_to(_POINTS)
        elif task == _POINTS and index < self.history.count:
            self._trend.fill_point(index, self.summary)
            listener.on_trend(self._trend.point)
        elif task == _POINTS:
            self._go_to(_STAGES)
        elif task == _STAGES and self._pryor.advance():
            listener.on_stage(self._pryor.stage)
        elif task == _STAGES:
            self._trend.judge(self.summary)
            self._pryor.judge(self.summary)
            judge_by_guideline(self.history, self.phases, self.summary)
            listener.on_summary(self.summary)
            self._go_to(_DONE)
        return self._task != _DONE

    def _go_to(self, task: int) -> None:
        self._task = task
        self._index = 0

    def _settle_phases(self) -> None:
        phases = self.phases
        summary = self.summary
        phases.settle()
        summary.epochs = self.history.count
        summary.overflowed = int(self.history.overflowed)
        summary.marked = int(phases.marked())
        summary.estimated = phases.estimated
        summary.exercise = phases.exercise
        summary.recovery = phases.recovery
        for rank in range(len(summary.pairs)):
            summary.pairs[rank] = MISSING
        self._go_to(_POINTS if phases.exercise == MISSING else _CLEAN)
