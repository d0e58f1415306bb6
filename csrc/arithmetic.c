#include "fixed.h"

int32_t scale(int32_t a, int32_t b, int32_t c) {
    const uint32_t limit = 0x3FFFFFFF;
    if (c == 0) {
        return 0;
    }
    const uint32_t divisor = (uint32_t)magnitude(c);
    const uint64_t product = (uint64_t)magnitude(a) * (uint32_t)magnitude(b) + divisor / 2;
    /* A microcontroller divides 32 bits far faster than 64. */
    const uint64_t quotient = product >> 32 ? product / divisor : (uint32_t)product / divisor;
    const int32_t size = (int32_t)(quotient < limit ? quotient : limit);
    return ((a < 0) != (b < 0)) != (c < 0) ? -size : size;
}

int32_t isqrt(int32_t value) {
    int32_t root = 0;
    for (int32_t bit = 1 << 28; bit != 0; bit >>= 2) {
        const int32_t fits = -(value >= root + bit);
        value -= (root + bit) & fits;
        root = (root >> 1) + (bit & fits);
    }
    return root;
}

void fill(int32_t *out, int32_t first, int32_t count, int32_t value) {
    for (int32_t k = first; k < first + count; k++) {
        out[k] = value;
    }
}

void copy(const int32_t *source, int32_t first, int32_t count, int32_t *out, int32_t at) {
    for (int32_t k = 0; k < count; k++) {
        out[at + k] = source[first + k];
    }
}

int32_t total(const int32_t *values, int32_t first, int32_t count) {
    int32_t result = 0;
    for (int32_t k = first; k < first + count; k++) {
        result += values[k];
    }
    return result;
}

int32_t argmax(const int32_t *values, int32_t first, int32_t count, int32_t sign) {
    int32_t best = first;
    for (int32_t k = first + 1; k < first + count; k++) {
        if (sign * values[k] > sign * values[best]) {
            best = k;
        }
    }
    return best;
}

int32_t dot_lanes(const int32_t *values, const int32_t *weights_q8) {
    int32_t result = 0;
    EACH_LANE(lane) {
        result += round_shift(values[lane] * weights_q8[lane], 8);
    }
    return result;
}
