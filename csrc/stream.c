#include "fixed.h"

/* Rows of `condition`'s state, one value a lane in each. */
enum { LAST = 0, LEVEL = 8, BACKLOG = 16, A1 = 24, A2 = 32, B1 = 40, B2 = 48 };
enum { TURN_50_Q13 = 3129, TURN_60_Q14 = 7503, HUM_BITS = 20 };
enum { TERMS = 16 };

static inline int32_t tick_index(int32_t tick) { return tick & (TICK_HISTORY - 1); }
static inline int32_t hop_index(int32_t hop) { return (hop & (HOP_HISTORY - 1)) * LANES; }

void empty_ring(uint16_t *ring, int32_t *state, int32_t width) {
    for (int32_t k = 0; k < RING_FRAMES * width; k++) {
        ring[k] = 0;
    }
    EACH_LANE(lane) {
        state[LAST + lane] = NO_SAMPLE;
        state[LEVEL + lane] = 0;
        state[BACKLOG + lane] = 0;
    }
}

INLINED int32_t condition_body(const int32_t *restrict block, int32_t first, int32_t frames,
                               uint16_t *restrict ring, int32_t at, int32_t *restrict state,
                               int32_t jump, int32_t slew, int32_t nudge, int32_t width) {
    int32_t losses[LANES] = {0};
    EACH_SAMPLE(frame, 0, frames, 1, width, lane) {
        const int32_t a =
            state[A1 + lane] - ((state[A1 + lane] * TURN_50_Q13) >> 13) - state[A2 + lane];
        const int32_t b = (((state[B1 + lane] >> 1) * TURN_60_Q14) >> 13) - state[B2 + lane];
        const int32_t a1 = state[A1 + lane] + a;
        const int32_t b1 = state[B1 + lane] + b;
        state[A2 + lane] = state[A1 + lane];
        state[B2 + lane] = state[B1 + lane];

        int32_t sample = block[(first + frame) * width + lane];
        const int32_t rise = (int32_t)((uint32_t)sample - (uint32_t)state[LAST + lane]);
        int32_t step = wrap(rise, 17) * 64 - a - b;
        if (RARELY(!within(sample, INPUT_LIMIT_UV) || !within(rise, jump))) {
            const int32_t valid = -within(sample, INPUT_LIMIT_UV); /* all ones or none */
            const int32_t kept = valid & -within(rise, jump);
            sample = (sample & valid) | (NO_SAMPLE & ~valid);
            step &= kept;
            losses[lane] |= ~kept;
        }
        state[LAST + lane] = sample;

        const int32_t bound = nudge + (magnitude(a1 + b1) >> 1);
        const int32_t push = round_shift(clamp(step, -bound, bound), 6);
        state[A1 + lane] = saturate(a1 + push, HUM_BITS);
        state[B1 + lane] = saturate(b1 + push, HUM_BITS);

        int32_t move = state[BACKLOG + lane] + step - 2 * push;
        state[BACKLOG + lane] = 0;
        if (RARELY(!within(move, slew))) {
            const int32_t backlog = wrap(move, 22);
            move = clamp(backlog, -slew, slew);
            state[BACKLOG + lane] = backlog - move;
        }
        state[LEVEL + lane] = (state[LEVEL + lane] + move) & 0x3FFFFF;
        ring[ring_index(at + frame, width) + lane] = (uint16_t)round_shift(state[LEVEL + lane], 6);
    }
    int32_t lost = 0;
    EACH_OF(width, lane) {
        lost |= losses[lane] & (1 << lane);
    }
    return lost;
}

VECTORISED
int32_t condition(const int32_t *restrict block, int32_t first, int32_t frames,
                  uint16_t *restrict ring, int32_t at, int32_t *restrict state, int32_t jump,
                  int32_t slew, int32_t nudge, int32_t width) {
    return BY_WIDTH(condition_body, block, first, frames, ring, at, state, jump, slew, nudge);
}

INLINED void tick_slopes_body(const uint16_t *restrict ring, int32_t at, uint16_t *restrict slopes,
                              int32_t tick, int32_t *restrict activity, int32_t hop,
                              int32_t width) {
    uint16_t sums[HOP_TICKS + 2][LANES]; /* of each tick's frames, from the tick before the hop */
    for (int32_t k = 0; k < HOP_TICKS + 2; k++) {
        const int32_t frame = at + (k - 1) * TICK_FRAMES;
        const uint16_t *a = ring + ring_index(frame, width);
        const uint16_t *b = ring + ring_index(frame + 1, width);
        const uint16_t *c = ring + ring_index(frame + 2, width);
        const uint16_t *d = ring + ring_index(frame + 3, width);
        const uint16_t *e = ring + ring_index(frame + 4, width);
        EACH_OF(width, lane) {
            sums[k][lane] = (uint16_t)(a[lane] + b[lane] + c[lane] + d[lane] + e[lane]);
        }
    }
    int32_t busy[LANES] = {0};
    EACH_SAMPLE(k, 0, HOP_TICKS, 1, width, lane) {
        const int32_t slope = ring_step(sums[k + 2][lane], sums[k][lane]);
        slopes[tick_index(tick + k) * width + lane] = (uint16_t)(slope + WAVE_ZERO);
        busy[lane] += magnitude(slope);
    }
    EACH_OF(width, lane) {
        activity[hop_index(hop) + lane] = busy[lane];
    }
}

VECTORISED
void tick_slopes(const uint16_t *restrict ring, int32_t at, uint16_t *restrict slopes, int32_t tick,
                 int32_t *restrict activity, int32_t hop, int32_t width) {
    BY_WIDTH(tick_slopes_body, ring, at, slopes, tick, activity, hop);
}

void noise_floors(const int32_t *activity, int32_t hop, int32_t reach, int32_t silence,
                  int32_t *floors) {
    EACH_LANE(lane) {
        int32_t before = activity[hop_index(hop) + lane];
        int32_t after = before;
        int32_t loudest = before;
        for (int32_t k = 1; k <= reach; k++) {
            const int32_t earlier = activity[hop_index(hop - k) + lane];
            const int32_t later = activity[hop_index(hop + k) + lane];
            before = smaller(before, earlier);
            after = smaller(after, later);
            loudest = larger(loudest, larger(earlier, later));
        }
        floors[lane] = loudest > silence ? larger(before, after) : -1;
    }
}

int32_t lane_weights(const int32_t *floors, int32_t slack, int32_t *weights_q8) {
    int32_t live = 0;
    EACH_LANE(lane) {
        live += floors[lane] >= 0;
    }
    int32_t median = 0;
    EACH_LANE(lane) {
        int32_t quieter = 0;
        EACH_LANE(other) {
            quieter += (floors[other] >= 0) & (floors[other] < floors[lane]);
        }
        if (2 * quieter < live) {
            median = larger(median, floors[lane]);
        }
    }
    EACH_LANE(lane) {
        const int32_t level = larger(floors[lane], median);
        weights_q8[lane] = floors[lane] < 0  ? 0
                           : level == median ? 256
                                             : round_div((median + slack) * 256, level + slack);
    }
    return live;
}

static inline void run_on(int32_t *terms, int32_t *sums, int32_t now, int32_t term) {
    terms[now & (TERMS - 1)] = term;
    sums[tick_index(now)] =
        sums[tick_index(now - 1)] + term - terms[(now - HOP_TICKS) & (TERMS - 1)];
}

INLINED void envelope_body(const uint16_t *slopes, int32_t tick, const int32_t *weights_q8,
                           int32_t cap, int32_t *terms, int32_t *heights, int32_t *bends,
                           int32_t width) {
    for (int32_t now = tick; now < tick + HOP_TICKS; now++) {
        const uint16_t *slope = slopes + tick_index(now) * width;
        const uint16_t *earlier = slopes + tick_index(now - 2) * width;
        int32_t height = 0;
        int32_t bend = 0;
        int32_t largest = 0;
        int32_t second = 0;
        EACH_OF(width, lane) {
            const int32_t turn = magnitude(slope[lane] - earlier[lane]) * weights_q8[lane];
            const int32_t rise = magnitude(slope[lane] - WAVE_ZERO) * weights_q8[lane];
            const int32_t size = (turn + rise) >> 1;
            bend += turn;
            height += size;
            second = larger(second, smaller(size, largest));
            largest = larger(largest, size);
        }
        if (cap > 0) {
            height -= larger(0, largest - cap * second);
        }
        run_on(terms, heights, now, round_shift(height, 8));
        run_on(terms + TERMS, bends, now, round_shift(bend, 8));
    }
}

void envelope(const uint16_t *slopes, int32_t tick, const int32_t *weights_q8, int32_t cap,
              int32_t *terms, int32_t *heights, int32_t *bends, int32_t width) {
    BY_WIDTH(envelope_body, slopes, tick, weights_q8, cap, terms, heights, bends);
}

int32_t find_peak(const int32_t *sums, int32_t tick, int32_t reach) {
    for (int32_t offset = 0; offset < HOP_TICKS; offset++) {
        const int32_t now = tick + offset;
        const int32_t height = sums[tick_index(now)];
        int32_t k = 1;
        while (k <= reach && sums[tick_index(now - k)] < height &&
               sums[tick_index(now + k)] <= height) {
            k++;
        }
        if (k > reach) {
            return offset;
        }
    }
    return -1;
}
