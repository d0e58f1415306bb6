#include "fixed.h"

/* A ring sample against its baseline, in Q2 µV and not yet saturated. */
static inline int32_t above_baseline(int32_t sample, int32_t level, int32_t drift, int32_t since) {
    return wrap(sample * 4 - level, 18) - round_shift(drift * since, 8);
}

void levels(const uint16_t *ring, int32_t at, int32_t frames, int32_t *out_q2, int32_t width) {
    EACH_OF(width, lane) {
        const int32_t start = ring[ring_index(at, width) + lane];
        int32_t rise = 0;
        for (int32_t frame = at; frame < at + frames; frame++) {
            rise += ring_step(ring[ring_index(frame, width) + lane], start);
        }
        out_q2[lane] = (start * 4 + round_div(rise * 4, frames)) & 0x3FFFF;
    }
}

void drifts(const int32_t *level, const int32_t *other, int32_t apart, int32_t *out_q10) {
    EACH_LANE(lane) {
        const int32_t rise = wrap(other[lane] - level[lane], 18);
        const int32_t forward = apart > 0 ? rise : -rise;
        out_q10[lane] = magnitude(apart) >= 32 ? round_div(forward * 256, magnitude(apart)) : 0;
    }
}

void weigh(const int32_t *from_closed, const int32_t *from_running, int32_t lanes, int32_t known,
           int32_t half, int32_t full, int32_t *counts, int32_t *weights, int32_t *squares,
           int32_t *gains_q14) {
    EACH_LANE(lane) {
        gains_q14[lane] = 0;
        if (!(lanes >> lane & 1)) {
            continue;
        }
        int32_t distance = counts[lane] > 0 ? from_running[lane] : 0;
        int32_t weight = full >> 5;
        if (known >> lane & 1) {
            distance = counts[lane] > 0 ? smaller(distance, from_closed[lane]) : from_closed[lane];
            const int32_t capped = smaller(distance, 16384);
            weight = round_div(full * half * half, capped * capped + half * half);
        }
        weight = larger(weight, 1);
        const int32_t share = smaller(round_shift(weight * distance, 9), 4096);
        counts[lane] += 1;
        weights[lane] += weight;
        squares[lane] += share * share;
        gains_q14[lane] = round_div(weight * (1 << 14), weights[lane]);
    }
}

void sway_sums(const int32_t *st_q2, int32_t since, const int32_t *level, const int32_t *drift,
               int32_t lanes, const int32_t *counts, int32_t *last, int32_t *totals,
               int32_t *squares, int32_t *steps) {
    EACH_LANE(lane) {
        if (!(lanes >> lane & 1)) {
            continue;
        }
        const int32_t rise = wrap(st_q2[lane] - level[lane], 18);
        const int32_t above = round_shift(rise - round_shift(drift[lane] * since, 8), 2);
        const int32_t value = saturate(above, 12);
        if (counts[lane] == 1) {
            last[lane] = value;
            totals[lane] = squares[lane] = steps[lane] = 0;
        }
        totals[lane] += value;
        squares[lane] += value * value;
        steps[lane] += (value - last[lane]) * (value - last[lane]);
        last[lane] = value;
    }
}

INLINED void residuals_body(const uint16_t *restrict ring, int32_t at, int32_t since,
                            const int32_t *restrict level, const int32_t *restrict drift,
                            const uint16_t *restrict wave, int32_t zero_first, int32_t zero_count,
                            int32_t first, int32_t count, int32_t *restrict out_q2, int32_t width) {
    int32_t offset[LANES];
    EACH_OF(width, lane) {
        int32_t sum = 0;
        for (int32_t frame = zero_first; frame < zero_first + zero_count; frame++) {
            sum += wave[frame * width + lane];
        }
        offset[lane] = round_div(sum, zero_count);
    }
    int32_t apart[LANES] = {0};
    EACH_SAMPLE(frame, first, first + 4 * count, 4, width, lane) {
        const int32_t sample = ring[ring_index(at + frame, width) + lane];
        const int32_t value = above_baseline(sample, level[lane], drift[lane], since + frame);
        apart[lane] += magnitude(saturate(value, 16) + offset[lane] - wave[frame * width + lane]);
    }
    EACH_OF(width, lane) {
        out_q2[lane] = round_div(apart[lane], count);
    }
}

VECTORISED
void residuals(const uint16_t *restrict ring, int32_t at, int32_t since,
               const int32_t *restrict level, const int32_t *restrict drift,
               const uint16_t *restrict wave, int32_t zero_first, int32_t zero_count, int32_t first,
               int32_t count, int32_t *restrict out_q2, int32_t width) {
    BY_WIDTH(residuals_body, ring, at, since, level, drift, wave, zero_first, zero_count, first,
             count, out_q2);
}

INLINED int32_t average_in_body(const uint16_t *restrict ring, int32_t at, int32_t since,
                                const int32_t *restrict level, const int32_t *restrict drift,
                                const int32_t *restrict gains_q14, uint16_t *restrict wave,
                                int32_t width) {
    int32_t clipped[LANES] = {0};
    EACH_SAMPLE(frame, 0, BEAT_FRAMES, 1, width, lane) {
        const int32_t sample = ring[ring_index(at + frame, width) + lane];
        const int32_t value = above_baseline(sample, level[lane], drift[lane], since + frame);
        const int32_t kept = saturate(value, 16);
        const int32_t average = wave[frame * width + lane];
        const int32_t pull = (kept + WAVE_ZERO - average) * gains_q14[lane];
        clipped[lane] |= value ^ kept;
        wave[frame * width + lane] = (uint16_t)(average + round_shift(pull, 14));
    }
    int32_t saturated = 0;
    EACH_OF(width, lane) {
        saturated |= (clipped[lane] != 0 && gains_q14[lane] > 0) << lane;
    }
    return saturated;
}

VECTORISED
int32_t average_in(const uint16_t *restrict ring, int32_t at, int32_t since,
                   const int32_t *restrict level, const int32_t *restrict drift,
                   const int32_t *restrict gains_q14, uint16_t *restrict wave, int32_t width) {
    return BY_WIDTH(average_in_body, ring, at, since, level, drift, gains_q14, wave);
}
