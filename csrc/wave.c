#include "fixed.h"

INLINED void mix_body(const uint16_t *wave, int32_t first, int32_t count,
                      const int32_t *weights_q10, int32_t row, int32_t *out, int32_t width) {
    const int32_t *weights = weights_q10 + row * LANES;
    int32_t last = width - 1;
    while (last > 0 && weights[last] == 0) {
        last--;
    }
    /* Most rows are a single lane, so the last pass both adds that lane and rounds. */
    int32_t begun = 0;
    for (int32_t lane = 0; lane < last; lane++) {
        for (int32_t frame = first; weights[lane] != 0 && frame < first + count; frame++) {
            const int32_t term = (wave[frame * width + lane] - WAVE_ZERO) * weights[lane];
            out[frame] = term + (begun ? out[frame] : 0);
        }
        begun |= weights[lane] != 0;
    }
    const int32_t weight = weights[last];
    for (int32_t frame = first; frame < first + count; frame++) {
        const int32_t term = (wave[frame * width + last] - WAVE_ZERO) * weight;
        out[frame] = round_shift(term + (begun ? out[frame] : 0), 8);
    }
}

void mix(const uint16_t *wave, int32_t first, int32_t count, const int32_t *weights_q10,
         int32_t row, int32_t *out, int32_t width) {
    BY_WIDTH(mix_body, wave, first, count, weights_q10, row, out);
}

void rescale(const int32_t *trace, int32_t first, int32_t count, int32_t level, int32_t bits,
             int32_t *out) {
    for (int32_t frame = first; frame < first + count; frame++) {
        out[frame] = round_shift((trace[frame] - level) * (1 << bits), 4);
    }
}

void box(const int32_t *trace, int32_t first, int32_t count, int32_t before, int32_t after,
         int32_t *out) {
    const int32_t last = first + count - 1;
    int32_t running = before * trace[first];
    for (int32_t frame = first; frame < first + after; frame++) {
        running += trace[smaller(frame, last)];
    }
    for (int32_t frame = first; frame <= last; frame++) {
        running += trace[smaller(frame + after, last)];
        out[frame] = round_div(running, before + after + 1);
        running -= trace[larger(frame - before, first)];
    }
}

void difference(const int32_t *trace, int32_t first, int32_t count, int32_t before, int32_t after,
                int32_t *out) {
    const int32_t last = first + count - 1;
    for (int32_t frame = first; frame <= last; frame++) {
        out[frame] = trace[smaller(frame + after, last)] - trace[larger(frame - before, first)];
    }
}

INLINED void roughness_body(const uint16_t *wave, int32_t first, int32_t count, int32_t lanes,
                            int32_t *slopes, int32_t *bends, int32_t width) {
    for (int32_t frame = first; frame < first + count; frame++) {
        int32_t slope = 0;
        int32_t bend = 0;
        EACH_OF(width, lane) {
            if (lanes >> lane & 1) {
                const uint16_t *x = wave + frame * width + lane;
                slope += magnitude(x[2 * width] - x[-2 * width]);
                bend += magnitude(x[width] + x[-width] - 2 * x[0]);
            }
        }
        slopes[frame] = slope * 4;
        bends[frame] = bend * 4;
    }
}

void roughness(const uint16_t *wave, int32_t first, int32_t count, int32_t lanes, int32_t *slopes,
               int32_t *bends, int32_t width) {
    BY_WIDTH(roughness_body, wave, first, count, lanes, slopes, bends);
}

int32_t distance(const uint16_t *wave, int32_t one, int32_t other, int32_t lanes, int32_t width) {
    int32_t result = 0;
    EACH_OF(width, lane) {
        if (lanes >> lane & 1) {
            result += magnitude(wave[one * width + lane] - wave[other * width + lane]);
        }
    }
    return result;
}

int32_t run_end(const int32_t *values, int32_t start, int32_t stop, int32_t level, int32_t core,
                int32_t patience) {
    const int32_t step = stop >= start ? 1 : -1;
    int32_t best = start;
    int32_t ahead = 0;
    for (int32_t frame = start + step; frame != stop + step; frame += step) {
        ahead += smaller(values[frame], 2 * level) - level;
        if (ahead > 0) {
            ahead = 0;
            best = frame;
        } else if (ahead < -patience * level && magnitude(frame - start) > core) {
            break;
        }
    }
    return best;
}

int32_t mean(const int32_t *trace, int32_t first_q4, int32_t count) {
    const int32_t first = first_q4 >> 4;
    int32_t sum_q4 = total(trace, first, count) * 16;
    if (first_q4 & 15) {
        sum_q4 += (trace[first + count] - trace[first]) * (first_q4 & 15);
    }
    return (floor_div(sum_q4, count * 8) + 1) >> 1;
}

void tilt(int32_t *trace, int32_t first, int32_t count, int32_t amount, int32_t fade) {
    for (int32_t k = 0; k < count; k++) {
        trace[first + k] -= round_div(amount * (fade - k), fade);
    }
}

void add_magnitude(const int32_t *trace, int32_t first, int32_t count, int32_t level, int32_t *out) {
    for (int32_t frame = first; frame < first + count; frame++) {
        out[frame] += magnitude(trace[frame] - level);
    }
}

void add_squares(const int32_t *trace, int32_t first, int32_t count, int32_t level, int32_t *out) {
    for (int32_t frame = first; frame < first + count; frame++) {
        const int32_t size = smaller(magnitude(trace[frame] - level), 1 << 18);
        const int32_t whole = size >> 4;
        out[frame] += whole * whole + round_shift((size & 15) * (size + whole * 16), 8);
    }
}

int32_t first_beyond(const int32_t *values, int32_t start, int32_t stop, int32_t sign,
                     int32_t level) {
    const int32_t step = stop >= start ? 1 : -1;
    for (int32_t frame = start; frame != stop + step; frame += step) {
        if (sign * values[frame] >= sign * level) {
            return frame;
        }
    }
    return -1;
}

int32_t moment(const int32_t *trace, int32_t first, int32_t count, int32_t order) {
    const int32_t middle = trace[first + (count >> 1)];
    int32_t result = 0;
    for (int32_t k = 0; k < count; k++) {
        const int32_t value = clamp(round_shift(trace[first + k] - middle, 2), -32768, 32768);
        const int32_t u = 2 * k - count + 1;
        result += value * (order == 1 ? u : floor_div(3 * u * u - count * count + 1, 12));
    }
    return result;
}

void interleave(const int32_t *trace, int32_t first, int32_t count, int32_t level, int32_t lane,
                int32_t *out) {
    for (int32_t k = 0; k < count; k++) {
        out[k * LANES + lane] = trace[first + 2 * k] - level;
    }
}

int32_t likeness(const int32_t *one, const int32_t *other, int32_t frames, const int32_t *chosen) {
    int32_t largest = 0;
    for (int32_t k = 0; k < frames * LANES; k++) {
        if (chosen[k % LANES] != 0) {
            largest |= magnitude(one[k]) | magnitude(other[k]);
        }
    }
    const int32_t shift = shift_to_fit(largest, 10);
    int32_t cross = 0;
    int32_t one_energy = 0;
    int32_t other_energy = 0;
    for (int32_t k = 0; k < frames * LANES; k++) {
        if (chosen[k % LANES] != 0) {
            const int32_t a = round_shift(one[k], shift);
            const int32_t b = round_shift(other[k], shift);
            cross += a * b;
            one_energy += a * a;
            other_energy += b * b;
        }
    }
    if (one_energy == 0 || other_energy == 0) {
        return 0;
    }
    return floor_div(floor_div(cross, isqrt(one_energy)) * (1 << 14), isqrt(other_energy));
}

int32_t mean_direction(const int32_t *trace, int32_t first, int32_t count, int32_t level,
                       const int32_t *squares, int32_t least) {
    int32_t direction = 0;
    int32_t taken = 0;
    for (int32_t frame = first; frame < first + count; frame++) {
        if (squares[frame] >= least) {
            direction += round_div((trace[frame] - level) * 64, isqrt(squares[frame]));
            taken++;
        }
    }
    return taken > 0 ? round_div(direction, taken) : 0;
}
