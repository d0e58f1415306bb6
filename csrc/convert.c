#include "fixed.h"

void microvolts(const int32_t *queue, int32_t slots, int32_t at, int32_t first, int32_t last,
                int32_t frames, int32_t low, int32_t high, int32_t gain_q18, int32_t *out,
                int32_t width) {
    const int32_t whole = gain_q18 >> 18;
    const int32_t fraction = gain_q18 & 0x3FFFF;
    for (int32_t frame = 0; frame < frames; frame++) {
        const int32_t slot = at + clamp(frame, first, last);
        const int32_t *counts = queue + (slot < slots ? slot : slot - slots) * width;
        EACH_OF(width, lane) {
            const int32_t count = counts[lane];
            int32_t uv = NO_SAMPLE;
            if (count > low && count < high) {
                const int32_t rest_q6 = (count >> 12) * fraction + (((count & 0xFFF) * fraction) >> 12);
                uv = count * whole + round_shift(rest_q6, 6);
            }
            *out++ = uv;
        }
    }
}

void resample(const int32_t *uv, int32_t rate_hz, int32_t phase, int32_t reach,
              const int32_t *pulse_q14, int32_t frames, int32_t *out, int32_t width) {
    const int32_t unit = (16 << 24) / larger(rate_hz, FS_HZ);
    const int32_t *centre = uv + (reach - 1) * width;
    for (int32_t frame = 0; frame < frames; frame++, out += width) {
        int32_t lost = 0;
        fill(out, 0, width, 0);
        for (int32_t tap = 1 - reach; tap <= reach; tap++) {
            const int32_t place = magnitude((tap * FS_HZ - phase) * unit);
            const int32_t *step = pulse_q14 + (place >> 24);
            const int32_t weight = step[0] + round_shift((step[1] - step[0]) * (place >> 16 & 255), 8);
            EACH_OF(width, lane) {
                const int32_t rise = centre[tap * width + lane] - centre[lane];
                if (rise == wrap(rise, 16)) {
                    out[lane] += rise * weight;
                } else {
                    lost |= 1 << lane;
                }
            }
        }
        EACH_OF(width, lane) {
            out[lane] = lost >> lane & 1 ? NO_SAMPLE : centre[lane] + round_shift(out[lane], 14);
        }
        for (phase += rate_hz; phase >= FS_HZ; phase -= FS_HZ) {
            centre += width;
        }
    }
}
