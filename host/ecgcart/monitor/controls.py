"""The operator's keys."""

import math
import time

from ecgcore.settings import RECOVERY, STAGE

from ..board.live import Live

ACTIONS = {"n": "Next stage", "r": "Recovery", "q": "End test"}
MARKS = {"n": STAGE, "r": RECOVERY}
REPEAT_S = 1.0  # a marker cannot be taken back, so a held or bouncing key counts once


class Controls:
    def __init__(self, live: Live) -> None:
        self._live = live
        self._pressed_s: dict[str, float] = {}

    def allows(self, key: str) -> bool:
        if key in MARKS:
            recovering = any(marker.kind == "recovery" for marker in self._live.markers)
            return self._live.phase == "running" and not recovering
        return key in ACTIONS and self._live.phase not in ("finishing", "done")

    def press(self, key: str) -> None:
        now_s = time.monotonic()
        repeated = now_s - self._pressed_s.get(key, -math.inf) < REPEAT_S
        self._pressed_s[key] = now_s
        if repeated or not self.allows(key):
            return
        if key in MARKS:
            self._live.mark(MARKS[key])
        else:
            self._live.stop()
