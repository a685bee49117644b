/* /CMD load modules: records of a type, a length and a payload. */
#include "formats/containers.h"
#include "formats/letters/symbols.h"

enum {
    LOAD = 0x01,
    ENTRY = 0x02,
    END = 0x03, /* with no entry address */
    NAME = 0x05,
    LAST_TYPE = 0x1F,
    HEAD = 2,
    SECTOR_SIZE = 256,
};

typedef struct {
    uint8_t type;
    ht_bytes payload; /* as much of it as is there */
    bool is_whole;
} record;

/* With no checksums, only the heads show that reading has lost its step or run into zeros. END may
 * lack its length, but then only the rest of a sector can follow. */
static bool opens_record(ht_bytes bytes)
{
    if (bytes.size == 0 || bytes.data[0] == 0 || bytes.data[0] > LAST_TYPE)
        return false;
    if (bytes.data[0] == ENTRY)
        return bytes.size < HEAD || bytes.data[1] == 2;
    return bytes.data[0] != END || bytes.size <= SECTOR_SIZE || bytes.data[1] == 2;
}

/* Some systems put a remark of that type before the first block. */
static ht_bytes after_remark(ht_bytes input)
{
    const ht_bytes rest =
        ht_bytes_from(input, input.size > HEAD ? HEAD + (size_t)input.data[1] : 0);
    return input.size > HEAD && input.data[0] == END && rest.size > HEAD &&
                   (rest.data[0] == LOAD || rest.data[0] == NAME)
               ? rest
               : input;
}

static bool next_record(ht_bytes *rest, record *next)
{
    if (!opens_record(*rest))
        return false;
    next->type = rest->data[0];
    uint8_t length = rest->size > 1 ? rest->data[1] : 0;
    size_t size =
        next->type == LOAD ? 2 + ht_block_length((uint8_t)(length - 2)) : ht_block_length(length);
    next->payload = ht_bytes_from(*rest, HEAD);
    next->is_whole = size <= next->payload.size || next->type == END;
    next->payload.size = ht_min(next->payload.size, size);
    *rest = ht_bytes_from(*rest, HEAD + size);
    return true;
}

ht_match ht_cmd_match(ht_bytes input)
{
    size_t loads = 0, others = 0;
    input = after_remark(input);
    for (record next; next_record(&input, &next);) {
        if (next.type == ENTRY || next.type == END)
            return loads > others / 4 && next.is_whole ? HT_MATCH_PROOF : HT_MATCH_FORM;
        loads += next.type == LOAD;
        others += next.type != LOAD;
    }
    if (loads > 2 + others)
        return HT_MATCH_PROOF;
    return loads ? HT_MATCH_FORM : HT_MATCH_NONE;
}

static bool is_name(ht_bytes bytes)
{
    return bytes.size <= HT_PRIMO_NAME_SIZE && bytes.size && ht_is_printable(bytes.data[0]);
}

ht_result ht_cmd_read(ht_tape *tape, ht_bytes input, const ht_format_options *options,
                      ht_error *error)
{
    ht_code code = {.cut_short = true};
    ht_buffer name = {0};
    ht_bytes rest = after_remark(input);
    for (record next; code.cut_short && next_record(&rest, &next);) {
        if (next.type == LOAD && next.payload.size > 2)
            ht_code_add(&code, HT_PRIMO_CODE, ht_u16(next.payload.data),
                        ht_bytes_from(next.payload, 2));
        if (next.type == NAME && name.size == 0 && is_name(next.payload))
            ht_name_to_text(next.payload, ht_machine_get(options->machine)->dialect, &name);
        code.cut_short = (next.type != ENTRY && next.type != END) || !next.is_whole;
        code.has_entry = next.type == ENTRY && next.is_whole;
        code.entry = code.has_entry ? (uint16_t)ht_u16(next.payload.data) : 0;
    }
    if (code.cut_short && rest.size)
        ht_warn(options,
                "offset %zu: no /CMD record starts here, so the last %zu bytes are left out",
                input.size - rest.size, rest.size);
    code.bytes.failed |= name.failed;
    ht_result result = ht_add_code(tape, &code, ht_buffer_string(&name), options, error);
    ht_buffer_free(&name);
    return result;
}

static void put_name(const ht_file *file, ht_buffer *output)
{
    ht_buffer name = {0};
    ht_dialect dialect = ht_machine_get(file->machine)->dialect;
    output->failed |= ht_name_from_text(file->name, dialect, &name, NULL) == HT_ERROR_MEMORY;
    if (name.size) {
        size_t size = name.size < HT_NAME_SIZE ? HT_NAME_SIZE : name.size;
        ht_buffer_byte(output, NAME);
        ht_buffer_byte(output, (unsigned)size);
        ht_put_name(output, ht_buffer_bytes(&name), size);
    }
    ht_buffer_free(&name);
}

ht_result ht_cmd_write(const ht_tape *tape, const ht_format_options *options, ht_buffer *output,
                       ht_error *error)
{
    ht_code code = {0};
    ht_result result = ht_take_code(tape, options, &code, error);
    put_name(tape->files[0], output);
    for (size_t i = 0; i < code.count; i++) {
        ht_bytes bytes = ht_code_bytes(&code, i);
        for (size_t done = 0; done < bytes.size; done += HT_BLOCK_DATA_MAX) {
            size_t size = ht_min(bytes.size - done, HT_BLOCK_DATA_MAX);
            ht_buffer_byte(output, LOAD);
            ht_buffer_byte(output, (unsigned)size + 2);
            ht_buffer_u16(output, code.segments[i].address + (unsigned)done);
            ht_buffer_append(output, bytes.data + done, size);
        }
    }
    if (code.has_entry || !code.cut_short) {
        ht_buffer_byte(output, code.has_entry ? ENTRY : END);
        ht_buffer_byte(output, 2);
        ht_buffer_u16(output, code.entry);
    }
    ht_code_free(&code);
    return result;
}
