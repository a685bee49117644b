/* Random but well-formed files for each machine. */
#include "formats/buffer.h"
#include "tests/simulator/parts.h"

#include <stdlib.h>
#include <string.h>

#define PICK(dice, array) (array)[sim_below(dice, sizeof(array) / sizeof *(array))]

static const char *const WORDS[] = {"LABDA", "KOCKA", "TORONY", "HAJO",  "KULCS", "OROK",
                                    "SZINT", "RAJZ",  "KEZDES", "MAT 2", "TANAR", "8B"};

/* In a statement, # stands for a number and @ for a word. */
static const char *const LEVEL2_STATEMENTS[] = {
    "\xB2\"@ @\";N",
    "\x93 @ ES @",
    "\x84",
    "\x91#",
    "\x92",
    "\x83(X\xCD#,Y)",
    "A$\xD5\xF7(#)",
    "\x8B"
    "A,B",
    "\x88#,#,@",
    "\x81J\xD5#\xBD#\xCC"
    "2",
    "\x87",
    "S\xD5S\xCE\xD8(#\xD0K)",
    "\x8F"
    "A$\xD5\"@\"\xCA#",
    "\xA0"
    "254,#",
};
static const char *const LEVEL1_STATEMENTS[] = {
    "PRINT \"@ @\"", "REM @", "CLS", "GOSUB #", "S.(X+#,Y)", "F.J=1TO#", "N.J", "IF A>#T.#",
};

static void expand(ht_buffer *out, const char *pattern, sim_dice *dice)
{
    for (; *pattern; pattern++) {
        if (*pattern == '#')
            ht_buffer_printf(out, "%zu", sim_below(dice, 1000));
        else if (*pattern == '@')
            ht_buffer_text(out, PICK(dice, WORDS));
        else
            ht_buffer_byte(out, (uint8_t)*pattern);
    }
}

/* Noise, with the runs and the text that real programs have. */
static ht_buffer machine_code(size_t size, sim_dice *dice)
{
    ht_buffer code = {0};
    while (code.size < size && !code.failed) {
        size_t choice = sim_below(dice, 300);
        if (choice < 2)
            ht_buffer_repeat(&code, choice ? 0xFF : 0, 4 + sim_below(dice, 40));
        else if (choice == 2)
            expand(&code, "@ @ #", dice);
        else
            ht_buffer_byte(&code, (unsigned)sim_below(dice, 256));
    }
    ht_buffer_truncate(&code, size);
    return code;
}

static unsigned basic_address(sim_signal signal)
{
    static const unsigned ADDRESSES[SIM_SIGNAL_COUNT] = {0x42E9, 0x43E9, 0x4200,
                                                         0x43E9, 0x5801, 0x43EA};
    return ADDRESSES[signal];
}

/* A program as it lies in memory. */
static ht_buffer basic_program(sim_signal signal, size_t size, sim_dice *dice)
{
    static const unsigned STEPS[] = {10, 10, 10, 10, 2, 5, 20, 70};
    bool level1 = signal == SIM_250;
    ht_buffer program = {0};
    ht_buffer text = {0};
    for (unsigned number = 0; program.size < size && !program.failed;) {
        ht_buffer_truncate(&text, 0);
        for (size_t left = 1 + sim_below(dice, 4); left > 0; left--) {
            expand(&text, level1 ? PICK(dice, LEVEL1_STATEMENTS) : PICK(dice, LEVEL2_STATEMENTS),
                   dice);
            ht_buffer_text(&text, left > 1 ? ":" : "");
        }
        number += PICK(dice, STEPS);
        if (!level1)
            ht_buffer_u16(&program,
                          basic_address(signal) + (unsigned)(program.size + text.size + 5));
        ht_buffer_u16(&program, number);
        ht_buffer_append(&program, text.data, text.size);
        ht_buffer_byte(&program, level1 ? '\r' : 0);
    }
    ht_buffer_repeat(&program, 0, level1 ? 0 : 2);
    ht_buffer_free(&text);
    return program;
}

static ht_buffer data_text(size_t size, sim_dice *dice)
{
    static const char *const ITEMS[] = {" # ,", "-#.5 ,", "@,", " 1# ,"};
    ht_buffer text = {0};
    while (text.size < ht_min(size, 230) && !text.failed)
        expand(&text, PICK(dice, ITEMS), dice);
    ht_buffer_truncate(&text, text.size - 1);
    ht_buffer_byte(&text, '\r');
    return text;
}

/* Changes a capital in the second half, where two more follow it: that is text, and no link. */
static void edit(ht_buffer *content)
{
    size_t capitals = 0;
    size_t at = content->size / 2;
    for (; at + 1 < content->size && capitals < 4; at++)
        capitals = content->data[at] >= 'A' && content->data[at] <= 'Z' ? capitals + 1 : 0;
    at = capitals == 4 ? at - 2 : content->size - 4;
    content->data[at] = content->data[at] == 'B' ? 'C' : 'B';
}

static void wrap_system(ht_buffer *out, ht_bytes code, unsigned address, sim_dice *dice)
{
    static const size_t BLOCK_SIZES[] = {64, 128, 200, 256};
    size_t step = PICK(dice, BLOCK_SIZES);
    ht_buffer_printf(out, "U%-6s", PICK(dice, WORDS));
    for (size_t at = 0; at < code.size; at += step) {
        size_t size = ht_min(step, code.size - at);
        ht_buffer_byte(out, 0x3C);
        ht_buffer_byte(out, (unsigned)size);
        size_t summed = out->size;
        ht_buffer_u16(out, address + (unsigned)at);
        ht_buffer_append(out, code.data + at, size);
        ht_buffer_byte(out, ht_bytes_sum(ht_bytes_from(ht_buffer_bytes(out), summed)));
    }
    ht_buffer_byte(out, 0x78);
    ht_buffer_u16(out, address);
}

static void wrap_level1(ht_buffer *out, ht_bytes content, unsigned address)
{
    unsigned ends[] = {address, address + (unsigned)content.size};
    for (size_t i = 0; i < 2; i++) {
        ht_buffer_byte(out, ends[i] >> 8);
        ht_buffer_byte(out, ends[i]);
    }
    ht_buffer_append(out, content.data, content.size);
    ht_buffer_byte(out, 256U - ht_bytes_sum(content));
}

static size_t open_primo_record(ht_buffer *out, unsigned type, unsigned number)
{
    ht_buffer_byte(out, type);
    ht_buffer_byte(out, number / 10 % 10 * 16 + number % 10);
    return out->size - 1;
}

static void close_primo_record(ht_buffer *out, size_t summed)
{
    ht_buffer_byte(out, ht_bytes_sum(ht_bytes_from(ht_buffer_bytes(out), summed)));
}

static void wrap_primo(ht_buffer *out, ht_bytes content, sim_kind kind, unsigned address,
                       sim_dice *dice)
{
    static const struct {
        unsigned header, block, trailer;
    } TYPES[] = {[SIM_SYSTEM] = {0x83, 0xF9, 0xB9},
                 [SIM_BASIC] = {0x83, 0xF1, 0xB1},
                 [SIM_DATA] = {0x87, 0xF7, 0xB7}};
    unsigned number = 0;
    size_t summed = open_primo_record(out, TYPES[kind].header, number++);
    ht_buffer_printf(out, "\x10%-16s", PICK(dice, WORDS));
    close_primo_record(out, summed);
    size_t size = (content.size - 1) % 256 + 1; /* the short block goes first */
    for (size_t at = 0; at < content.size; at += size, size = 256) {
        summed = open_primo_record(out, TYPES[kind].block, number++);
        ht_buffer_u16(out, (kind == SIM_SYSTEM ? address : 0) + (unsigned)at);
        ht_buffer_byte(out, (unsigned)size);
        ht_buffer_append(out, content.data + at, size);
        close_primo_record(out, summed);
    }
    summed = open_primo_record(out, TYPES[kind].trailer, number);
    if (kind == SIM_SYSTEM)
        ht_buffer_u16(out, address);
    close_primo_record(out, summed);
}

static void wrap(sim_file *file, ht_buffer *content, sim_dice *dice)
{
    ht_buffer *out = &file->bytes;
    ht_bytes bytes = ht_buffer_bytes(content);
    unsigned address = 0x5900 + (unsigned)sim_below(dice, 0x1800);
    if (file->signal == SIM_PRIMO) {
        wrap_primo(out, bytes, file->kind, address, dice);
    } else if (file->signal == SIM_250 && file->kind == SIM_SYSTEM) {
        content->data[0] = 0x00; /* covers the loader's return address, and so starts itself */
        content->data[1] = 0x42;
        wrap_level1(out, bytes, 0x41FE);
    } else if (file->signal == SIM_250) {
        wrap_level1(out, bytes, basic_address(SIM_250));
    } else if (file->kind == SIM_SYSTEM) {
        wrap_system(out, bytes, address, dice);
    } else {
        if (file->kind == SIM_BASIC) {
            ht_buffer_repeat(out, 0xD3, file->signal == SIM_CGENIE ? 0 : 3);
            ht_buffer_byte(out, 'A' + (unsigned)sim_below(dice, 26));
        }
        ht_buffer_append(out, bytes.data, bytes.size);
    }
}

sim_file sim_file_create(sim_signal signal, sim_kind kind, size_t size, bool edited, sim_dice dice)
{
    if (kind == SIM_DATA && (signal == SIM_250 || signal == SIM_1500))
        kind = SIM_BASIC;
    sim_file file = {.signal = signal, .kind = kind};
    ht_buffer content = {0};
    if (kind == SIM_SYSTEM)
        content = machine_code(size, &dice);
    else
        content = kind == SIM_BASIC ? basic_program(signal, size, &dice) : data_text(size, &dice);
    if (content.failed || content.size < 8)
        abort();
    if (edited)
        edit(&content);
    wrap(&file, &content, &dice);
    ht_buffer_free(&content);
    if (file.bytes.failed)
        abort();
    return file;
}
