"""One QRS onset and one J point for all leads, from the summed slopes of the unfiltered average."""

from .averager import Average
from .layout import BEAT_CENTRE, LANES, MISSING
from .numbers import clamp, median, percent
from .params import waves as p
from .port import Buffer, Kernels
from .scratch import Scratch

_FIRST = BEAT_CENTRE - p.QRS_WINDOW
_COUNT = 2 * p.QRS_WINDOW
_EARLIEST = BEAT_CENTRE - p.ONSET_REACH
_LATEST = BEAT_CENTRE + p.J_REACH


class QrsBounds:
    def __init__(self, kernels: Kernels, scratch: Scratch, width: int) -> None:
        self._kernels = kernels
        self._width = width
        self._slopes, self._calm, self._bends = scratch.rows
        self._noises_q4 = [0] * LANES
        self._lanes = 0  # the columns that are summed, and how many
        self._count = 0
        self._noise = 0  # the summed slopes that the noise left in them can reach
        self.paced = False  # a pacing spike starts the QRS
        self.level_q4 = MISSING  # where the PQ segment ends: the onset, or a pacing spike before it
        self.onset_q4 = MISSING
        self.j_q4 = MISSING
        self.usual_q4 = 0  # the width in earlier epochs; 0 to forget it

    def find(self, average: Average) -> bool:
        self.level_q4 = self.onset_q4 = self.j_q4 = MISSING
        self.paced = False
        if average.new_shape:
            self.usual_q4 = 0
        if average.sound == 0:
            return False
        kernels = self._kernels
        self._choose_lanes(average)
        slopes = self._slopes  # Q4 µV over four frames, summed over the lanes
        calm = self._calm
        bends = self._bends
        kernels.roughness(average.wave, _FIRST, _COUNT, self._lanes, calm, bends, self._width)
        kernels.box(calm, _FIRST, _COUNT, 1, 1, slopes)
        kernels.box(slopes, _FIRST, _COUNT, p.CALM_REACH, p.CALM_REACH, calm)
        peak = self._extreme(slopes, BEAT_CENTRE - p.PEAK_REACH, BEAT_CENTRE + p.PEAK_REACH, 1)

        noise = min(self._noise, percent(peak, p.NOISE_CAP_PCT))
        early = self._extreme(calm, _EARLIEST, BEAT_CENTRE, -1) + percent(peak, p.ONSET_PCT)
        early += max(noise, percent(self._count << 6, p.ONSET_UV_PCT))
        onset_q4 = self._edge_q4(slopes, BEAT_CENTRE, _EARLIEST, early)
        floor = self._extreme(calm, BEAT_CENTRE, _LATEST, -1)
        floor += max(noise, percent(self._count << 6, p.J_UV_PCT))
        stroke = self._stroke_after_spike(average.wave, onset_q4 >> 4)
        steepest = slopes[stroke] if stroke else peak
        level = floor + percent(steepest, p.J_PCT)
        j_q4 = self._edge_q4(slopes, stroke or BEAT_CENTRE, _LATEST, level)
        j_q4 = self._past_flat_q4(average.wave, slopes, level, steepest, onset_q4, j_q4, _LATEST)
        if not stroke:
            j_q4 = self._before_t_wave_q4(average.wave, slopes, peak, onset_q4 >> 4, j_q4)
        onset_q4 = self._past_flat_q4(average.wave, slopes, early, peak, j_q4, onset_q4, _EARLIEST)
        if onset_q4 <= _EARLIEST << 4 or j_q4 >= _LATEST << 4:
            return False
        if not p.SHORTEST_QRS << 4 <= j_q4 - onset_q4 <= p.LONGEST_QRS << 4:
            return False
        if self._jumped(j_q4 - onset_q4):
            return False
        self.level_q4 = self.onset_q4 = onset_q4
        self.j_q4 = j_q4 + p.J_DELAY_Q4
        self._skip_spike(average.wave, bends)
        return True

    def _jumped(self, width_q4: int) -> bool:
        """Noise can carry a search into the P wave, so a wider QRS must last to be believed."""
        usual_q4 = self.usual_q4 or width_q4
        self.usual_q4 = usual_q4 + clamp(width_q4 - usual_q4, -p.NARROWING << 4, p.WIDENING << 4)
        return width_q4 > usual_q4 + (p.WIDTH_JUMP << 4)

    def _choose_lanes(self, average: Average) -> None:
        """Leave out a lane that is far noisier than the rest: it would spoil the bounds of all."""
        noises = self._noises_q4
        count = 0
        for lane in range(LANES):
            if average.sound >> lane & 1:
                noises[count] = average.noise_q4[lane]
                count += 1
        limit_q4 = p.NOISY_RATIO * median(noises, count) + (p.NOISY_UV << 4)
        self._lanes = self._count = total_q4 = 0
        for column in range(self._width):
            lane = average.columns[column]
            if average.sound >> lane & 1 and average.noise_q4[lane] <= limit_q4:
                self._lanes |= 1 << column
                self._count += 1
                total_q4 += average.noise_q4[lane]
        # The lanes' noises partly even out in their sum.
        self._noise = total_q4 * p.NOISE_SLOPE_Q8 // self._kernels.isqrt(self._count << 16)

    def _extreme(self, values: Buffer, first: int, stop: int, sign: int) -> int:
        return values[self._kernels.argmax(values, first, stop - first, sign)]

    def _distance(self, wave: Buffer, one: int, other: int) -> int:
        """Between two frames, summed over the lanes, in Q2 µV."""
        return self._kernels.distance(wave, one, other, self._lanes, self._width)

    def _edge_q4(self, slopes: Buffer, start: int, limit: int, level: int) -> int:
        """Where the slopes sink below `level` for good, going from `start` towards `limit`.

        Rounds down, so that the frame it is in and the nearest frame are those of the exact value.
        """
        step = 1 if limit > BEAT_CENTRE else -1
        patience = p.J_PATIENCE if step > 0 else p.ONSET_PATIENCE
        edge = self._kernels.run_end(slopes, start, limit, level, p.QRS_CORE, patience)
        above = slopes[edge] - level
        if above <= 0:
            return edge << 4
        return (edge << 4) + (step * above << 4) // max(above, slopes[edge] - slopes[edge + step])

    def _past_flat_q4(
        self,
        wave: Buffer,
        slopes: Buffer,
        level: int,
        peak: int,
        other_q4: int,
        edge_q4: int,
        limit: int,
    ) -> int:
        """A broad R or S wave can be flat too, but a steep stroke returns from it to the baseline.

        Before the QRS a P wave could pass for that stroke, so there the flat must stand high.
        """
        kernels = self._kernels
        edge = edge_q4 >> 4
        stop = clamp(limit, edge - p.FLAT_FRAMES, edge + p.FLAT_FRAMES)
        stroke = kernels.first_beyond(
            slopes, edge, stop, 1, level + percent(peak, p.FLAT_RETURN_PCT)
        )
        if stroke < 0:
            return edge_q4
        away = self._distance(wave, edge, other_q4 >> 4)
        if limit == _EARLIEST and away << 2 < percent(peak, p.FLAT_HIGH_PCT):
            return edge_q4
        further_q4 = self._edge_q4(slopes, stroke, limit, level)
        left = self._distance(wave, further_q4 >> 4, other_q4 >> 4)
        return further_q4 if 2 * left < away else edge_q4

    def _before_t_wave_q4(
        self, wave: Buffer, slopes: Buffer, peak: int, onset: int, j_q4: int
    ) -> int:
        """A steep T wave carries the search to its peak. J is then the lull near the baseline."""
        kernels = self._kernels
        j = j_q4 >> 4
        first = BEAT_CENTRE + p.QRS_CORE
        lull = kernels.argmax(slopes, first, j - p.LULL_BEFORE - first, -1)
        if j - p.LULL_BEFORE <= first or slopes[lull] > percent(peak, p.LULL_PCT):
            return j_q4
        at_lull = self._distance(wave, lull, onset)
        nearer = p.LULL_RATIO * at_lull < self._distance(wave, j, onset)
        return lull << 4 if nearer else j_q4

    def _stroke_after_spike(self, wave: Buffer, onset: int) -> int:
        """Beats may be aligned on a pacing spike. Then the steepest frame of their QRS, else 0.

        Such a spike is narrower than any QRS, and a broad, blunt wave follows it at once.
        """
        kernels = self._kernels
        bends = self._bends
        tip = kernels.argmax(bends, BEAT_CENTRE - p.PEAK_REACH, 2 * p.PEAK_REACH, 1)
        first = tip + p.STROKE_FROM
        blunt = p.LONE_SPIKE_RATIO * self._extreme(bends, first, tip + p.STROKE_TO, 1)
        if bends[tip] <= max(blunt, p.LONE_SPIKE_UV * self._count << 4):
            return 0
        height = self._distance(wave, tip, onset)
        before = self._distance(wave, tip - p.SPIKE_HALF_WIDTH, onset)
        after = self._distance(wave, tip + p.SPIKE_HALF_WIDTH, onset)
        if tip - onset > p.SPIKE_RISE or max(before, after) > percent(height, p.SPIKE_SIDE_PCT):
            return 0
        if self._distance(wave, tip + p.STROKE_TO, onset) < percent(height, p.STROKE_PCT):
            return 0
        return kernels.argmax(self._slopes, first, p.STROKE_TO - p.STROKE_FROM, 1)

    def _skip_spike(self, wave: Buffer, bends: Buffer) -> None:
        """A pacing spike is far sharper than the QRS, and unlike an abrupt upstroke it returns.

        PQ ends before it. The QRS starts a little after it, or at once if it is already under way.
        """
        kernels = self._kernels
        onset = self.onset_q4 >> 4
        j = self.j_q4 >> 4
        first = onset - p.SPIKE_BEFORE
        split = onset + percent(j - onset, p.SPIKE_WITHIN_PCT)
        spike = self._extreme(bends, first, split, 1)
        rest = self._extreme(bends, split, j, 1)
        if spike <= max(percent(rest, p.SPIKE_SHARPER_PCT), p.SPIKE_UV * self._count << 4):
            return
        level = percent(spike, p.SPIKE_END_PCT)
        start = kernels.first_beyond(bends, first, split, 1, level) - p.SPIKE_SETTLE
        end = kernels.first_beyond(bends, split - 1, first, 1, level)
        settled = end + p.SPIKE_SETTLE
        step = self._distance(wave, settled, start) << 2
        path = (
            kernels.total(self._slopes, start, settled - start) >> 2
        )  # each slope is of four frames
        if path > p.SPIKE_PATH_RATIO * step:
            self.paced = True
            self.level_q4 = min(self.level_q4, start << 4)
            if step < p.UNDER_WAY_UV * self._count << 4:
                end += p.CAPTURE_FRAMES
            self.onset_q4 = max(self.onset_q4, end << 4)
