/* Intel HEX: lines of a colon, then count, address, type, data and checksum in hex digits. */
#include "formats/containers.h"
#include "formats/text/line_reader.h"
#include "formats/text/unicode.h"

enum {
    DATA,
    END,
    SEGMENT_BASE,
    SEGMENT_ENTRY,
    LINEAR_BASE,
    LINEAR_ENTRY,
};

enum {
    HEAD = 4,
    BYTES_PER_LINE = 16,
    LINES_TO_JUDGE = 20,
};

typedef struct {
    uint8_t bytes[HEAD + UINT8_MAX + 1];
    size_t size;
    size_t column; /* where reading stopped */
} record;

typedef struct {
    ht_code code;
    uint64_t base;
} loader;

static unsigned big_endian(const uint8_t *bytes)
{
    return (unsigned)bytes[0] << 8 | bytes[1];
}

/* Returns what is wrong with the line, or NULL. */
static const char *read_record(ht_bytes line, record *next)
{
    ht_bytes digits = ht_trim(line);
    *next = (record){.column = (size_t)(digits.data - line.data) + 1};
    if (digits.data[0] != ':')
        return "a record must start with a colon";
    size_t count = 0;
    for (size_t i = 1; i < digits.size && digits.data[i] != ';'; i++) {
        int value = ht_hex_value(digits.data[i]);
        next->column++;
        if (digits.data[i] == ' ' || digits.data[i] == '\t')
            continue;
        if (value < 0)
            return "this is no hex digit";
        if (count == 2 * sizeof next->bytes)
            return "the record is too long";
        next->bytes[count / 2] = (uint8_t)(next->bytes[count / 2] << 4 | value);
        count++;
    }
    next->size = count / 2;
    if (count % 2 || next->size != HEAD + next->bytes[0] + 1U)
        return "the record's length is not what its count says";
    return ht_bytes_sum((ht_bytes){next->bytes, next->size}) ? "the checksum is wrong" : NULL;
}

bool ht_hex_is_in(ht_bytes text)
{
    ht_line_reader reader = {.text = text};
    record next;
    ht_bytes line;
    for (int i = 0; i < LINES_TO_JUDGE && ht_next_line(&reader, &line); i++)
        if (!read_record(line, &next))
            return true;
    return false;
}

static const char *set_entry(ht_code *code, uint64_t entry)
{
    code->has_entry = true;
    code->entry = (uint16_t)entry;
    return entry > UINT16_MAX ? "the entry address lies beyond a Z80's 64 KiB" : NULL;
}

static const char *obey(loader *state, const record *next)
{
    static const size_t SIZES[] = {0, 0, 2, 4, 2, 4};
    ht_bytes data = {next->bytes + HEAD, next->bytes[0]};
    unsigned address = big_endian(next->bytes + 1), type = next->bytes[3];
    if (type >= HT_COUNT(SIZES) || (type != DATA && data.size != SIZES[type]))
        return "this is no known type of record";
    if (type == DATA && data.size) {
        if (state->base + address + data.size > UINT16_MAX + 1U)
            return "the data lies beyond a Z80's 64 KiB";
        ht_code_join(&state->code, HT_PRIMO_CODE, (unsigned)state->base + address, data);
    } else if (type == DATA || type == END) { /* CP/M's assemblers end with empty data */
        state->code.cut_short = false;
        if (address && !state->code.has_entry)
            return set_entry(&state->code, address);
    } else {
        uint64_t high = (uint64_t)big_endian(data.data) << (type < LINEAR_BASE ? 4 : 16);
        if (data.size > 2)
            return set_entry(&state->code, high + big_endian(data.data + 2));
        state->base = high;
    }
    return NULL;
}

/* A first record that has lost its colon must not pass for a title. */
static bool is_meant_as_record(ht_bytes line)
{
    size_t digits = 0;
    while (digits < line.size && ht_hex_value(line.data[line.size - 1 - digits]) >= 0)
        digits++;
    return line.data[0] == ':' || digits >= 2 * (size_t)(HEAD + 1);
}

static ht_result load(loader *state, ht_bytes text, const ht_format_options *options,
                      ht_error *error)
{
    ht_line_reader reader = {.text = text};
    bool has_begun = false, has_warned = false;
    for (ht_bytes line; ht_next_line(&reader, &line);) {
        uint8_t first = ht_trim(line).data[0];
        if (first == ';' || first == '#')
            continue;
        if (!is_meant_as_record(ht_trim(line)) && (!has_begun || !state->code.cut_short)) {
            if (!has_warned)
                ht_warn(options, "line %zu: text outside the records is left out", reader.number);
            has_warned = true;
            continue;
        }
        record next;
        const char *cause = read_record(line, &next);
        if (!cause && !state->code.cut_short && next.bytes[0])
            cause = "a record follows the end record";
        cause = cause ? cause : obey(state, &next);
        if (cause)
            return ht_fail(error, HT_ERROR_INPUT, "line %zu, column %zu: %s", reader.number,
                           next.column, cause);
        has_begun = true;
    }
    if (state->code.cut_short && has_begun)
        ht_warn(options, "line %zu: the text stops without the end record, :00000001FF",
                reader.number);
    return HT_OK;
}

ht_result ht_hex_read(ht_tape *tape, ht_bytes input, const ht_format_options *options,
                      ht_error *error)
{
    loader state = {.code.cut_short = true};
    ht_buffer text = {0};
    ht_result result =
        ht_text_decode(input, &(ht_format_options){.encoding = HT_ENCODING_RAW}, &text, error);
    if (result == HT_OK)
        result = load(&state, ht_buffer_bytes(&text), options, error);
    if (result == HT_OK)
        result = ht_add_code(tape, &state.code, NULL, options, error);
    ht_code_free(&state.code);
    ht_buffer_free(&text);
    return result;
}

static void put_record(ht_buffer *output, unsigned type, unsigned address, ht_bytes data)
{
    unsigned sum = (unsigned)data.size + (address >> 8) + address + type + ht_bytes_sum(data);
    ht_buffer_printf(output, ":%02zX%04X%02X", data.size, address, type);
    for (size_t i = 0; i < data.size; i++)
        ht_buffer_printf(output, "%02X", data.data[i]);
    ht_buffer_printf(output, "%02X\n", (uint8_t)(0 - sum));
}

ht_result ht_hex_write(const ht_tape *tape, const ht_format_options *options, ht_buffer *output,
                       ht_error *error)
{
    ht_code code = {0};
    ht_result result = ht_take_code(tape, options, &code, error);
    for (size_t i = 0; i < code.count; i++) {
        uint16_t address = (uint16_t)code.segments[i].address;
        for (ht_bytes rest = ht_code_bytes(&code, i); rest.size;) {
            size_t size = ht_min(ht_min(rest.size, BYTES_PER_LINE), UINT16_MAX + 1U - address);
            put_record(output, DATA, address, (ht_bytes){rest.data, size});
            rest = ht_bytes_from(rest, size);
            address = (uint16_t)(address + size);
        }
    }
    /* The end record carries the entry address, as from 8-bit assemblers; there 0 means none. */
    static const uint8_t ZERO[4] = {0};
    if (code.has_entry && code.entry == 0)
        put_record(output, SEGMENT_ENTRY, 0, (ht_bytes){ZERO, sizeof ZERO});
    if (code.has_entry || !code.cut_short)
        put_record(output, END, code.entry, (ht_bytes){ZERO, 0});
    ht_code_free(&code);
    return result;
}
