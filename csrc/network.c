#include "fixed.h"

enum { BLOCK = 8, WEIGHT_ZERO = 128, VALUE_LIMIT = 32767, MOST_WEIGHTS = 48 * 2 * BLOCK };

void cell_means(const int32_t *trace, const int32_t *edges_q4, int32_t cells, int32_t shift_q4,
                int32_t low, int32_t high, int32_t *out) {
    for (int32_t cell = 0; cell < cells; cell++) {
        const int32_t start = edges_q4[cell] + shift_q4, stop = edges_q4[cell + 1] + shift_q4;
        int32_t area = 0;
        for (int32_t at = start; at < stop;) {
            const int32_t until = smaller((at | 15) + 1, stop);
            area += trace[clamp(at >> 4, low, high)] * (until - at);
            at = until;
        }
        out[cell] = round_div(area, stop - start);
    }
}

int32_t normalise(int32_t *values, int32_t cells, int32_t counted, int32_t level, int32_t least,
                  int32_t limit) {
    const int32_t middle = round_div(total(values, 0, counted), counted);
    int32_t deviations = 0;
    for (int32_t cell = 0; cell < counted; cell++) {
        deviations += magnitude(values[cell] - middle);
    }
    const int32_t size = smaller(least + round_div(deviations, counted), 0xFFFF);
    for (int32_t cell = 0; cell < cells; cell++) {
        const int32_t value = clamp(values[cell] - level, -limit * size, limit * size);
        values[cell] = round_div(value * 1024, size);
    }
    return size;
}

void distances(const int32_t *edges_q4, int32_t cells, int32_t origin_q4, int32_t unit,
               int32_t limit, int32_t channel, int32_t *out) {
    for (int32_t cell = 0; cell < cells; cell++) {
        const int32_t value = round_div((edges_q4[cell] - origin_q4) * 64, unit);
        out[4 * cell + channel] = clamp(value, -limit * 1024, limit * 1024);
    }
}

void approach(const int32_t *target, int32_t count, int32_t gain_q10, int32_t *values, int32_t at) {
    for (int32_t k = 0; k < count; k++) {
        values[at + k] += round_shift((target[k] - values[at + k]) * gain_q10, 10);
    }
}

void offsets(const uint8_t *weights, int32_t at, const int32_t *terms, int32_t count,
             int32_t outputs, int32_t *out_q16) {
    for (int32_t output = 0; output < outputs; output++) {
        out_q16[output] = 0;
        for (int32_t term = 0; term < count; term++) {
            out_q16[output] += terms[term] * (weights[at + term * outputs + output] - WEIGHT_ZERO);
        }
    }
}

/* Eight sums are eight registers on a Cortex-M3, which reads the weights where they lie. On a
 * laptop they are one vector, but only if the weights are first made as wide as the sums. */
#if defined(__arm__) && !defined(__ARM_NEON)
#define EACH_SUM(k) _Pragma("GCC unroll 8") for (int32_t k = 0; k < BLOCK; k++)
#define WORTH_ADDING(x) ((x) != 0)
typedef uint8_t weight_t;
#define LAYER(name, bytes, count) const weight_t *name = (bytes)
#else
#define EACH_SUM(k) EACH_LANE(k)
#define WORTH_ADDING(x) 1
typedef int32_t weight_t;
#define LAYER(name, bytes, count) \
    weight_t name[MOST_WEIGHTS];  \
    for (int32_t k = 0; k < (count); k++) name[k] = (bytes)[k]
#endif

VECTORISED
void convolve(const uint8_t *weights, int32_t at, const int32_t *source, int32_t cells,
              int32_t inputs, int32_t taps, int32_t apart, const int32_t *offsets_q16,
              int32_t outputs, int32_t fold, int32_t keep, int32_t *out) {
    LAYER(layer, weights + at, taps * inputs * outputs);
    for (int32_t cell = 0; cell < cells; cell++) {
        for (int32_t block = 0; block < outputs; block += BLOCK) {
            int32_t sums[BLOCK], plain = 0;
            EACH_SUM(k) { sums[k] = offsets_q16[block + k]; }
            for (int32_t tap = 0; tap < taps; tap++) {
                const int32_t other = cell + (tap - taps / 2) * apart;
                const weight_t *row = layer + tap * inputs * outputs + block;
                for (int32_t input = 0; other >= 0 && other < cells && input < inputs; input++) {
                    const int32_t x = source[other * inputs + input];
                    if (WORTH_ADDING(x)) {
                        plain += x;
                        EACH_SUM(k) { sums[k] += x * row[input * outputs + k]; }
                    }
                }
            }
            int32_t *results = out + cell * outputs + block;
            EACH_SUM(k) {
                const int32_t x = keep * results[k] + round_shift(sums[k] - plain * WEIGHT_ZERO, 6);
                results[k] = clamp(x < 0 ? x * fold : x, -VALUE_LIMIT, VALUE_LIMIT);
            }
        }
    }
}

static int32_t halved(int32_t value, int32_t times_q10) {
    if (times_q10 >= 28 << 10) {
        return 0;
    }
    const int32_t fraction = times_q10 & 1023;
    const int32_t factor_q14 = 16384 - (fraction * (11331 - (fraction * (3788 - (fraction * 649 >> 10)) >> 10)) >> 10);
    return ((value >> 14) * factor_q14 + ((value & 16383) * factor_q14 >> 14)) >> (times_q10 >> 10);
}

void expect(int32_t *outputs, const int32_t *edges_q4, int32_t cells, int32_t farthest_q4,
            int32_t *out) {
    enum { ODDS, PLACE, SPREAD, EVIDENCE, PLACE_Q4 };
    int32_t top = outputs[ODDS];
    for (int32_t cell = 0; cell < cells; cell++) {
        top = larger(top, outputs[BLOCK * cell + ODDS]);
    }
    int32_t keen = 0, places = 0;
    for (int32_t cell = 0; cell < cells; cell++) {
        int32_t *own = outputs + BLOCK * cell;
        const int32_t width = edges_q4[cell + 1] - edges_q4[cell], times = (top - own[ODDS]) * 8;
        own[PLACE_Q4] = clamp(edges_q4[cell] + round_shift(width * (own[PLACE] + 512), 10), 0, 8192);
        keen += halved(1 << 24, times);
        places += halved(own[PLACE_Q4] << 11, times);
    }
    const int32_t end_q4 = scale(places, 1 << 13, keen);
    int32_t odds = 0, squares = 0, evidence = 0;
    for (int32_t cell = 0; cell < cells; cell++) {
        const int32_t *own = outputs + BLOCK * cell;
        const int32_t far = smaller(magnitude(own[PLACE_Q4] - end_q4), farthest_q4);
        const int32_t square = far * far + halved(1 << 22, larger(2 * (5120 - own[SPREAD]), 0));
        const int32_t times = (top - own[ODDS]) * 4;
        odds += halved(1 << 24, times);
        squares += halved(square << 1, times);
        evidence += halved((own[EVIDENCE] + 32768) << 8, times);
    }
    out[0] = end_q4;
    out[1] = (isqrt(scale(squares, 1 << 25, odds)) + 1) >> 1;
    out[2] = scale(evidence, 1 << 16, odds) - 32768;
}

void subtract_wave(const int32_t *points, int32_t at, int32_t count, int32_t end_q4,
                   int32_t step_q10, int32_t first, int32_t stop, int32_t *trace) {
    const int32_t last_q8 = (count - 1) * 256;
    for (int32_t frame = first; frame < stop; frame++) {
        const int32_t place_q8 = last_q8 + round_div((frame * 16 - end_q4) * 16384, step_q10);
        if (place_q8 >= 0 && place_q8 < last_q8) {
            const int32_t *pair = points + at + (place_q8 >> 8);
            trace[frame] -= pair[0] + round_shift((pair[1] - pair[0]) * (place_q8 & 255), 8);
        }
    }
}

int32_t unevenness(const int32_t *values, int32_t count) {
    int32_t result = 0;
    for (int32_t k = 1; k < count - 1; k++) {
        result += magnitude(values[k + 1] + values[k - 1] - 2 * values[k]);
    }
    return result;
}
