/* Making records. */
#include <string.h>

#include "formats/records/code.h"

void ht_put_name(ht_buffer *output, ht_bytes name, size_t size)
{
    ht_buffer_append(output, name.data, ht_min(name.size, size));
    ht_buffer_repeat(output, ' ', size - ht_min(name.size, size));
}

void ht_put_csave(ht_buffer *output, const ht_machine_info *machine, ht_bytes name,
                  ht_bytes program)
{
    ht_buffer_repeat(output, HT_BASIC_HEADER, ht_basic_header_size(machine) - 1);
    ht_put_name(output, name, 1);
    ht_buffer_append(output, program.data, program.size);
}

static uint8_t sum_since(const ht_buffer *output, size_t offset)
{
    return ht_bytes_sum(ht_bytes_from(ht_buffer_bytes(output), offset));
}

static void put_system(ht_buffer *output, const ht_code *code, ht_bytes name)
{
    ht_buffer_byte(output, HT_SYSTEM_HEADER);
    ht_put_name(output, name, HT_NAME_SIZE);
    for (size_t i = 0; i < code->count; i++) {
        ht_bytes bytes = ht_code_bytes(code, i);
        for (size_t done = 0; done < bytes.size; done += HT_BLOCK_DATA_MAX) {
            size_t size = ht_min(bytes.size - done, HT_BLOCK_DATA_MAX);
            ht_buffer_byte(output, HT_SYSTEM_BLOCK);
            ht_buffer_byte(output, (unsigned)size);
            size_t summed = output->size;
            ht_buffer_u16(output, code->segments[i].address + (unsigned)done);
            ht_buffer_append(output, bytes.data + done, size);
            ht_buffer_byte(output, sum_since(output, summed));
        }
    }
    if (!code->cut_short) {
        ht_buffer_byte(output, HT_SYSTEM_END);
        ht_buffer_u16(output,
                      code->has_entry || !code->count ? code->entry : code->segments[0].address);
    }
}

/* Returns where the record's sum starts. */
static size_t open_primo_record(ht_buffer *output, uint8_t type, size_t index)
{
    ht_buffer_byte(output, type);
    size_t summed = output->size;
    ht_buffer_byte(output, ht_primo_record_number(index));
    return summed;
}

static void put_primo_header(ht_buffer *output, uint8_t type, ht_bytes name)
{
    size_t summed = open_primo_record(output, type, 0);
    ht_buffer_byte(output, HT_PRIMO_NAME_SIZE);
    ht_put_name(output, name, HT_PRIMO_NAME_SIZE);
    ht_buffer_byte(output, sum_since(output, summed));
}

static bool is_all(const ht_code *code, uint8_t type)
{
    for (size_t i = 0; i < code->count; i++)
        if (code->segments[i].type != type)
            return false;
    return code->count > 0;
}

static uint8_t primo_trailer(const ht_code *code)
{
    if (is_all(code, HT_PRIMO_DATA))
        return HT_PRIMO_DATA_END;
    if (code->has_entry)
        return HT_PRIMO_AUTOSTART_END;
    return is_all(code, HT_PRIMO_SCREEN) ? HT_PRIMO_SCREEN_END : HT_PRIMO_PROGRAM_END;
}

static void put_primo(ht_buffer *output, const ht_code *code, ht_bytes name)
{
    uint8_t trailer = primo_trailer(code);
    bool is_data = trailer == HT_PRIMO_DATA_END;
    size_t index = 1;
    put_primo_header(output, is_data ? HT_PRIMO_DATA_HEADER : HT_PRIMO_PROGRAM_HEADER, name);
    for (size_t i = 0; i < code->count; i++) {
        ht_bytes bytes = ht_code_bytes(code, i);
        for (size_t done = 0, size; done < bytes.size; done += size) {
            /* SAVE writes the short block first; PRINT# cannot know it until the end. */
            size_t rest = bytes.size - done;
            size = is_data ? ht_min(rest, HT_BLOCK_DATA_MAX) : ht_block_length((uint8_t)rest);
            size_t summed = open_primo_record(output, code->segments[i].type, index++);
            ht_buffer_u16(output, is_data ? 0 : code->segments[i].address + (unsigned)done);
            ht_buffer_byte(output, (unsigned)size);
            ht_buffer_append(output, bytes.data + done, size);
            ht_buffer_byte(output, sum_since(output, summed));
        }
    }
    if (code->cut_short)
        return;
    size_t summed = open_primo_record(output, trailer, index);
    if (trailer == HT_PRIMO_AUTOSTART_END)
        ht_buffer_u16(output, code->entry);
    ht_buffer_byte(output, sum_since(output, summed));
}

void ht_put_level1(ht_buffer *output, unsigned start, ht_bytes bytes)
{
    unsigned end = start + (unsigned)bytes.size;
    const uint8_t head[] = {(uint8_t)(start >> 8), (uint8_t)start, (uint8_t)(end >> 8),
                            (uint8_t)end};
    ht_buffer_append(output, head, sizeof head);
    ht_buffer_append(output, bytes.data, bytes.size);
    ht_buffer_byte(output, 0x100U - ht_bytes_sum(bytes));
}

/* Level I loads one stretch of memory, and starts it only if that covers the return address. */
static ht_result put_level1_code(ht_buffer *output, const ht_code *code, ht_error *error)
{
    const uint8_t entry[] = {(uint8_t)code->entry, (uint8_t)(code->entry >> 8)};
    ht_buffer flat = {0}, image = {0};
    unsigned start = ht_code_flatten(code, &flat);
    if (start > HT_LEVEL1_RETURN + 1 && code->has_entry) {
        ht_buffer_append(&image, entry, sizeof entry);
        ht_buffer_repeat(&image, 0, start - HT_LEVEL1_RETURN - sizeof entry);
        start = HT_LEVEL1_RETURN;
    }
    ht_buffer_append(&image, flat.data, flat.size);
    ht_bytes rest = ht_bytes_from(ht_buffer_bytes(&image), HT_LEVEL1_RETURN - start);

    ht_result result = HT_OK;
    if (flat.failed || image.failed)
        result = ht_fail_memory(error);
    else if (start + image.size > UINT16_MAX)
        result = ht_fail(error, HT_ERROR_CANNOT_HOLD, "a Level I record must end below FFFFh");
    else if (code->has_entry && (rest.size < 2 || memcmp(rest.data, entry, sizeof entry) != 0))
        result = ht_fail(error, HT_ERROR_CANNOT_HOLD,
                         "Level I starts code by the address at 41FEh, which this code, loading "
                         "from %04Xh, leaves no way to set",
                         start);
    ht_put_level1(output, start, ht_buffer_bytes(&image));
    ht_buffer_truncate(output, output->size - code->cut_short);
    ht_buffer_free(&flat);
    ht_buffer_free(&image);
    return result;
}

ht_result ht_code_to_file(const ht_code *code, ht_machine machine, ht_bytes name, ht_file **file,
                          ht_error *error)
{
    ht_records records = ht_machine_get(machine)->records;
    ht_buffer output = {.failed = code->bytes.failed};
    ht_result result = HT_OK;
    if (records == HT_RECORDS_PRIMO)
        put_primo(&output, code, name);
    else if (records == HT_RECORDS_LEVEL1)
        result = put_level1_code(&output, code, error);
    else
        put_system(&output, code, name);
    if (result != HT_OK) {
        ht_buffer_free(&output);
        return result;
    }
    *file = ht_record_finish(machine, &output);
    return *file ? HT_OK : ht_fail_memory(error);
}
