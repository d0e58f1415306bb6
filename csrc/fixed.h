/* What the C kernels share: ecgcore's layout, and Python's rules for integers. */
#ifndef ECGCART_FIXED_H
#define ECGCART_FIXED_H

#include "kernels.h"

enum {
    FS_HZ = 500,
    LANES = 8,
    RING_FRAMES = 1024,
    INPUT_LIMIT_UV = 1 << 20,
    NO_SAMPLE = -(1 << 29),
    TICK_FRAMES = 5,
    HOP_TICKS = 10,
    TICK_HISTORY = 64,
    HOP_HISTORY = 16,
    BEAT_FRAMES = 480,
    WAVE_ZERO = 32768,
    TREND_QT = 0x1FFF,
    TREND_REJECTED = 0x2000,
    TREND_FILLED = 0x4000
};

/* C99 leaves these to the compiler. */
typedef char conversion_must_wrap[(int32_t)0xFFFFFFFFu == -1 ? 1 : -1];
typedef char right_shift_must_round_down[(-3 >> 1) == -2 ? 1 : -1];

/* The eight lanes of a frame lie side by side, so a loop over them is one 256-bit vector. Where
 * the loader can choose between builds of a function, the busiest kernels come in two. */
#if defined(ECGCART_DISPATCH) && defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__)
#define VECTORISED __attribute__((target_clones("avx2", "default")))
#else
#define VECTORISED
#endif

/* Kept as a loop: unrolled first, it would no longer be seen as a vector. */
#if defined(__GNUC__) && __GNUC__ >= 8 && !defined(__clang__)
#define EACH_OF(width, lane) _Pragma("GCC unroll 1") for (int32_t lane = 0; lane < (width); lane++)
#else
#define EACH_OF(width, lane) for (int32_t lane = 0; lane < (width); lane++)
#endif
#define EACH_LANE(lane) EACH_OF(LANES, lane)

/* A busy kernel's body is compiled twice: for a full frame, whose width the compiler then knows,
 * and for any other. A SMALL build has only the second. */
#if defined(__GNUC__)
#define INLINED static inline __attribute__((always_inline))
#else
#define INLINED static inline
#endif
#if defined(ECGCART_SMALL)
#define BY_WIDTH(body, ...) body(__VA_ARGS__, width)
#else
#define BY_WIDTH(body, ...) (width == LANES ? body(__VA_ARGS__, LANES) : body(__VA_ARGS__, width))
#endif

/* One source for two kinds of processor. A vector unit wants its samples frame by frame and no
 * branches. A microcontroller wants them lane by lane, so that a lane's state stays in registers,
 * and gains by skipping what is RARELY needed. Such a block must be harmless when it is not. */
#if defined(__arm__) && !defined(__ARM_NEON)
#define EACH_SAMPLE(frame, first, stop, step, width, lane) \
    EACH_OF(width, lane) for (int32_t frame = (first); frame < (stop); frame += (step))
#define RARELY(condition) __builtin_expect((condition), 0)
#else
#define EACH_SAMPLE(frame, first, stop, step, width, lane) \
    for (int32_t frame = (first); frame < (stop); frame += (step)) EACH_OF(width, lane)
#define RARELY(condition) 1
#endif

static inline int32_t magnitude(int32_t x) { return x < 0 ? -x : x; }
static inline int32_t smaller(int32_t a, int32_t b) { return a < b ? a : b; }
static inline int32_t larger(int32_t a, int32_t b) { return a > b ? a : b; }
static inline int32_t within(int32_t x, int32_t limit) {
    return (uint32_t)x + (uint32_t)limit <= 2 * (uint32_t)limit;
}
static inline int32_t clamp(int32_t x, int32_t low, int32_t high) {
    return smaller(larger(x, low), high);
}

/* A value brought into a signed number of `bits`: by wrapping, and by saturating. */
static inline int32_t wrap(int32_t x, int32_t bits) {
    return (int32_t)((uint32_t)x << (32 - bits)) >> (32 - bits);
}
#if defined(__ARM_FEATURE_SAT) && defined(__GNUC__)
#define saturate(x, bits) ((int32_t)__builtin_arm_ssat((x), (bits)))
#else
#define saturate(x, bits) clamp((x), -(1 << ((bits)-1)), (1 << ((bits)-1)) - 1)
#endif

/* Python's a // b, for b > 0. */
static inline int32_t floor_div(int32_t a, int32_t b) { return a / b - (a % b < 0); }

/* a / b and x / 2^bits to nearest, halves up. */
static inline int32_t round_div(int32_t a, int32_t b) { return (floor_div(2 * a, b) + 1) >> 1; }
static inline int32_t round_shift(int32_t x, int32_t bits) {
    return (x + ((1 << bits) >> 1)) >> bits;
}

/* The least shift that brings a non-negative value below 2^bits. */
static inline int32_t shift_to_fit(int32_t value, int32_t bits) {
    int32_t shift = 0;
    while (value >> shift >= 1 << bits) {
        shift++;
    }
    return shift;
}

/* Where a frame starts in the ring, and the true difference of two of its samples. */
static inline int32_t ring_index(int32_t frame, int32_t width) {
    return (frame & (RING_FRAMES - 1)) * width;
}
static inline int32_t ring_step(int32_t later, int32_t earlier) { return wrap(later - earlier, 16); }

#endif
