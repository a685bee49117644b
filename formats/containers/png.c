/* A PRIMO's screen as a picture: 256 by 192 points, one bit each. */
#include <string.h>

#include "formats/containers.h"

enum {
    WIDTH = 256,
    HEIGHT = 192,
    ROW = WIDTH / 8,
    SCREEN_SIZE = ROW * HEIGHT,
    SCREEN_IN_BANK = 0x2800, /* the screen ends where memory does, at the end of a 16K bank */
};

static void put_u32(ht_buffer *out, uint32_t value)
{
    for (int shift = 24; shift >= 0; shift -= 8)
        ht_buffer_byte(out, value >> shift);
}

/* Takes over `chunk`, which opens with its type. */
static void put_chunk(ht_buffer *out, ht_buffer *chunk)
{
    put_u32(out, (uint32_t)chunk->size - 4);
    ht_buffer_append(out, chunk->data, chunk->size);
    put_u32(out, ht_bytes_crc32(ht_buffer_bytes(chunk)));
    out->failed |= chunk->failed;
    ht_buffer_free(chunk);
}

/* A zlib stream of one stored block. Each row opens with 0, for no filter. */
static void put_rows(ht_buffer *chunk, const uint8_t *screen)
{
    const unsigned size = (ROW + 1) * HEIGHT;
    uint32_t low = 1, high = 0;
    ht_buffer_append(chunk, "\x78\x01\x01", 3);
    ht_buffer_u16(chunk, size);
    ht_buffer_u16(chunk, ~size);
    for (unsigned i = 0; i < size; i++) {
        const unsigned column = i % (ROW + 1);
        const uint8_t byte = column ? screen[i / (ROW + 1) * ROW + column - 1] : 0;
        ht_buffer_byte(chunk, byte);
        low = (low + byte) % 65521;
        high = (high + low) % 65521;
    }
    put_u32(chunk, high << 16 | low);
}

static bool draw(const ht_code *code, uint8_t *screen)
{
    bool drawn = false;
    for (const ht_segment *s = code->segments; s && s < code->segments + code->count; s++) {
        const size_t at =
            s->address < SCREEN_SIZE ? s->address : (s->address - SCREEN_IN_BANK) & 0x3FFF;
        if (s->type != HT_PRIMO_SCREEN || at >= SCREEN_SIZE)
            continue;
        memcpy(screen + at, code->bytes.data + s->at, ht_min(s->size, SCREEN_SIZE - at));
        drawn = true;
    }
    return drawn;
}

ht_result ht_png_write(const ht_tape *tape, const ht_format_options *options, ht_buffer *output,
                       ht_error *error)
{
    ht_code code = {0};
    uint8_t screen[SCREEN_SIZE] = {0};
    const ht_file *file = tape->files[0];
    const ht_result result = file->has_checksums ? ht_code_from_file(&code, file, error) : HT_OK;
    const bool drawn = result == HT_OK && draw(&code, screen);
    ht_code_free(&code);
    if (!drawn)
        return result == HT_OK ? ht_refuse_kind(tape, 0, options->format, error) : result;
    ht_buffer chunk = {0};
    ht_buffer_text(output, "\x89PNG\r\n\x1A\n");
    ht_buffer_text(&chunk, "IHDR");
    put_u32(&chunk, WIDTH);
    put_u32(&chunk, HEIGHT);
    ht_buffer_append(&chunk, "\1\0\0\0", 5); /* one bit of grey */
    put_chunk(output, &chunk);
    ht_buffer_text(&chunk, "IDAT");
    put_rows(&chunk, screen);
    put_chunk(output, &chunk);
    ht_buffer_text(&chunk, "IEND");
    put_chunk(output, &chunk);
    return HT_OK;
}

ht_result ht_png_read(ht_tape *tape, ht_bytes input, const ht_format_options *options,
                      ht_error *error)
{
    (void)tape, (void)input, (void)options;
    return ht_fail(error, HT_ERROR_UNKNOWN, "pictures are only written");
}
