/* C twins of the busiest loops of firmware/ecgboard/octets.py, which describes them. Only
 * the UF2 has them.
 */
#ifndef ECGCART_BUILTIN_OCTETS_H
#define ECGCART_BUILTIN_OCTETS_H

#include <stdint.h>

void decode(const uint8_t *slots, int32_t *block, int32_t first, int32_t last,
            const uint8_t *channels);
int32_t seal(uint8_t *body, int32_t size, const int32_t *table);
int32_t enqueue(const uint8_t *body, int32_t size, uint8_t *queue, int32_t head, int32_t room);
int32_t put_samples(uint8_t *body, int32_t at, const int32_t *block, int32_t frames);

#endif
