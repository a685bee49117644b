/* Reads the input as the format that $FUZZ_FORMAT names, then lists it or writes it. */
#include "decode/decode.h"
#include "formats/buffer.h"
#include "tests/fuzz/fuzz.h"

#include <string.h>

static void require_same_after(const ht_file *file, ht_format format, ht_charset charset)
{
    ht_tape *single = ht_tape_create(), *again = ht_tape_create();
    ht_buffer written = {0};
    ht_format_options options = {.format = format, .charset = charset};
    REQUIRE(ht_tape_append(single, file, NULL) == HT_OK);
    REQUIRE(ht_tape_write(single, &options, &written, NULL) == HT_OK);
    options = (ht_format_options){.format = format, .machine = ht_file_machine(file)};
    REQUIRE(ht_tape_read(again, (ht_bytes){written.data, written.size}, &options, NULL) == HT_OK);
    REQUIRE(ht_file_crc32(ht_tape_file(again, 0)) == ht_file_crc32(file));
    ht_buffer_free(&written);
    ht_tape_destroy(single);
    ht_tape_destroy(again);
}

/* Text does not keep how a PRIMO file was cut into blocks. */
static void require_round_trips(const ht_file *file, ht_charset charset)
{
    ht_kind kind = ht_file_kind(file);
    bool is_primo = ht_file_machine(file) == HT_MACHINE_PRIMO;
    if (!ht_status_is_sound(ht_file_status(file)) || kind == HT_KIND_UNKNOWN)
        return;
    require_same_after(file, is_primo ? HT_FORMAT_PTP : HT_FORMAT_CAS, charset);
    if (!is_primo && kind != HT_KIND_SYSTEM)
        require_same_after(file, HT_FORMAT_TEXT, charset);
}

/* One use for each input, as the slowest (a disassembly) costs a hundred readings. */
static void use(ht_tape *tape, ht_format_options options, uint8_t choice)
{
    const ht_file *file = ht_tape_file(tape, ht_tape_count(tape) - 1);
    options.format = (ht_format)(choice % 16);
    options.machine = choose_machine(choice / 16);
    ht_buffer output = {0};
    ht_error error = {""};
    if (!ht_format_name(options.format))
        require_safe_listing(file, &options);
    else if (options.format != HT_FORMAT_AUTO)
        REQUIRE((ht_tape_retarget(tape, &options, &error) == HT_OK &&
                 ht_tape_write(tape, &options, &output, &error) == HT_OK) ||
                error.message[0]);
    else
        require_round_trips(file, options.charset);
    ht_buffer_free(&output);
}

/* No mutation would pass the CRC at its end. */
static uint8_t *seal(ht_bytes *input)
{
    uint8_t *copy = input->size > 4 ? malloc(input->size) : NULL;
    if (!copy)
        return NULL;
    const size_t size = input->size - 4;
    const uint32_t crc = ht_bytes_crc32((ht_bytes){memcpy(copy, input->data, size), size});
    for (size_t i = 0; i < 4; i++)
        copy[size + i] = (uint8_t)(crc >> 8 * i);
    input->data = copy;
    return copy;
}

/* Changes one letter of the file's own text, and one byte. */
static void mend(ht_tape *tape, uint8_t place, uint8_t letter)
{
    ht_buffer text = {0};
    const bool is_text = ht_file_is_text(ht_tape_file(tape, 0));
    const ht_format_options options = {.format = is_text ? HT_FORMAT_TEXT : HT_FORMAT_DUMP};
    if (ht_tape_write(tape, &options, &text, NULL) == HT_OK && text.size > 0) {
        text.data[text.size * place / 256] = letter;
        (void)ht_tape_mend(tape, 0, (ht_bytes){text.data, text.size}, NULL, NULL);
    }
    (void)ht_tape_fix(tape, 0, place, letter, NULL);
    (void)ht_tape_borrow(tape, 0, ht_tape_file(tape, ht_tape_count(tape) - 1), NULL);
    ht_buffer_free(&text);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const char *const ENCODINGS[] = {NULL, "cp852", "windows-1250", "iso-8859-2"};
    ht_bytes input = {data, size};
    struct choices choices = take_choices(&input);
    ht_format_options options = {
        .machine = choose_machine(choices.machine),
        .charset = (ht_charset)(choices.first % (HT_CHARSET_PRIMO + 1)),
        .encoding = ENCODINGS[choices.second % 4],
        .arrays = choices.second & 4 ? "int,string,single,double" : NULL,
        .load = (uint16_t)(choices.second << 8),
    };
    const char *format = getenv("FUZZ_FORMAT");
    REQUIRE(ht_format_find(format ? format : "auto", &options.format, NULL) == HT_OK);
    options.has_load = options.format == HT_FORMAT_BINARY;

    ht_tape *tape = ht_tape_create();
    ht_error error = {""};
    uint8_t *sealed = options.format == HT_FORMAT_SIGNAL ? seal(&input) : NULL;
    if (ht_tape_read(tape, input, &options, &error) != HT_OK)
        REQUIRE(error.message[0] && ht_tape_count(tape) == 0);
    if (ht_tape_count(tape) > 0)
        use(tape, options, choices.third);
    if (ht_tape_count(tape) > 0 && choices.second & 8)
        mend(tape, choices.first, choices.third);
    free(sealed);
    ht_tape_destroy(tape);
    return 0;
}
