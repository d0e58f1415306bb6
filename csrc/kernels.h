/* C99 twins of ecgcore's kernels: the same names, arguments and bits. No heap and no state.
 *
 * Formats, bounds and rounding are stated once, with the Python kernels. Only `rescale` may be
 * given buffers that overlap.
 * Each prototype stands alone, since the cffi and MicroPython bindings are made from this file. */
#ifndef ECGCART_KERNELS_H
#define ECGCART_KERNELS_H

#include <stdint.h>

/* arithmetic.c */
int32_t scale(int32_t a, int32_t b, int32_t c);
int32_t isqrt(int32_t value);
void fill(int32_t *out, int32_t first, int32_t count, int32_t value);
void copy(const int32_t *source, int32_t first, int32_t count, int32_t *out, int32_t at);
int32_t total(const int32_t *values, int32_t first, int32_t count);
int32_t argmax(const int32_t *values, int32_t first, int32_t count, int32_t sign);
int32_t dot_lanes(const int32_t *values, const int32_t *weights_q8);

/* convert.c */
void microvolts(const int32_t *queue, int32_t slots, int32_t at, int32_t first, int32_t last,
                int32_t frames, int32_t low, int32_t high, int32_t gain_q18, int32_t *out,
                int32_t width);
void resample(const int32_t *uv, int32_t rate_hz, int32_t phase, int32_t reach,
              const int32_t *pulse_q14, int32_t frames, int32_t *out, int32_t width);

/* stream.c */
void empty_ring(uint16_t *ring, int32_t *state, int32_t width);
int32_t condition(const int32_t *block, int32_t first, int32_t frames, uint16_t *ring, int32_t at,
                  int32_t *state, int32_t jump, int32_t slew, int32_t nudge, int32_t width);
void tick_slopes(const uint16_t *ring, int32_t at, uint16_t *slopes, int32_t tick,
                 int32_t *activity, int32_t hop, int32_t width);
void noise_floors(const int32_t *activity, int32_t hop, int32_t reach, int32_t silence,
                  int32_t *floors);
int32_t lane_weights(const int32_t *floors, int32_t slack, int32_t *weights_q8);
void envelope(const uint16_t *slopes, int32_t tick, const int32_t *weights_q8, int32_t cap,
              int32_t *terms, int32_t *heights, int32_t *bends, int32_t width);
int32_t find_peak(const int32_t *sums, int32_t tick, int32_t reach);

/* match.c */
void cut_slopes(const uint16_t *ring, int32_t at, int32_t frames, int32_t *out, int32_t width);
void unit_axis(const int32_t *axis, const int32_t *quality_q8, int32_t *weights);
void project(const int32_t *slopes, int32_t frames, const int32_t *weights, int32_t rectify,
             int32_t *out, int32_t width);
void back_project(const int32_t *slopes, int32_t frames, const int32_t *composite, int32_t *axis,
                  int32_t width);
void correlate(const int32_t *signal, const int32_t *template, int32_t frames, int32_t lags,
               int32_t *out_q14);
void compare(const int32_t *slopes, int32_t lag, const int32_t *template, int32_t frames,
             int32_t *errors, int32_t *sizes, int32_t width);
void blend(const int32_t *slopes, int32_t lag, int32_t *template, int32_t frames,
           const int32_t *gains_q8, int32_t shift, int32_t width);
int32_t centroid(const int32_t *composite, int32_t frames);
int32_t lanes_alike(const int32_t *errors, const int32_t *sizes, int32_t least, int32_t pct);
void keep_lanes(const int32_t *values, int32_t lanes, int32_t *out);

/* average.c */
void levels(const uint16_t *ring, int32_t at, int32_t frames, int32_t *out_q2, int32_t width);
void drifts(const int32_t *level, const int32_t *other, int32_t apart, int32_t *out_q10);
void weigh(const int32_t *from_closed, const int32_t *from_running, int32_t lanes, int32_t known,
           int32_t half, int32_t full, int32_t *counts, int32_t *weights, int32_t *squares,
           int32_t *gains_q14);
void sway_sums(const int32_t *st_q2, int32_t since, const int32_t *level, const int32_t *drift,
               int32_t lanes, const int32_t *counts, int32_t *last, int32_t *totals,
               int32_t *squares, int32_t *steps);
void residuals(const uint16_t *ring, int32_t at, int32_t since, const int32_t *level,
               const int32_t *drift, const uint16_t *wave, int32_t zero_first, int32_t zero_count,
               int32_t first, int32_t count, int32_t *out_q2, int32_t width);
int32_t average_in(const uint16_t *ring, int32_t at, int32_t since, const int32_t *level,
                   const int32_t *drift, const int32_t *gains_q14, uint16_t *wave, int32_t width);

/* wave.c */
void mix(const uint16_t *wave, int32_t first, int32_t count, const int32_t *weights_q10,
         int32_t row, int32_t *out, int32_t width);
void rescale(const int32_t *trace, int32_t first, int32_t count, int32_t level, int32_t bits,
             int32_t *out);
void box(const int32_t *trace, int32_t first, int32_t count, int32_t before, int32_t after,
         int32_t *out);
void difference(const int32_t *trace, int32_t first, int32_t count, int32_t before, int32_t after,
                int32_t *out);
void roughness(const uint16_t *wave, int32_t first, int32_t count, int32_t lanes, int32_t *slopes,
               int32_t *bends, int32_t width);
int32_t distance(const uint16_t *wave, int32_t one, int32_t other, int32_t lanes, int32_t width);
int32_t run_end(const int32_t *values, int32_t start, int32_t stop, int32_t level, int32_t core,
                int32_t patience);
int32_t mean(const int32_t *trace, int32_t first_q4, int32_t count);
void tilt(int32_t *trace, int32_t first, int32_t count, int32_t amount, int32_t fade);
void add_magnitude(const int32_t *trace, int32_t first, int32_t count, int32_t level, int32_t *out);
void add_squares(const int32_t *trace, int32_t first, int32_t count, int32_t level, int32_t *out);
int32_t first_beyond(const int32_t *values, int32_t start, int32_t stop, int32_t sign,
                     int32_t level);
int32_t moment(const int32_t *trace, int32_t first, int32_t count, int32_t order);
void interleave(const int32_t *trace, int32_t first, int32_t count, int32_t level, int32_t lane,
                int32_t *out);
int32_t likeness(const int32_t *one, const int32_t *other, int32_t frames, const int32_t *chosen);
int32_t mean_direction(const int32_t *trace, int32_t first, int32_t count, int32_t level,
                       const int32_t *squares, int32_t least);

/* network.c */
void cell_means(const int32_t *trace, const int32_t *edges_q4, int32_t cells, int32_t shift_q4,
                int32_t low, int32_t high, int32_t *out);
int32_t normalise(int32_t *values, int32_t cells, int32_t counted, int32_t level, int32_t least,
                  int32_t limit);
void distances(const int32_t *edges_q4, int32_t cells, int32_t origin_q4, int32_t unit,
               int32_t limit, int32_t channel, int32_t *out);
void approach(const int32_t *target, int32_t count, int32_t gain_q10, int32_t *values, int32_t at);
void offsets(const uint8_t *weights, int32_t at, const int32_t *terms, int32_t count,
             int32_t outputs, int32_t *out_q16);
void convolve(const uint8_t *weights, int32_t at, const int32_t *source, int32_t cells,
              int32_t inputs, int32_t taps, int32_t apart, const int32_t *offsets_q16,
              int32_t outputs, int32_t fold, int32_t keep, int32_t *out);
void expect(int32_t *outputs, const int32_t *edges_q4, int32_t cells, int32_t farthest_q4,
            int32_t *out);
void subtract_wave(const int32_t *points, int32_t at, int32_t count, int32_t end_q4,
                   int32_t step_q10, int32_t first, int32_t stop, int32_t *trace);
int32_t unevenness(const int32_t *values, int32_t count);

/* trend.c */
void heart_rates(const uint16_t *rr_q4, int32_t count, int32_t *out_q4);
void fit_moments(const uint16_t *series, int32_t first, int32_t count, int32_t origin, int32_t span,
                 int32_t base, int32_t *out);
int32_t fit_curve(int32_t offset, int32_t span, int32_t a_q6, int32_t b_q6, int32_t c_q6);
void reject(uint16_t *series, int32_t first, int32_t count, int32_t origin, int32_t span,
            int32_t a_q6, int32_t b_q6, int32_t c_q6, int32_t pct);
void fill_gaps(uint16_t *series, int32_t first, int32_t count, int32_t longest);
int32_t pair_gap(const uint16_t *series, int32_t one, int32_t other, int32_t count, int32_t least);

#endif
