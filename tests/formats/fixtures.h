/* What the tests of formats/ share. */
#ifndef HTTAPE_TESTS_FORMATS_FIXTURES_H
#define HTTAPE_TESTS_FORMATS_FIXTURES_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "formats/records/lines.h"

#define BYTES(literal) ((ht_bytes){(const uint8_t *)(literal), sizeof(literal) - 1})
#define OPTIONS(...) ((ht_format_options){__VA_ARGS__})
#define DEFAULTS OPTIONS(.format = HT_FORMAT_AUTO)

/* "ABC", which loads 01 02 03 at 7000h; and 10 END, named A. */
#define SYSTEM_ABC "UABC   <\x03\x00\x70\x01\x02\x03\x76x\x00\x70"
#define BASIC_END "\xD3\xD3\xD3\x41\xEF\x42\x0A\x00\x80\x00\x00\x00"

/* What the helpers return lives until the test ends. */
static struct {
    ht_tape *tapes[256];
    ht_buffer buffers[256];
    size_t tape_count, buffer_count;
    ht_buffer warnings;
    uint64_t seed;
} kept;

static inline int release(void **state)
{
    (void)state;
    while (kept.tape_count)
        ht_tape_destroy(kept.tapes[--kept.tape_count]);
    while (kept.buffer_count)
        ht_buffer_free(&kept.buffers[--kept.buffer_count]);
    ht_buffer_free(&kept.warnings);
    return 0;
}

#define TEST(function) cmocka_unit_test_teardown(function, release)

static inline ht_tape *new_tape(void)
{
    assert_true(kept.tape_count < HT_COUNT(kept.tapes));
    return kept.tapes[kept.tape_count++] = ht_tape_create();
}

static inline ht_buffer *new_buffer(void)
{
    assert_true(kept.buffer_count < HT_COUNT(kept.buffers));
    return &kept.buffers[kept.buffer_count++];
}

static inline unsigned random_below(size_t limit)
{
    kept.seed = kept.seed * 6364136223846793005U + 1442695040888963407U; /* Knuth's MMIX */
    return (unsigned)((kept.seed >> 33) % limit);
}

static inline ht_bytes text_bytes(const char *text)
{
    return (ht_bytes){(const uint8_t *)text, strlen(text)};
}

static inline void keep_warning(void *context, const char *message)
{
    ht_buffer_printf(context, "%s\n", message);
}

static inline ht_format_options with_warnings(ht_format_options options)
{
    options.warn = keep_warning;
    options.context = &kept.warnings;
    return options;
}

#define assert_contains(text, part) check_contains(text, part, __FILE__, __LINE__)
#define assert_warned(part) assert_contains(ht_buffer_string(&kept.warnings), part)

static inline void check_contains(const char *text, const char *part, const char *file, int line)
{
    if (!strstr(text, part))
        fail_msg("%s:%d: \"%s\" is not in \"%s\"", file, line, part, text);
}

static inline bool same_bytes(ht_bytes left, ht_bytes right)
{
    return left.size == right.size && memcmp(left.data, right.data, left.size) == 0;
}

#define assert_bytes(got, wanted)                                                                  \
    do {                                                                                           \
        ht_bytes got_ = (got), wanted_ = (wanted);                                                 \
        assert_int_equal(got_.size, wanted_.size);                                                 \
        assert_memory_equal(got_.data, wanted_.data, got_.size);                                   \
    } while (0)

static inline ht_tape *read_tape(ht_bytes input, ht_format_options options)
{
    ht_tape *tape = new_tape();
    ht_error error;
    options = with_warnings(options);
    if (ht_tape_read(tape, input, &options, &error) != HT_OK)
        fail_msg("%s", error.message);
    return tape;
}

static inline ht_file *read_file(ht_bytes input, ht_format_options options)
{
    ht_tape *tape = read_tape(input, options);
    assert_int_equal(tape->count, 1);
    return tape->files[0];
}

static inline void assert_refused(ht_bytes input, ht_format_options options, ht_result result,
                                  const char *message)
{
    ht_tape *tape = new_tape();
    ht_error error = {""};
    ht_result got = ht_tape_read(tape, input, &options, &error);
    assert_contains(error.message, message);
    assert_int_equal(got, result);
    assert_int_equal(tape->count, 0);
}

static inline ht_tape *tape_of(const ht_file *file)
{
    ht_tape *tape = new_tape();
    assert_int_equal(ht_tape_append(tape, file, NULL), HT_OK);
    return tape;
}

static inline ht_file *record(ht_machine machine, ht_bytes bytes)
{
    ht_tape *tape = new_tape();
    assert_int_equal(ht_tape_adopt(tape, ht_record_read(machine, bytes), NULL), HT_OK);
    return tape->files[0];
}

static inline ht_bytes write_tape(const ht_tape *tape, ht_format format)
{
    ht_buffer *output = new_buffer();
    ht_error error;
    ht_format_options options = with_warnings(OPTIONS(.format = format));
    if (ht_tape_write(tape, &options, output, &error) != HT_OK)
        fail_msg("%s", error.message);
    return ht_buffer_bytes(output);
}

static inline ht_bytes write_file(const ht_file *file, ht_format format)
{
    return write_tape(tape_of(file), format);
}

static inline const char *list_file(const ht_file *file, ht_format_options options)
{
    ht_listing listing = {0};
    ht_error error;
    if (ht_file_list(file, &options, &listing, &error) != HT_OK)
        fail_msg("%s", error.message);
    ht_buffer *text = new_buffer();
    ht_buffer_text(text, ht_buffer_string(&listing.text));
    ht_listing_free(&listing);
    return ht_buffer_string(text);
}

static inline ht_file *program(const char *text, ht_machine machine)
{
    return read_file(text_bytes(text), OPTIONS(.format = HT_FORMAT_BASIC, .machine = machine));
}

static inline bool is_sound(const ht_file *file)
{
    return ht_status_is_sound(ht_file_status(file));
}

static inline ht_file *random_code(ht_machine machine, size_t size)
{
    ht_buffer *bytes = new_buffer();
    while (bytes->size < size)
        ht_buffer_byte(bytes, random_below(256));
    return read_file(ht_buffer_bytes(bytes),
                     OPTIONS(.machine = machine, .has_load = true, .load = 0x4400, .name = "CODE"));
}

static inline ht_file *random_program(ht_machine machine, unsigned lines)
{
    static const char *const STATEMENTS[] = {"PRINT\"HELLO THERE\"", "A=A+1", "GOSUB 100",
                                             "FOR I=1 TO 9:NEXT", "CLS"};
    ht_buffer *text = new_buffer();
    for (unsigned i = 1; i <= lines; i++) {
        ht_buffer_printf(text, "%u X=%u", 16 * i, random_below(1000));
        for (unsigned count = random_below(4); count > 0; count--)
            ht_buffer_printf(text, ":%s", STATEMENTS[random_below(HT_COUNT(STATEMENTS))]);
        ht_buffer_byte(text, '\n');
    }
    return program(ht_buffer_string(text), machine);
}

/* A copy as the decoder would give it, with these bytes lost. */
static inline ht_file *with_hole(const ht_file *source, size_t offset, size_t size)
{
    ht_file *file = tape_of(source)->files[0];
    file->marks = calloc(file->total, sizeof *file->marks);
    assert_non_null(file->marks);
    for (size_t i = 0; file->marks && i < file->total; i++) {
        file->marks[i].seconds = 0.016 * (double)i;
        if (i >= offset && i < offset + size) {
            file->marks[i].state = HT_BYTE_MISSING;
            file->bytes[i] = 0;
        }
    }
    assert_int_equal(ht_file_parse(file, NULL), HT_OK);
    return file;
}

#endif
