"""Turns a text table's columns into channels, with gaps where its time column skips."""

import math
from dataclasses import dataclass

import numpy as np

from ...errors import InputError
from ...recording import Signal
from ..leads import Kind, identify
from ..source import SAME_RATE, Channel, Source
from .clock import Clock, is_time_label, looks_like_clock, read_clock
from .heading import Heading


@dataclass
class Table:
    heading: Heading
    values: dict[int, Signal]  # the columns that hold any number
    in_seconds: set[int]  # those whose cells were times
    notes: list[str]

    def source(self, given_hz: float | None) -> Source:
        if not self.values:
            raise InputError("holds no samples")
        clocks = [column for column in self.values if self._is_clock(column)]
        if clocks:  # then they tell of any gap, and an empty row is just that
            used = np.any([np.isfinite(values) for values in self.values.values()], axis=0)
            if not used.all():
                self.values = {column: values[used] for column, values in self.values.items()}
        skipped = np.zeros(len(next(iter(self.values.values()))), np.int64)
        fs_hz = self.heading.fs_hz
        if clock := self._best_clock(clocks, given_hz):
            skipped[: len(clock.skipped)] = clock.skipped
            self.notes += clock.notes
            if fs_hz and clock.fs_hz and not math.isclose(fs_hz, clock.fs_hz, rel_tol=SAME_RATE):
                self.notes.append(f"its title says {fs_hz:g} Hz, but its times {clock.fs_hz:g} Hz")
            fs_hz = clock.fs_hz or fs_hz
        positions = np.arange(len(skipped)) + np.cumsum(skipped)

        def read(channels: list[int], start: int, stop: int) -> Signal:
            rows = slice(*np.searchsorted(positions, [start, stop]))
            out = np.full((stop - start, len(channels)), np.nan)
            out[positions[rows] - start] = np.stack([self.values[k][rows] for k in channels], 1)
            return out

        samples = int(positions[-1]) + 1
        return Source(self._channels(clocks, samples, fs_hz), read, warnings=self.notes)

    def _channels(self, clocks: list[int], samples: int, fs_hz: float | None) -> list[Channel]:
        return [
            Channel(
                label,
                samples,
                fs_hz,
                self.heading.units[column],
                role="clock"
                if column in clocks
                else "signal"
                if column in self.values
                else "empty",
            )
            for column, label in enumerate(self.heading.labels)
        ]

    def _is_clock(self, column: int) -> bool:
        label = self.heading.labels[column]
        if len(self.values) < 2 or identify([label])[0].kind is Kind.STANDARD:
            return False
        stated = column in self.in_seconds or is_time_label(label)
        return stated or looks_like_clock(self.values[column])

    def _best_clock(self, columns: list[int], given_hz: float | None) -> Clock | None:
        """One that gives a rate, before one that only counts. A given rate excuses a bad one."""
        clocks = []
        for column in columns:
            label = f"{self.heading.labels[column]} {self.heading.units[column]}"
            try:
                clocks.append(read_clock(self.values[column], label, column in self.in_seconds))
            except InputError:
                if given_hz is None:
                    raise
        return max(filter(None, clocks), key=lambda clock: clock.fs_hz is not None, default=None)
