#include "formats/buffer.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "formats/model.h"

/* Lengthens the buffer, and returns the new part or NULL. */
static uint8_t *extend(ht_buffer *buffer, size_t size)
{
    if (size > SIZE_MAX / 4 - buffer->size)
        buffer->failed = true;
    if (buffer->failed)
        return NULL;
    if (buffer->size + size >= buffer->capacity) {
        size_t capacity = 2 * (buffer->size + size) + 64;
        uint8_t *data = realloc(buffer->data, capacity);
        if (!data) {
            buffer->failed = true;
            return NULL;
        }
        buffer->data = data;
        buffer->capacity = capacity;
    }
    buffer->size += size;
    buffer->data[buffer->size] = 0;
    return buffer->data + buffer->size - size;
}

void ht_buffer_free(ht_buffer *buffer)
{
    if (!buffer)
        return;
    free(buffer->data);
    *buffer = (ht_buffer){0};
}

void ht_buffer_append(ht_buffer *buffer, const void *data, size_t size)
{
    uint8_t *room = extend(buffer, size);
    if (room && size)
        memcpy(room, data, size);
}

void ht_buffer_byte(ht_buffer *buffer, unsigned byte)
{
    uint8_t *room = extend(buffer, 1);
    if (room)
        *room = (uint8_t)byte;
}

void ht_buffer_u16(ht_buffer *buffer, unsigned value)
{
    ht_buffer_byte(buffer, value);
    ht_buffer_byte(buffer, value >> 8);
}

void ht_buffer_repeat(ht_buffer *buffer, unsigned byte, size_t count)
{
    uint8_t *room = extend(buffer, count);
    if (room)
        memset(room, (uint8_t)byte, count);
}

void ht_buffer_text(ht_buffer *buffer, const char *text)
{
    ht_buffer_append(buffer, text, strlen(text));
}

void ht_buffer_utf8(ht_buffer *buffer, uint32_t character)
{
    static const uint8_t LEAD[] = {0x00, 0xC0, 0xE0, 0xF0};
    int more = (character >= 0x80) + (character >= 0x800) + (character >= 0x10000);
    ht_buffer_byte(buffer, LEAD[more] | character >> 6 * more);
    while (more-- > 0)
        ht_buffer_byte(buffer, 0x80 | (character >> 6 * more & 0x3F));
}

void ht_buffer_printf(ht_buffer *buffer, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    int size = vsnprintf(NULL, 0, format, arguments);
    va_end(arguments);

    uint8_t *room = extend(buffer, size < 0 ? SIZE_MAX : (size_t)size);
    if (!room)
        return;
    va_start(arguments, format);
    (void)vsnprintf((char *)room, (size_t)size + 1, format, arguments);
    va_end(arguments);
}

void ht_buffer_truncate(ht_buffer *buffer, size_t size)
{
    if (size < buffer->size) {
        buffer->size = size;
        buffer->data[size] = 0;
    }
}

ht_result ht_buffer_result(const ht_buffer *buffer, ht_error *error)
{
    return buffer->failed ? ht_fail_memory(error) : HT_OK;
}

const char *ht_buffer_string(const ht_buffer *buffer)
{
    return buffer->data ? (const char *)buffer->data : "";
}

ht_bytes ht_buffer_bytes(const ht_buffer *buffer)
{
    return (ht_bytes){(const uint8_t *)ht_buffer_string(buffer), buffer->size};
}

void *ht_array_grow(void *array, size_t count, size_t element_size)
{
    bool is_full = (count & (count - 1)) == 0; /* capacities are powers of two */
    return is_full ? realloc(array, (count ? 2 * count : 1) * element_size) : array;
}

bool ht_bytes_start_with(ht_bytes bytes, const char *prefix)
{
    size_t size = strlen(prefix);
    return bytes.size >= size && memcmp(bytes.data, prefix, size) == 0;
}

size_t ht_bytes_run(ht_bytes bytes, uint8_t byte)
{
    size_t count = 0;
    while (count < bytes.size && bytes.data[count] == byte)
        count++;
    return count;
}

bool ht_bytes_are_padding(ht_bytes bytes)
{
    return bytes.size == 0 || ht_bytes_run(bytes, bytes.data[0]) == bytes.size;
}

uint8_t ht_bytes_sum(ht_bytes bytes)
{
    unsigned sum = 0;
    for (size_t i = 0; i < bytes.size; i++)
        sum += bytes.data[i];
    return (uint8_t)sum;
}

uint32_t ht_bytes_crc32(ht_bytes bytes)
{
    const uint32_t polynomial = 0xEDB88320; /* zlib's, reflected */
    uint32_t crc = UINT32_MAX;
    for (size_t i = 0; i < bytes.size; i++) {
        crc ^= bytes.data[i];
        for (int bit = 0; bit < 8; bit++)
            crc = crc >> 1 ^ (crc & 1 ? polynomial : 0);
    }
    return ~crc;
}
