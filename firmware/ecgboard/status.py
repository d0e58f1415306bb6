"""The board's state and health, as its STATUS message gives them. docs/link.md has the fields."""

from ecgcore.layout import BEAT_CENTRE, BEAT_FRAMES, MISSING

from .protocol import IDLE


class Status:
    def __init__(self) -> None:
        self.phase = IDLE
        self.test = 0  # the host's name for the latest test; 0 until there is one
        self.frames = 0  # fed to the core; negative during the lead-in
        self.fault = 0
        self.fault_detail = 0
        self.electrodes_off = 0
        self.lanes_off = 0
        self.lost_frames = 0
        self.bad_frames = 0
        self.overruns = 0
        self.dropped_messages = 0
        self.bad_commands = 0
        self.longest_turn_us = 0
        self.period_ns = 0
        self.reset_by_watchdog = 0
        self.beat_frames = BEAT_FRAMES
        self.beat_centre = BEAT_CENTRE
        self.profile = MISSING  # of the latest test
        self.free_bytes = MISSING  # of the heap, when that test began
