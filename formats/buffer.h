/* Appending to an ht_buffer. A failed allocation sets `failed` and drops all later appends, so a
 * writer checks once, at its end, with ht_buffer_result. */
#ifndef HTTAPE_BUFFER_H
#define HTTAPE_BUFFER_H

#include "formats.h"

void ht_buffer_append(ht_buffer *buffer, const void *data, size_t size);
void ht_buffer_byte(ht_buffer *buffer, unsigned byte); /* its low 8 bits */
void ht_buffer_u16(ht_buffer *buffer, unsigned value); /* low byte first */
void ht_buffer_repeat(ht_buffer *buffer, unsigned byte, size_t count);
void ht_buffer_text(ht_buffer *buffer, const char *text);
void ht_buffer_utf8(ht_buffer *buffer, uint32_t character);
void ht_buffer_printf(ht_buffer *buffer, const char *format, ...)
    __attribute__((format(printf, 2, 3)));
void ht_buffer_truncate(ht_buffer *buffer, size_t size);

ht_result ht_buffer_result(const ht_buffer *buffer, ht_error *error);
ht_bytes ht_buffer_bytes(const ht_buffer *buffer);     /* `data` is never NULL */
const char *ht_buffer_string(const ht_buffer *buffer); /* never NULL */

/* Returns `array` with room for one more element, or NULL, in which case `array` is still valid.
 * The array must have got all its memory from here, as its capacity follows from `count`. */
void *ht_array_grow(void *array, size_t count, size_t element_size);

static inline unsigned ht_u16(const uint8_t *bytes)
{
    return bytes[0] | (unsigned)bytes[1] << 8;
}

static inline size_t ht_min(size_t left, size_t right)
{
    return left < right ? left : right;
}

/* The bytes from `offset` on; none if that is past the end. */
static inline ht_bytes ht_bytes_from(ht_bytes bytes, size_t offset)
{
    offset = ht_min(offset, bytes.size);
    return (ht_bytes){bytes.data + offset, bytes.size - offset};
}

bool ht_bytes_start_with(ht_bytes bytes, const char *prefix);
size_t ht_bytes_run(ht_bytes bytes, uint8_t byte); /* how many of `byte` they start with */
bool ht_bytes_are_padding(ht_bytes bytes);         /* none, or all alike */
uint8_t ht_bytes_sum(ht_bytes bytes);              /* modulo 256 */
uint32_t ht_bytes_crc32(ht_bytes bytes);

#endif
