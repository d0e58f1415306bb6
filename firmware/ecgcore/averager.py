"""The average beat of an epoch.

Each beat is taken against the line from its own PQ level to the next beat's, and each of its lanes
is weighted by its distance from the last epoch's average or from this one's, whichever is nearer.
"""

from .layout import BEAT_CENTRE, BEAT_FRAMES, LANES, MISSING
from .numbers import divide, percent
from .params import beats as p
from .port import Buffer, Kernels
from .rhythm import Rhythm
from .stream import Stream
from .sway import Sway


class Average:
    """`wave`, `counts`, `weights` and `squares` go by column, and the rest by lane."""

    def __init__(self, kernels: Kernels, columns: bytes) -> None:
        self.columns = columns  # the lane in each
        self.wave = kernels.uint16s(BEAT_FRAMES * len(columns))
        self.counts = kernels.int32s(LANES)
        self.weights = kernels.int32s(LANES)
        self.noise_q4 = [0] * LANES  # µV left in each lane, once the epoch is closed
        self.squares = kernels.int32s(LANES)  # Σ(weight × distance)², from which that follows
        self.clear()

    def clear(self) -> None:
        self.beats = 0
        self.counted = 0  # the lanes with enough beats, once the epoch is closed
        self.sound = 0  # those of them that can be measured
        self.no_ecg = False  # its beats are not believably a heart's, so no lane is sound
        self.swaying = 0  # those in which an artefact keeps time with the beat
        self.overrun = False  # a run of fast wide beats was kept out
        self.saturated = 0
        self.late = 0  # the lanes that showed a beat after missing one; by column until closed
        self.missed = 0  # the columns that were off or silent for some beat
        self.new_shape = False  # the dominant shape is not that of the epoch before
        self.cycle = 0  # mean frames to the next beat, likewise
        self.cycle_sum = 0
        self.cycle_weight = 0
        for lane in range(LANES):
            self.counts[lane] = 0
            self.weights[lane] = 0
            self.squares[lane] = 0


class Averager:
    def __init__(self, kernels: Kernels, stream: Stream) -> None:
        self._kernels = kernels
        self._stream = stream
        self.running = Average(kernels, stream.columns)
        self.closed = Average(kernels, stream.columns)
        self._level = kernels.int32s(LANES)
        self._other_level = kernels.int32s(LANES)  # the last beat's, or the next one's
        self._drift = kernels.int32s(LANES)
        self._from_closed = kernels.int32s(LANES)
        self._from_running = kernels.int32s(LANES)
        self._gains = kernels.int32s(LANES)
        self._last = MISSING
        self._last_lanes = 0
        self._sway = Sway(kernels, stream)
        self._known = 0  # the lanes of the closed average that a beat can be compared with
        self.onset = p.FIRST_ONSET  # frames from the QRS onset to the alignment point

    def restart(self) -> None:
        self.running.clear()
        self._last = MISSING

    def forget(self) -> None:
        """The dominant shape has changed."""
        self.restart()
        self.running.new_shape = True
        self._known = 0
        self.onset = p.FIRST_ONSET

    def settled(self) -> bool:
        """Whether the shape has outlasted an epoch, and the running average is worth keeping."""
        return self._known != 0 and self.running.beats >= p.LEAST_BEATS

    def add(self, frame: int, lanes: int, rhythm: Rhythm, cycle: int, following: int) -> None:
        """Add a beat. The next one comes `cycle` frames on, and if it is alike, at `following`."""
        span = min(percent(rhythm.usual, p.SPAN_RR_PCT), BEAT_FRAMES - BEAT_CENTRE)
        lanes &= self._stream.whole_lanes(frame - self.onset - p.LEVEL_FRAMES, frame + span)
        if lanes == 0:
            return
        self._find_baseline(frame, lanes, following)
        average = self.running
        self._distances(frame, span, self.closed, self._from_closed)
        self._distances(frame, span, average, self._from_running)

        crowded = cycle < min(span + p.CROWDED_SPREADS * rhythm.spread, p.CROWDED_FRAMES)
        divisor = p.CROWDED_DIVISOR if crowded else 1
        self._kernels.weigh(
            self._from_closed,
            self._from_running,
            lanes,
            self._known,
            p.HALF_WEIGHT_UV << 2,
            p.FULL_WEIGHT // divisor,
            average.counts,
            average.weights,
            average.squares,
            self._gains,
        )
        self._sway.add(frame, self.onset, self._level, self._drift, lanes, average.counts)
        stream = self._stream
        average.saturated |= self._kernels.average_in(
            stream.ring,
            stream.origin + frame - BEAT_CENTRE,
            self._since_level(),
            self._level,
            self._drift,
            self._gains,
            average.wave,
            stream.width,
        )
        average.beats += 1
        average.cycle_sum += cycle * (p.CROWDED_DIVISOR // divisor)
        average.cycle_weight += p.CROWDED_DIVISOR // divisor

    def close(self) -> Average:
        average = self.running
        self.running = self.closed
        self.closed = average
        self.running.clear()
        self._last = MISSING  # its level belongs to the old QRS onset
        if average.beats:
            average.cycle = divide(average.cycle_sum, average.cycle_weight)
        self._known = 0
        saturated = average.saturated
        late = average.late
        average.saturated = average.late = 0
        for column in range(len(average.columns)):
            lane = average.columns[column]
            average.saturated |= (saturated >> column & 1) << lane
            average.late |= (late >> column & 1) << lane
            if average.counts[column] >= p.LEAST_BEATS:
                self._known |= 1 << column
                average.counted |= 1 << lane
                root = self._kernels.isqrt(average.squares[column])
                average.noise_q4[lane] = divide(root << 11, average.weights[column])
                if average.noise_q4[lane] <= p.NOISE_LIMIT_UV << 4:
                    average.sound |= 1 << lane
                if self._sway.shows(column, average.counts[column]):
                    average.swaying |= 1 << lane
        return average

    def _since_level(self) -> int:
        return self.onset + p.LEVEL_FRAMES // 2 - BEAT_CENTRE

    def _read_level(self, frame: int, out: Buffer) -> None:
        stream = self._stream
        first = stream.origin + frame - self.onset - p.LEVEL_FRAMES
        self._kernels.levels(stream.ring, first, p.LEVEL_FRAMES, out, stream.width)

    def _find_baseline(self, frame: int, lanes: int, following: int) -> None:
        """Drift towards the next beat's level, else on from the last one's, else not at all."""
        level = self._other_level
        other = self._level  # the last beat's
        self._level = level
        self._other_level = other
        self._read_level(frame, level)
        apart = 0
        if following != MISSING and not lanes & ~self._stream.whole_lanes(frame, following):
            self._read_level(following, other)
            apart = following - frame
        elif frame - self._last <= p.RR_LIMIT and not lanes & ~self._last_lanes:
            apart = self._last - frame
        self._kernels.drifts(level, other, apart, self._drift)
        self._last = frame
        self._last_lanes = lanes

    def _distances(self, frame: int, span: int, average: Average, out: Buffer) -> None:
        """How far the beat's ST segment and T wave are from an average's, PQ being zero in both."""
        stream = self._stream
        self._kernels.residuals(
            stream.ring,
            stream.origin + frame - BEAT_CENTRE,
            self._since_level(),
            self._level,
            self._drift,
            average.wave,
            BEAT_CENTRE - self.onset - p.LEVEL_FRAMES,
            p.LEVEL_FRAMES,
            BEAT_CENTRE + p.DISTANCE_FROM,
            max(1, (span - p.DISTANCE_FROM) >> 2),
            out,
            stream.width,
        )
