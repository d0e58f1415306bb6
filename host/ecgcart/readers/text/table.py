"""Turns a table's columns into channels, with gaps where its times or its counter skip."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ...errors import InputError
from ...recording import Signal
from ..leads import Kind, identify
from ..source import SAME_RATE, Channel, Source
from .clock import Clock, agree, is_time_label, looks_like_clock, read_clock
from .counter import is_counter, read_counter
from .heading import Heading
from .pace import Rows

ARRIVAL_JITTER = 2  # in samples; a coarse clock has up to one
LARGEST_TIME = 1e30


@dataclass
class Table:
    heading: Heading
    values: dict[int, Signal]  # the columns that hold any number
    in_seconds: set[int]  # those whose cells were times
    notes: list[str]

    def source(self, given_hz: float | None) -> Source:
        if not self.values:
            raise InputError("holds no samples")
        with np.errstate(all="ignore"):
            return self._source(given_hz)

    def _source(self, given_hz: float | None) -> Source:
        clocks = [column for column in self.values if self._is_clock(column)]
        if clocks:  # then they tell of any gap, and an empty row is just that
            used = np.any([np.isfinite(values) for values in self.values.values()], axis=0)
            if not used.all():
                self.values = {column: values[used] for column, values in self.values.items()}
        positions, clock = self._positions(clocks, given_hz)
        fs_hz = self._rate_hz(clock, given_hz)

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

    def _label(self, column: int) -> str:
        return f"{self.heading.labels[column]} {self.heading.units[column]}".strip()

    def _is_clock(self, column: int) -> bool:
        label = self.heading.labels[column]
        if self.heading.only_channels:
            return column in self.heading.passed_over
        if len(self.values) < 2 or identify([label])[0].kind is Kind.STANDARD:
            return False
        if column in self.in_seconds | self.heading.passed_over or is_time_label(label):
            return True
        return looks_like_clock(self.values[column]) or self._is_counter(column)

    def _is_counter(self, column: int) -> bool:
        return column not in self.in_seconds and is_counter(
            self.values[column], self._label(column)
        )

    def _positions(self, columns: list[int], given_hz: float | None) -> tuple[Rows, Clock | None]:
        """Each row's sample. A steady clock tells it best, then a counter, then arrival times."""
        columns = [
            column
            for column in columns
            if column not in self.heading.passed_over
            and np.abs(np.nan_to_num(self.values[column], posinf=0, neginf=0)).max() < LARGEST_TIME
        ]
        counters = [column for column in columns if self._is_counter(column)]
        times = [column for column in columns if column not in counters]
        positions = np.arange(len(next(iter(self.values.values()))))
        clock = self._best_clock(times, positions, given_hz)
        if not (clock and clock.steady) and (counter := self._best_counter(counters, given_hz)):
            positions = self._skip(positions, counter, "counter")
            clock = self._best_clock(times, positions, given_hz)
            if clock and counter.period:  # the counter misses only whole turns
                turns = np.rint(clock.skipped / counter.period).astype(np.int64)
                clock = replace(clock, skipped=turns * counter.period)
        if clock:
            positions = self._skip(positions, clock, "time column")
        return positions, clock

    def _skip(self, positions: Rows, clock: Clock, name: str) -> Rows:
        if lost := int(clock.skipped.sum()):
            self.notes.append(f"its {name} skips {lost:,} samples, which count as a gap")
        self.notes += clock.notes
        return positions + np.cumsum(clock.skipped)

    def _best_counter(self, columns: list[int], given_hz: float | None) -> Clock | None:
        """The one that shows most losses: a mere row number shows none."""
        counters = _readable(columns, lambda k: read_counter(self.values[k]), bool(given_hz))
        return max(counters, key=lambda counter: int(counter.skipped.sum()), default=None)

    def _best_clock(self, columns: list[int], places: Rows, given_hz: float | None) -> Clock | None:
        def read(k: int) -> Clock | None:
            stated_hz = given_hz or self.heading.fs_hz
            return read_clock(
                self.values[k], places, self._label(k), k in self.in_seconds, stated_hz
            )

        clocks = _readable(columns, read, bool(given_hz))
        return min(
            clocks,
            key=lambda clock: (clock.fs_hz is None, not clock.steady, round(clock.jitter, 1)),
            default=None,
        )

    def _rate_hz(self, clock: Clock | None, given_hz: float | None) -> float | None:
        """Times outrank a title, unless they are too rough to give more than an average."""
        title_hz = self.heading.fs_hz
        if not (clock and clock.fs_hz):
            return title_hz
        if clock.steady:
            same = math.isclose(title_hz or 0, clock.fs_hz, rel_tol=SAME_RATE)
        else:
            same = agree(title_hz or 0, clock.fs_hz)
        if title_hz and not same:
            self.notes.append(f"its title says {title_hz:g} Hz, but its times {clock.fs_hz:g} Hz")
        if clock.steady:
            return clock.fs_hz
        if given_hz and agree(given_hz, clock.fs_hz):
            return title_hz or given_hz
        if not (title_hz or given_hz) and clock.jitter > ARRIVAL_JITTER:
            self.notes.append(
                f"its times are those of arrival, so {clock.fs_hz:g} Hz is an average (--fs"
                " overrides)"
            )
        return title_hz or clock.fs_hz


def _readable(
    columns: list[int], read: Callable[[int], Clock | None], excused: bool
) -> list[Clock]:
    """A bad column is excused by a good one, or by a rate that the user gave."""
    clocks, errors = [], []
    for column in columns:
        try:
            clocks.append(read(column))
        except InputError as error:
            errors.append(error)
    if errors and not excused and not any(clock and clock.fs_hz for clock in clocks):
        raise errors[0]
    return list(filter(None, clocks))
