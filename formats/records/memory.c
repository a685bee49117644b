/* What a file leaves in memory. */
#include "formats/records/lines.h"

static void store(ht_memory *memory, unsigned address, unsigned byte, size_t origin)
{
    memory->bytes[(uint16_t)address] = (uint8_t)byte;
    memory->offsets[(uint16_t)address] = origin == HT_NO_ORIGIN ? -1 : (int32_t)origin;
}

/* Copies the program to `start`, then rebuilds the links as CLOAD does. */
static void load_program(const ht_lines *lines, size_t first, unsigned start, ht_memory *memory)
{
    for (size_t at = first; at < lines->bytes.size; at++)
        store(memory, start + (unsigned)(at - first), lines->bytes.data[at],
              ht_lines_origin(lines, at));
    for (size_t i = 0; i < lines->count; i++) {
        const ht_line *line = &lines->lines[i];
        size_t at = line->at - line->head;
        unsigned address = start + (unsigned)(at - first);
        unsigned link = address + (unsigned)(line->head + line->size) + 1;
        if (line->head == HT_BASIC_LINE_HEAD) {
            store(memory, address, link, ht_lines_origin(lines, at));
            store(memory, address + 1, link >> 8, ht_lines_origin(lines, at + 1));
        }
    }
}

ht_result ht_file_memory(const ht_file *file, ht_memory *memory, ht_error *error)
{
    const ht_machine_info *machine = ht_machine_get(file->machine);
    if (file->kind != HT_KIND_SYSTEM && file->kind != HT_KIND_BASIC)
        return ht_fail(error, HT_ERROR_CANNOT_HOLD, "a file of kind %s has no place in memory",
                       ht_kind_name(file->kind));
    ht_code code = {0};
    ht_lines lines = {0};
    ht_result result = file->has_checksums ? ht_code_from_file(&code, file, error) : HT_OK;
    ht_code_load(&code, memory);
    if (result == HT_OK && file->kind == HT_KIND_BASIC && machine->records != HT_RECORDS_LEVEL1) {
        result = ht_lines_from_file(&lines, file, error);
        if (result == HT_OK)
            load_program(&lines, ht_basic_header_size(machine), machine->basic_start, memory);
    }
    ht_code_free(&code);
    ht_lines_free(&lines);
    return result;
}

bool ht_file_region(const ht_file *file, size_t index, ht_region *region)
{
    ht_code code = {0};
    size_t count = 0;
    const bool has_blocks = file->has_checksums && ht_code_from_file(&code, file, NULL) == HT_OK;
    for (size_t i = 0; has_blocks && i < code.count && count <= index + 1; i++) {
        const ht_segment *own = &code.segments[i], *last = own - (i > 0);
        const bool adjoins =
            i > 0 && own->type == last->type &&
            (own->type == HT_PRIMO_DATA || own->address == last->address + last->size);
        count += !adjoins;
        if (count == index + 1 && !adjoins)
            *region = (ht_region){file->machine == HT_MACHINE_LEVEL1 ? file->kind
                                                                     : ht_primo_kind(own->type),
                                  own->address, 0};
        if (count == index + 1)
            region->size += own->size;
    }
    ht_code_free(&code);
    return count > index;
}
