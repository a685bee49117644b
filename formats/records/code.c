#include "formats/records/code.h"

#include <stdlib.h>
#include <string.h>

void ht_code_add(ht_code *code, uint8_t type, unsigned address, ht_bytes bytes)
{
    if (bytes.size == 0)
        return;
    size_t at = code->bytes.size;
    ht_buffer_append(&code->bytes, bytes.data, bytes.size);
    ht_segment *segments =
        code->bytes.failed ? NULL : ht_array_grow(code->segments, code->count, sizeof *segments);
    if (!segments) {
        code->bytes.failed = true;
        return;
    }
    code->segments = segments;
    segments[code->count++] = (ht_segment){type, address, at, bytes.size, 0};
}

void ht_code_join(ht_code *code, uint8_t type, unsigned address, ht_bytes bytes)
{
    ht_segment *last = code->count ? &code->segments[code->count - 1] : NULL;
    if (!last || last->type != type || last->address + last->size != address) {
        ht_code_add(code, type, address, bytes);
        return;
    }
    ht_buffer_append(&code->bytes, bytes.data, bytes.size);
    last->size = code->bytes.size - last->at;
}

ht_bytes ht_code_bytes(const ht_code *code, size_t index)
{
    return (ht_bytes){code->bytes.data + code->segments[index].at, code->segments[index].size};
}

void ht_code_free(ht_code *code)
{
    ht_buffer_free(&code->bytes);
    free(code->segments);
    *code = (ht_code){0};
}

static void take_block(ht_code *code, const ht_file *file, const ht_part *part)
{
    const uint8_t *block = file->bytes + part->offset;
    ht_records records = ht_machine_get(file->machine)->records;
    uint8_t type = records == HT_RECORDS_PRIMO ? block[0] : HT_PRIMO_CODE;
    size_t head = records == HT_RECORDS_PRIMO ? HT_PRIMO_BLOCK_HEAD : HT_SYSTEM_BLOCK_HEAD;
    if (part->number == HT_NO_NUMBER || !ht_primo_is_block(type) || part->size <= head)
        return;

    size_t size = part->size - head;
    if (records == HT_RECORDS_LEVEL1)
        size -= file->has_end;
    else
        size = ht_min(size, ht_block_length(block[records == HT_RECORDS_PRIMO ? 4 : 1]));
    size_t count = code->count;
    ht_code_add(code, type, part->number, (ht_bytes){block + head, size});
    if (code->count > count)
        code->segments[count].origin = part->offset + head;
}

/* Where in the file the entry address lies; 0 if it has none. */
static size_t find_entry(const ht_code *code, const ht_file *file)
{
    ht_records records = ht_machine_get(file->machine)->records;
    if (records == HT_RECORDS_LEVEL1) {
        const ht_segment *all = code->segments;
        bool covers = code->count && all->address <= HT_LEVEL1_RETURN &&
                      all->address + all->size >= HT_LEVEL1_RETURN + 2;
        return covers ? all->origin + HT_LEVEL1_RETURN - all->address : 0;
    }
    if (!file->has_end)
        return 0;
    if (records != HT_RECORDS_PRIMO)
        return file->size - 2;
    const ht_part *trailer = &file->parts[file->part_count - 1];
    bool starts = trailer->sound && file->bytes[trailer->offset] == HT_PRIMO_AUTOSTART_END;
    return starts ? trailer->offset + 2 : 0;
}

ht_result ht_code_from_file(ht_code *code, const ht_file *file, ht_error *error)
{
    for (size_t i = 0; i < file->part_count; i++)
        take_block(code, file, &file->parts[i]);
    size_t entry = find_entry(code, file);
    code->has_entry = entry && ht_file_byte_state(file, entry) != HT_BYTE_MISSING &&
                      ht_file_byte_state(file, entry + 1) != HT_BYTE_MISSING;
    code->entry = code->has_entry ? (uint16_t)ht_u16(file->bytes + entry) : 0;
    code->cut_short = !file->has_end;
    return ht_buffer_result(&code->bytes, error);
}

void ht_code_load(const ht_code *code, ht_memory *memory)
{
    memset(memory->bytes, 0, sizeof memory->bytes);
    memset(memory->offsets, 0xFF, sizeof memory->offsets);
    memory->entry = code->has_entry ? code->entry : -1;
    for (size_t i = 0; i < code->count; i++) {
        const ht_segment *segment = &code->segments[i];
        for (size_t k = 0; segment->type == HT_PRIMO_CODE && k < segment->size; k++) {
            uint16_t address = (uint16_t)(segment->address + k);
            memory->bytes[address] = code->bytes.data[segment->at + k];
            memory->offsets[address] = (int32_t)(segment->origin + k);
        }
    }
}

unsigned ht_code_flatten(const ht_code *code, ht_buffer *output)
{
    ht_memory *memory = malloc(sizeof *memory);
    if (!memory) {
        output->failed = true;
        return 0;
    }
    ht_code_load(code, memory);
    unsigned low = 0, end = sizeof memory->bytes;
    while (end > 0 && memory->offsets[end - 1] < 0)
        end--;
    while (low < end && memory->offsets[low] < 0)
        low++;
    ht_buffer_append(output, memory->bytes + low, end - low);
    free(memory);
    return low;
}
