/* A file with blocks as text that can be mended: every byte of the record, in order.
 *
 *     block: 3C 00 00 61            ; 256 bytes for 6100h
 *     6100: 3E 01 ?? ?? C9? ...
 *         ; 6100  ld a,1
 *     sum: 5A                       ; the bytes give 7F
 */
#include <stdlib.h>
#include <string.h>

#include "formats/containers.h"
#include "formats/text/guesses.h"
#include "formats/text/heading.h"
#include "formats/z80/disassemble.h"
#include "formats/z80/trace.h"

enum {
    BYTES_PER_ROW = 16
};

typedef struct {
    const ht_file *file;
    const ht_z80_map *map;
    ht_buffer *out;
} dumper;

static void put_bytes(const dumper *d, size_t from, size_t to)
{
    for (size_t at = from; at < to; at++) {
        const ht_byte_state state = ht_file_byte_state(d->file, at);
        ht_buffer_printf(d->out, state == HT_BYTE_MISSING ? " ??" : " %02X", d->file->bytes[at]);
        ht_buffer_text(d->out, state == HT_BYTE_DOUBTFUL ? "?" : "");
    }
}

static void put_guesses(const dumper *d, size_t from, size_t to)
{
    for (const ht_guess *g = d->file->guesses; g && g < d->file->guesses + d->file->guess_count;
         g++) {
        if (g->offset < from || g->offset >= to)
            continue;
        ht_buffer_printf(d->out, "    ; check %s: ", g->where);
        ht_put_readings(d->out, g);
        ht_buffer_byte(d->out, '\n');
    }
}

static void put_labelled(const dumper *d, const char *label, size_t from, size_t to)
{
    for (size_t at = from; at < to; at += BYTES_PER_ROW) {
        ht_buffer_printf(d->out, "%s:", label);
        put_bytes(d, at, ht_min(at + BYTES_PER_ROW, to));
        ht_buffer_byte(d->out, '\n');
    }
    put_guesses(d, from, to);
}

static void put_instructions(const dumper *d, size_t from, size_t to, unsigned address)
{
    for (size_t at = from; at < to; at++, address = (uint16_t)(address + 1)) {
        if (d->map->memory->offsets[address] != (int32_t)at ||
            d->map->roles[address] != HT_Z80_OPCODE)
            continue;
        ht_buffer_printf(d->out, "    ; %04X  ", address);
        ht_z80_put_plain(d->out, d->map, (int32_t)address);
        ht_buffer_byte(d->out, '\n');
    }
}

static size_t count_close_calls(const ht_file *file, const ht_part *part)
{
    size_t count = 0;
    for (const ht_guess *g = file->guesses; g && g < file->guesses + file->guess_count; g++)
        count += g->offset - part->offset < part->size && g->readings->chance < 0.9;
    return count;
}

static void put_block(const dumper *d, const ht_part *part, const ht_segment *segment)
{
    const size_t from = segment->origin, to = from + segment->size;
    ht_buffer_printf(d->out, "\n; %zu bytes for %04Xh%s\n", segment->size, segment->address,
                     part->sound ? "" : ", which do not meet their checksum");
    if (part->sound && count_close_calls(d->file, part) > 1)
        ht_buffer_text(
            d->out, "; The guesses were chosen to meet the checksum, so it is no proof of them.\n"
                    "; If one is wrong, so is another: correct both.\n");
    put_labelled(d, "block", part->offset, from);
    for (size_t at = from; at < to; at += BYTES_PER_ROW) {
        const unsigned address = (uint16_t)(segment->address + at - from);
        const size_t end = ht_min(at + BYTES_PER_ROW, to);
        ht_buffer_printf(d->out, "%04X:", address);
        put_bytes(d, at, end);
        ht_buffer_byte(d->out, '\n');
        put_guesses(d, at, end);
        put_instructions(d, at, end, address);
    }
    put_labelled(d, "sum", to, ht_min(to + 1, part->offset + part->size));
}

static void put_all(const dumper *d, const ht_code *code)
{
    const ht_file *file = d->file;
    ht_buffer_printf(d->out, HT_HEADING_PREFIX ": dump machine=%s\n",
                     ht_machine_name(file->machine));
    ht_write_damage_notes(file, ";", false, d->out);
    ht_buffer_text(d->out,
                   "; ?? is a byte that is missing, and 3E? one that is in doubt. Type the right\n"
                   "; byte in its place, without a ?. What follows a ; is only a remark.\n");
    size_t done = 0;
    for (const ht_segment *s = code->segments; s && s < code->segments + code->count; s++) {
        const ht_part *part = ht_file_part_at(file, s->origin);
        put_labelled(d, done == 0 ? "header" : "other", done, part->offset);
        put_block(d, part, s);
        done = ht_min(s->origin + s->size + 1, part->offset + part->size);
    }
    ht_buffer_byte(d->out, '\n');
    put_labelled(d, file->has_end ? "end" : "other", done, file->size);
    put_labelled(d, "after", file->size, file->total);
}

ht_result ht_dump_write(const ht_tape *tape, const ht_format_options *options, ht_buffer *output,
                        ht_error *error)
{
    const ht_file *file = tape->files[0];
    if (!file->has_checksums)
        return ht_refuse_kind(tape, 0, options->format, error);
    ht_code code = {0};
    ht_memory *memory = malloc(sizeof *memory);
    ht_z80_map *map = NULL;
    if (memory && ht_code_from_file(&code, file, NULL) == HT_OK) {
        ht_code_load(&code, memory);
        map = ht_z80_trace(memory, file);
    }
    if (map)
        put_all(&(dumper){file, map, output}, &code);
    output->failed |= !map;
    free(map);
    free(memory);
    ht_code_free(&code);
    return HT_OK;
}
