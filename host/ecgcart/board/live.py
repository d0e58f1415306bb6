"""The interface through which a screen follows and controls a running test."""

from collections.abc import Sequence
from typing import Literal, Protocol

from ..analysis.collector import Collector
from ..frames import Block
from ..recording import Marker

Phase = Literal["waiting", "learning", "running", "finishing", "done"]
ELECTRODES = ("RA", "LA", "LL", "V1", "V2", "V3", "V4", "V5", "V6", "RL")  # by bit


class Live(Protocol):
    """For one thread. No call takes more than about 50 ms."""

    names: Sequence[str | None]  # the core's twelve leads; the first eight are the lanes
    collector: Collector
    markers: list[Marker]  # those that the board has confirmed
    phase: Phase
    time_s: float  # 0 while learning
    electrodes_off: tuple[str, ...]
    lanes_off: int  # bit k: lane k has no signal for that reason
    lost_frames: int  # by the board or on the way

    def poll(self) -> bool:
        """Take in what has arrived. False when the test is over."""

    def take_frames(self) -> Block:
        """The frames since the last call, 30 s at most: unfiltered µV, or NO_SAMPLE."""

    def mark(self, kind: int) -> None:
        """STAGE or RECOVERY."""

    def stop(self) -> None:
        """End the test. Polling goes on, for the verdicts."""
