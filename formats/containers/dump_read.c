/* Reads a dump. With its labelled rows it is a record, byte for byte. Rows of addresses alone are
 * machine code, as any monitor prints it. */
#include <stdlib.h>
#include <string.h>

#include "formats/containers.h"
#include "formats/names.h"
#include "formats/text/heading.h"
#include "formats/text/line_reader.h"
#include "formats/text/unicode.h"

static const char OPENING[] = HT_HEADING_PREFIX ": dump";
static const char *const LABELS[] = {"header", "block", "sum", "other", "end", "after"};

typedef struct {
    ht_line_reader reader;
    ht_machine machine;
    ht_buffer bytes, states;
    ht_code code;
    bool is_record;
    long due; /* the address of the next row, if the last was one; else -1 */
} dump;

bool ht_is_dump(ht_bytes text)
{
    return ht_bytes_start_with(ht_trim(text), OPENING);
}

/* -1 unless it is `digits` of them. */
static long read_hex(ht_bytes word, size_t digits)
{
    long value = word.size == digits ? 0 : -1;
    for (size_t i = 0; i < digits && value >= 0; i++)
        value = ht_hex_value(word.data[i]) < 0 ? -1 : value << 4 | ht_hex_value(word.data[i]);
    return value;
}

static ht_result fail_at(const dump *d, ht_bytes line, ht_bytes word, const char *cause,
                         ht_error *error)
{
    return ht_fail(error, HT_ERROR_INPUT, "line %zu, column %zu: %s", d->reader.number,
                   (size_t)(word.data - line.data) + 1, cause);
}

static ht_result read_bytes(dump *d, ht_bytes line, ht_bytes rest, ht_error *error)
{
    for (ht_bytes word; (word = ht_take_word(&rest)).size > 0;) {
        const bool missing = word.size == 2 && ht_bytes_start_with(word, "??");
        const bool doubtful = word.size == 3 && word.data[2] == '?';
        const long value = missing ? 0 : read_hex((ht_bytes){word.data, word.size - doubtful}, 2);
        if (value < 0)
            return fail_at(d, line, word, "a byte is two hex digits, or ??", error);
        ht_buffer_byte(&d->bytes, (unsigned)value);
        ht_buffer_byte(&d->states, missing    ? HT_BYTE_MISSING
                                   : doubtful ? HT_BYTE_DOUBTFUL
                                              : HT_BYTE_READ);
    }
    return HT_OK;
}

static bool is_label(ht_bytes word)
{
    for (size_t i = 0; i < HT_COUNT(LABELS); i++)
        if (word.size == strlen(LABELS[i]) && ht_bytes_start_with(word, LABELS[i]))
            return true;
    return false;
}

static ht_result read_row(dump *d, ht_bytes line, ht_error *error)
{
    const uint8_t *remark = memchr(line.data, ';', line.size);
    const ht_bytes row =
        ht_trim((ht_bytes){line.data, remark ? (size_t)(remark - line.data) : line.size});
    if (row.size == 0 || row.data[0] == '#')
        return HT_OK;
    const uint8_t *colon = memchr(row.data, ':', row.size);
    const ht_bytes label = {row.data, colon ? (size_t)(colon - row.data) : 0};
    const long address = read_hex(label, 4);
    if (address < 0 && !is_label(label))
        return fail_at(d, line, row, "a row opens with four hex digits or a label, and a colon",
                       error);
    if (address >= 0 && d->is_record && d->due >= 0 && address != d->due)
        return ht_fail(error, HT_ERROR_INPUT,
                       "line %zu: the row before it ends at %04lXh, so there are too %s bytes",
                       d->reader.number, d->due - 1, d->due < address ? "few" : "many");
    const size_t before = d->bytes.size;
    const ht_result result = read_bytes(d, line, ht_bytes_from(row, label.size + 1), error);
    const ht_bytes added = ht_bytes_from(ht_buffer_bytes(&d->bytes), before);
    d->is_record |= address < 0;
    d->due = address < 0 ? -1 : (uint16_t)(address + (long)added.size);
    if (address >= 0)
        ht_code_join(&d->code, HT_PRIMO_CODE, (unsigned)address, added);
    return result;
}

static ht_result read_heading(dump *d, ht_bytes line, ht_error *error)
{
    ht_bytes rest = ht_bytes_from(ht_trim(line), strlen(OPENING));
    for (ht_bytes word; (word = ht_take_word(&rest)).size > 0;) {
        char name[32] = "";
        if (ht_bytes_start_with(word, "machine=") && word.size < sizeof name)
            memcpy(name, word.data + 8, word.size - 8);
        if (ht_machine_find(name, &d->machine, NULL) != HT_OK)
            return fail_at(d, line, word, "a dump's heading takes machine=NAME", error);
    }
    return HT_OK;
}

static bool note_doubts(ht_file *file)
{
    size_t count = 0, first = 0;
    for (size_t at = 0; at < file->size; at++)
        if (file->marks[at].state == HT_BYTE_DOUBTFUL && count++ == 0)
            first = at;
    return count == 0 ||
           ht_file_add_fault(file, HT_STATUS_DOUBTFUL, first, 1, "%zu of its bytes still %s a ?",
                             count, count == 1 ? "has" : "have");
}

static ht_file *make_record(const dump *d)
{
    ht_file *file = ht_file_create(d->machine, ht_buffer_bytes(&d->bytes));
    if (file)
        file->marks = calloc(file->total + 1, sizeof *file->marks);
    for (size_t at = 0; file && file->marks && at < file->total; at++)
        file->marks[at].state = d->states.data[at];
    if (file && file->marks) {
        file->unheard = true;
        file->fragment = file->marks[0].state == HT_BYTE_MISSING;
        file->kind = HT_KIND_SYSTEM;
        if (ht_file_parse(file, NULL) == HT_OK && note_doubts(file))
            return file;
    }
    ht_file_destroy(file);
    return NULL;
}

static ht_result finish(dump *d, ht_tape *tape, ht_format_options options, ht_error *error)
{
    if (d->bytes.failed || d->states.failed)
        return ht_fail_memory(error);
    if (d->is_record)
        return ht_tape_adopt(tape, make_record(d), error);
    const ht_bytes states = ht_buffer_bytes(&d->states);
    if (ht_bytes_run(states, HT_BYTE_READ) < states.size)
        return ht_fail(error, HT_ERROR_INPUT,
                       "it has a ?, and no checksums to go by; fill those bytes in");
    options.machine = d->machine;
    return ht_add_code(tape, &d->code, NULL, &options, error);
}

ht_result ht_dump_read(ht_tape *tape, ht_bytes input, const ht_format_options *options,
                       ht_error *error)
{
    ht_buffer text = {0};
    ht_result result = ht_text_decode(input, options, &text, error);
    dump d = {.reader.text = ht_buffer_bytes(&text),
              .machine = options->machine ? options->machine : HT_MACHINE_HT,
              .due = -1};
    for (ht_bytes line; result == HT_OK && ht_next_line(&d.reader, &line);)
        result = ht_is_dump(line) ? read_heading(&d, line, error) : read_row(&d, line, error);
    if (result == HT_OK)
        result = finish(&d, tape, *options, error);
    ht_code_free(&d.code);
    ht_buffer_free(&d.bytes);
    ht_buffer_free(&d.states);
    ht_buffer_free(&text);
    return result;
}
