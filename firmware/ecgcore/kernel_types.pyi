"""The kernels as a type, so that mypy checks every call and every backend written in Python."""

from typing import Protocol

from .port import Buffer

class Kernels(Protocol):
    # buffers.py
    def int32s(self, count: int, /) -> Buffer: ...
    def uint16s(self, count: int, /) -> Buffer: ...
    def part(self, buffer: Buffer, first: int, count: int, /) -> Buffer: ...
    # kernels/arithmetic.py
    def scale(self, a: int, b: int, c: int, /) -> int: ...
    def isqrt(self, value: int, /) -> int: ...
    def fill(self, out: Buffer, first: int, count: int, value: int, /) -> None: ...
    def copy(self, source: Buffer, first: int, count: int, out: Buffer, at: int, /) -> None: ...
    def total(self, values: Buffer, first: int, count: int, /) -> int: ...
    def argmax(self, values: Buffer, first: int, count: int, sign: int, /) -> int: ...
    def dot_lanes(self, values: Buffer, weights_q8: Buffer, /) -> int: ...
    # kernels/average.py
    def levels(self, ring: Buffer, at: int, frames: int, out_q2: Buffer, width: int, /) -> None: ...
    def drifts(self, level: Buffer, other: Buffer, apart: int, out_q10: Buffer, /) -> None: ...
    def sway_sums(
        self,
        st_q2: Buffer,
        since: int,
        level: Buffer,
        drift: Buffer,
        lanes: int,
        counts: Buffer,
        last: Buffer,
        totals: Buffer,
        squares: Buffer,
        steps: Buffer,
        /,
    ) -> None: ...
    def weigh(
        self,
        from_closed: Buffer,
        from_running: Buffer,
        lanes: int,
        known: int,
        half: int,
        full: int,
        counts: Buffer,
        weights: Buffer,
        squares: Buffer,
        gains_q14: Buffer,
        /,
    ) -> None: ...
    def residuals(
        self,
        ring: Buffer,
        at: int,
        since: int,
        level: Buffer,
        drift: Buffer,
        wave: Buffer,
        zero_first: int,
        zero_count: int,
        first: int,
        count: int,
        out_q2: Buffer,
        width: int,
        /,
    ) -> None: ...
    def average_in(
        self,
        ring: Buffer,
        at: int,
        since: int,
        level: Buffer,
        drift: Buffer,
        gains_q14: Buffer,
        wave: Buffer,
        width: int,
        /,
    ) -> int: ...
    # kernels/convert.py
    def microvolts(
        self,
        queue: Buffer,
        slots: int,
        at: int,
        first: int,
        last: int,
        frames: int,
        low: int,
        high: int,
        gain_q18: int,
        out: Buffer,
        width: int,
        /,
    ) -> None: ...
    def resample(
        self,
        uv: Buffer,
        rate_hz: int,
        phase: int,
        reach: int,
        pulse_q14: Buffer,
        frames: int,
        out: Buffer,
        width: int,
        /,
    ) -> None: ...
    # kernels/match.py
    def cut_slopes(
        self, ring: Buffer, at: int, frames: int, out: Buffer, width: int, /
    ) -> None: ...
    def unit_axis(self, axis: Buffer, quality_q8: Buffer, weights: Buffer, /) -> None: ...
    def project(
        self, slopes: Buffer, frames: int, weights: Buffer, rectify: int, out: Buffer, width: int, /
    ) -> None: ...
    def back_project(
        self, slopes: Buffer, frames: int, composite: Buffer, axis: Buffer, width: int, /
    ) -> None: ...
    def correlate(
        self, signal: Buffer, template: Buffer, frames: int, lags: int, out_q14: Buffer, /
    ) -> None: ...
    def compare(
        self,
        slopes: Buffer,
        lag: int,
        template: Buffer,
        frames: int,
        errors: Buffer,
        sizes: Buffer,
        width: int,
        /,
    ) -> None: ...
    def blend(
        self,
        slopes: Buffer,
        lag: int,
        template: Buffer,
        frames: int,
        gains_q8: Buffer,
        shift: int,
        width: int,
        /,
    ) -> None: ...
    def centroid(self, composite: Buffer, frames: int, /) -> int: ...
    def lanes_alike(self, errors: Buffer, sizes: Buffer, least: int, pct: int, /) -> int: ...
    def keep_lanes(self, values: Buffer, lanes: int, out: Buffer, /) -> None: ...
    # kernels/network.py
    def cell_means(
        self,
        trace: Buffer,
        edges_q4: Buffer,
        cells: int,
        shift_q4: int,
        low: int,
        high: int,
        out: Buffer,
        /,
    ) -> None: ...
    def normalise(
        self, values: Buffer, cells: int, counted: int, level: int, least: int, limit: int, /
    ) -> int: ...
    def distances(
        self,
        edges_q4: Buffer,
        cells: int,
        origin_q4: int,
        unit: int,
        limit: int,
        channel: int,
        out: Buffer,
        /,
    ) -> None: ...
    def approach(
        self, target: Buffer, count: int, gain_q10: int, values: Buffer, at: int, /
    ) -> None: ...
    def offsets(
        self, weights: bytes, at: int, terms: Buffer, count: int, outputs: int, out_q16: Buffer, /
    ) -> None: ...
    def convolve(
        self,
        weights: bytes,
        at: int,
        source: Buffer,
        cells: int,
        inputs: int,
        taps: int,
        apart: int,
        offsets_q16: Buffer,
        outputs: int,
        fold: int,
        keep: int,
        out: Buffer,
        /,
    ) -> None: ...
    def expect(
        self, outputs: Buffer, edges_q4: Buffer, cells: int, farthest_q4: int, out: Buffer, /
    ) -> None: ...
    def subtract_wave(
        self,
        points: Buffer,
        at: int,
        count: int,
        end_q4: int,
        step_q10: int,
        first: int,
        stop: int,
        trace: Buffer,
        /,
    ) -> None: ...
    def unevenness(self, values: Buffer, count: int, /) -> int: ...
    # kernels/stream.py
    def empty_ring(self, ring: Buffer, state: Buffer, width: int, /) -> None: ...
    def condition(
        self,
        block: Buffer,
        first: int,
        frames: int,
        ring: Buffer,
        at: int,
        state: Buffer,
        jump: int,
        slew: int,
        nudge: int,
        width: int,
        /,
    ) -> int: ...
    def tick_slopes(
        self,
        ring: Buffer,
        at: int,
        slopes: Buffer,
        tick: int,
        activity: Buffer,
        hop: int,
        width: int,
        /,
    ) -> None: ...
    def noise_floors(
        self, activity: Buffer, hop: int, reach: int, silence: int, floors: Buffer, /
    ) -> None: ...
    def lane_weights(self, floors: Buffer, slack: int, weights_q8: Buffer, /) -> int: ...
    def envelope(
        self,
        slopes: Buffer,
        tick: int,
        weights_q8: Buffer,
        cap: int,
        terms: Buffer,
        heights: Buffer,
        bends: Buffer,
        width: int,
        /,
    ) -> None: ...
    def find_peak(self, sums: Buffer, tick: int, reach: int, /) -> int: ...
    # kernels/trend.py
    def heart_rates(self, rr_q4: Buffer, count: int, out_q4: Buffer, /) -> None: ...
    def fit_moments(
        self,
        series: Buffer,
        first: int,
        count: int,
        origin: int,
        span: int,
        base: int,
        out: Buffer,
        /,
    ) -> None: ...
    def fit_curve(self, offset: int, span: int, a_q6: int, b_q6: int, c_q6: int, /) -> int: ...
    def reject(
        self,
        series: Buffer,
        first: int,
        count: int,
        origin: int,
        span: int,
        a_q6: int,
        b_q6: int,
        c_q6: int,
        pct: int,
        /,
    ) -> None: ...
    def fill_gaps(self, series: Buffer, first: int, count: int, longest: int, /) -> None: ...
    def pair_gap(self, series: Buffer, one: int, other: int, count: int, least: int, /) -> int: ...
    # kernels/wave.py
    def mix(
        self,
        wave: Buffer,
        first: int,
        count: int,
        weights_q10: Buffer,
        row: int,
        out: Buffer,
        width: int,
        /,
    ) -> None: ...
    def rescale(
        self, trace: Buffer, first: int, count: int, level: int, bits: int, out: Buffer, /
    ) -> None: ...
    def box(
        self, trace: Buffer, first: int, count: int, before: int, after: int, out: Buffer, /
    ) -> None: ...
    def difference(
        self, trace: Buffer, first: int, count: int, before: int, after: int, out: Buffer, /
    ) -> None: ...
    def roughness(
        self,
        wave: Buffer,
        first: int,
        count: int,
        lanes: int,
        slopes: Buffer,
        bends: Buffer,
        width: int,
        /,
    ) -> None: ...
    def distance(self, wave: Buffer, one: int, other: int, lanes: int, width: int, /) -> int: ...
    def run_end(
        self, values: Buffer, start: int, stop: int, level: int, core: int, patience: int, /
    ) -> int: ...
    def mean(self, trace: Buffer, first_q4: int, count: int, /) -> int: ...
    def tilt(self, trace: Buffer, first: int, count: int, amount: int, fade: int, /) -> None: ...
    def add_magnitude(
        self, trace: Buffer, first: int, count: int, level: int, out: Buffer, /
    ) -> None: ...
    def add_squares(
        self, trace: Buffer, first: int, count: int, level: int, out: Buffer, /
    ) -> None: ...
    def first_beyond(
        self, values: Buffer, start: int, stop: int, sign: int, level: int, /
    ) -> int: ...
    def moment(self, trace: Buffer, first: int, count: int, order: int, /) -> int: ...
    def interleave(
        self, trace: Buffer, first: int, count: int, level: int, lane: int, out: Buffer, /
    ) -> None: ...
    def likeness(self, one: Buffer, other: Buffer, frames: int, chosen: Buffer, /) -> int: ...
    def mean_direction(
        self, trace: Buffer, first: int, count: int, level: int, squares: Buffer, least: int, /
    ) -> int: ...
