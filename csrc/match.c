#include "fixed.h"

INLINED void cut_slopes_body(const uint16_t *restrict ring, int32_t at, int32_t frames,
                             int32_t *restrict out, int32_t width) {
    for (int32_t frame = 0; frame < frames; frame++) {
        const uint16_t *later = ring + ring_index(at + frame + 5, width);
        const uint16_t *earlier = ring + ring_index(at + frame - 5, width);
        EACH_OF(width, lane) {
            out[frame * width + lane] = ring_step(later[lane], earlier[lane]) * 8;
        }
    }
}

VECTORISED
void cut_slopes(const uint16_t *restrict ring, int32_t at, int32_t frames, int32_t *restrict out,
                int32_t width) {
    BY_WIDTH(cut_slopes_body, ring, at, frames, out);
}

void unit_axis(const int32_t *axis, const int32_t *quality_q8, int32_t *weights) {
    int32_t largest = 0;
    EACH_LANE(lane) {
        largest = larger(largest, quality_q8[lane] > 0 ? magnitude(axis[lane]) : 0);
    }
    const int32_t shift = shift_to_fit(largest, 18);
    int32_t length = 0;
    EACH_LANE(lane) {
        const int32_t once = round_shift((axis[lane] >> shift) * quality_q8[lane], 8);
        weights[lane] = round_shift(once * quality_q8[lane], 8);
        length += magnitude(weights[lane]);
    }
    if (length > 0) {
        EACH_LANE(lane) {
            weights[lane] = round_div(weights[lane] * (1 << 11), length);
        }
    }
}

INLINED void project_body(const int32_t *restrict slopes, int32_t frames,
                          const int32_t *restrict weights, int32_t rectify, int32_t *restrict out,
                          int32_t width) {
    int32_t largest = 0;
    for (int32_t frame = 0; frame < frames; frame++) {
        const int32_t *slope = slopes + frame * width;
        int32_t value = 0;
        if (rectify) {
            EACH_OF(width, lane) {
                value += magnitude(slope[lane]) * weights[lane];
            }
        } else {
            EACH_OF(width, lane) {
                value += slope[lane] * weights[lane];
            }
        }
        out[frame] = value;
        largest |= magnitude(value);
    }
    const int32_t shift = shift_to_fit(largest, 12);
    for (int32_t frame = 0; frame < frames; frame++) {
        out[frame] = round_shift(out[frame], shift);
    }
}

VECTORISED
void project(const int32_t *restrict slopes, int32_t frames, const int32_t *restrict weights,
             int32_t rectify, int32_t *restrict out, int32_t width) {
    BY_WIDTH(project_body, slopes, frames, weights, rectify, out);
}

INLINED void back_project_body(const int32_t *restrict slopes, int32_t frames,
                               const int32_t *restrict composite, int32_t *restrict axis,
                               int32_t width) {
    EACH_OF(width, lane) {
        axis[lane] = 0;
    }
    for (int32_t frame = 0; frame < frames; frame++) {
        EACH_OF(width, lane) {
            axis[lane] += round_shift(slopes[frame * width + lane] * composite[frame], 6);
        }
    }
}

VECTORISED
void back_project(const int32_t *restrict slopes, int32_t frames, const int32_t *restrict composite,
                  int32_t *restrict axis, int32_t width) {
    BY_WIDTH(back_project_body, slopes, frames, composite, axis);
}

static inline int32_t inner(const int32_t *a, const int32_t *b, int32_t count) {
    int32_t sum = 0;
    for (int32_t k = 0; k < count; k++) {
        sum += a[k] * b[k];
    }
    return sum;
}

VECTORISED
void correlate(const int32_t *restrict signal, const int32_t *restrict template, int32_t frames,
               int32_t lags, int32_t *restrict out_q14) {
    const int32_t template_norm = isqrt(inner(template, template, frames));
    int32_t energy = inner(signal, signal, frames - 1);
    for (int32_t lag = 0; lag < lags; lag++) {
        const int32_t *window = signal + lag;
        energy += window[frames - 1] * window[frames - 1];
        const int32_t norm = isqrt(energy);
        energy -= window[0] * window[0];
        if (norm == 0 || template_norm == 0) {
            out_q14[lag] = 0;
        } else {
            const int32_t along = floor_div(inner(window, template, frames), norm);
            out_q14[lag] = floor_div(along * (1 << 14), template_norm);
        }
    }
}

INLINED void compare_body(const int32_t *restrict slopes, int32_t lag,
                          const int32_t *restrict template, int32_t frames,
                          int32_t *restrict errors, int32_t *restrict sizes, int32_t width) {
    int32_t error[LANES] = {0};
    int32_t size[LANES] = {0};
    for (int32_t frame = 0; frame < frames; frame++) {
        const int32_t *a = slopes + (lag + frame) * width;
        const int32_t *b = template + frame * width;
        EACH_OF(width, lane) {
            error[lane] += magnitude(a[lane] - b[lane]);
            size[lane] += magnitude(a[lane]) + magnitude(b[lane]);
        }
    }
    EACH_OF(width, lane) {
        errors[lane] = round_shift(error[lane], 4);
        sizes[lane] = round_shift(size[lane], 4);
    }
}

VECTORISED
void compare(const int32_t *restrict slopes, int32_t lag, const int32_t *restrict template,
             int32_t frames, int32_t *restrict errors, int32_t *restrict sizes, int32_t width) {
    BY_WIDTH(compare_body, slopes, lag, template, frames, errors, sizes);
}

INLINED void blend_body(const int32_t *restrict slopes, int32_t lag, int32_t *restrict template,
                        int32_t frames, const int32_t *restrict gains_q8, int32_t shift,
                        int32_t width) {
    for (int32_t frame = 0; frame < frames; frame++) {
        const int32_t *beat = slopes + (lag + frame) * width;
        int32_t *shape = template + frame * width;
        EACH_OF(width, lane) {
            shape[lane] += round_shift((beat[lane] - shape[lane]) * gains_q8[lane], shift + 8);
        }
    }
}

VECTORISED
void blend(const int32_t *restrict slopes, int32_t lag, int32_t *restrict template, int32_t frames,
           const int32_t *restrict gains_q8, int32_t shift, int32_t width) {
    BY_WIDTH(blend_body, slopes, lag, template, frames, gains_q8, shift);
}

int32_t centroid(const int32_t *composite, int32_t frames) {
    int32_t area = 0;
    int32_t turning = 0;
    for (int32_t frame = 0; frame < frames; frame++) {
        area += composite[frame];
        turning += composite[frame] * (frame - (frames >> 1));
    }
    if (area == 0) {
        return 0;
    }
    const int32_t whole = floor_div(turning, area);
    return whole * 1024 + round_div((turning - whole * area) * 1024, area);
}

int32_t lanes_alike(const int32_t *errors, const int32_t *sizes, int32_t least, int32_t pct) {
    int32_t lanes = 0;
    EACH_LANE(lane) {
        lanes |= (sizes[lane] > least && errors[lane] * 100 < sizes[lane] * pct) << lane;
    }
    return lanes;
}

void keep_lanes(const int32_t *values, int32_t lanes, int32_t *out) {
    EACH_LANE(lane) {
        out[lane] = lanes >> lane & 1 ? values[lane] : 0;
    }
}
