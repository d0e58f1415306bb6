#include "builtin/octets.h"

#include "fixed.h"

enum { FLAG = 0x7E, ESCAPE = 0x7D, ESCAPED = 0x20, CRC_BYTES = 4, QUEUE_MASK = 8192 - 1 };
#define NO_RAW_SAMPLE (-(INT32_C(1) << 23))
enum { FULL_SCALE = 0x7FFFFF, UV_Q16 = 3125 };

void decode(const uint8_t *slots, int32_t *block, int32_t first, int32_t last,
            const uint8_t *channels) {
    for (int32_t *out = block + first * LANES; out < block + last * LANES; out += LANES) {
        const uint8_t *codes = slots + (out[0] >> 8) + 3;
        int32_t blank = out[0];
        for (int lane = 0; lane < LANES; lane++, blank >>= 1) {
            const uint8_t *bytes = codes + 3 * channels[lane];
            const int32_t high = (int8_t)bytes[0] * 256 + bytes[1], code = high * 256 + bytes[2];
            out[lane] = blank & 1 || code >= FULL_SCALE || code < -FULL_SCALE
                            ? NO_SAMPLE
                            : (high * UV_Q16 + (bytes[2] * UV_Q16 >> 8) + 128) >> 8;
        }
    }
}

int32_t seal(uint8_t *body, int32_t size, const int32_t *table) {
    uint32_t crc = UINT32_MAX;
    for (const uint8_t *end = body + size; body < end; body++) {
        crc = (uint32_t)table[(uint8_t)(crc ^ *body)] ^ crc >> 8;
    }
    int32_t changed = 0;
    for (int at = 0; at < CRC_BYTES; at++, crc >>= 8) {
        changed |= body[at] ^ (uint8_t)~crc;
        body[at] = (uint8_t)~crc;
    }
    return changed;
}

int32_t enqueue(const uint8_t *body, int32_t size, uint8_t *queue, int32_t head, int32_t room) {
    const int32_t first = head;
    room -= size + 2;
    if (room < 0) {
        return 0;
    }
    queue[head++ & QUEUE_MASK] = FLAG;
    for (const uint8_t *end = body + size; body < end; body++) {
        uint8_t byte = *body;
        if (byte == FLAG || byte == ESCAPE) {
            if (--room < 0) {
                return 0;
            }
            queue[head++ & QUEUE_MASK] = ESCAPE;
            byte ^= ESCAPED;
        }
        queue[head++ & QUEUE_MASK] = byte;
    }
    queue[head++ & QUEUE_MASK] = FLAG;
    return head - first;
}

int32_t put_samples(uint8_t *body, int32_t at, const int32_t *block, int32_t frames) {
    for (int32_t k = 0; k < frames * LANES; k++) {
        const uint32_t sample = (uint32_t)(block[k] == NO_SAMPLE ? NO_RAW_SAMPLE : block[k]);
        body[at++] = (uint8_t)sample;
        body[at++] = (uint8_t)(sample >> 8);
        body[at++] = (uint8_t)(sample >> 16);
    }
    return at;
}
