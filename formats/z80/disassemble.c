/* Writes the source text, in the syntax that pasmo and z80asm share:
 *
 *     L7003:  ld hl,L7010             ; 7003  21 10 70
 */
#include "formats/z80/disassemble.h"

#include "formats/buffer.h"
#include "formats/text/text.h"
#include "formats/z80/trace.h"

#include <stdlib.h>

enum {
    CODE_COLUMN = 8,
    COMMENT_COLUMN = 32,
    BYTES_TO_A_LINE = 8,
    LETTERS_TO_A_LINE = 48,
    MIN_LETTERS = 5,
    MIN_FILL = 16,
};

typedef struct {
    const ht_z80_map *map;
    const uint8_t *bytes;
    ht_listing *listing;
    ht_buffer *text;
    size_t line_start;
} printer;

static void pad(const printer *p, size_t column)
{
    size_t width = p->text->size - p->line_start;
    ht_buffer_repeat(p->text, ' ', width < column ? column - width : 1);
}

/* `address` is -1 for a line that shows no memory. */
static void open_line(printer *p, int32_t address)
{
    p->line_start = p->text->size;
    if (address >= 0 && p->map->labelled[address])
        ht_buffer_printf(p->text, "L%04X:", (unsigned)address);
    pad(p, CODE_COLUMN);
}

static void open_comment(const printer *p, int32_t address)
{
    pad(p, COMMENT_COLUMN);
    ht_buffer_printf(p->text, "; %04X", (unsigned)address);
}

/* Ties the text since `from` to `count` bytes of memory, and to the block header that may lie
 * between them in the file. */
static void add_span(const printer *p, size_t from, int32_t address, int32_t count)
{
    const int32_t *offsets = p->map->memory->offsets + address;
    int32_t size = offsets[count - 1] - offsets[0] + 1;
    if (size < count || size > count + 8)
        size = 1; /* the rest came from somewhere else */
    ht_listing_span(p->listing, from, (size_t)offsets[0], (size_t)size);
}

static void print_number(const printer *p, unsigned value, int digits)
{
    char text[8];
    ht_z80_number(text, value, digits);
    ht_buffer_text(p->text, text);
}

/* Names `address` after the loaded byte `target`, which it is, or is a copy of. */
static void print_address(const printer *p, int32_t address, int32_t target)
{
    if (!ht_z80_is_loaded(p->map, target)) {
        print_number(p, (unsigned)address, 4);
        return;
    }
    int32_t label = ht_z80_label_for(p->map, target);
    int distance = abs(address - label);
    ht_buffer_printf(p->text, "L%04X", (unsigned)label);
    if (distance > 0) {
        ht_buffer_byte(p->text, address > label ? '+' : '-');
        print_number(p, (unsigned)distance, distance > 0xFF ? 4 : 2);
    }
}

static void print_mnemonic(const printer *p, const ht_z80_instruction *instruction, int32_t address)
{
    for (const char *letter = instruction->text; *letter; letter++) {
        if (*letter == '@')
            print_address(p, instruction->operand, p->map->targets[address]);
        else
            ht_buffer_byte(p->text, (uint8_t)*letter);
    }
}

static void print_byte(const printer *p, int32_t address)
{
    if (ht_z80_is_missing(p->map, address))
        ht_buffer_text(p->text, "??");
    else
        print_number(p, p->bytes[address], 2);
}

static void print_bytes(const printer *p, int32_t address, int32_t count)
{
    ht_buffer_text(p->text, "db ");
    for (int32_t at = address; at < address + count; at++) {
        ht_buffer_text(p->text, at > address ? "," : "");
        size_t from = p->text->size;
        print_byte(p, at);
        add_span(p, from, at, 1);
    }
}

static int32_t print_instruction(const printer *p, int32_t address)
{
    ht_z80_instruction instruction = ht_z80_instruction_at(p->map, address);
    int32_t size = (int32_t)instruction.size;
    if (instruction.irregular) {
        print_bytes(p, address, size);
        open_comment(p, address);
        ht_buffer_text(p->text, "  ");
        print_mnemonic(p, &instruction, address);
    } else {
        size_t from = p->text->size;
        print_mnemonic(p, &instruction, address);
        add_span(p, from, address, size);
        open_comment(p, address);
        for (int32_t i = 0; i < size; i++)
            ht_buffer_printf(p->text, "%s%02X", i ? " " : "  ", p->bytes[address + i]);
    }
    ht_buffer_text(p->text, instruction.ends ? "\n\n" : "\n");
    return size;
}

/* Whether the line of data that starts at `address` can take in one more byte than `count`. */
static bool data_goes_on(const printer *p, int32_t address, int32_t count)
{
    int32_t next = address + count;
    return ht_z80_is_loaded(p->map, next) && p->map->roles[next] == HT_Z80_DATA &&
           (count == 0 || !p->map->labelled[next]);
}

static int32_t fill_length(const printer *p, int32_t address)
{
    const int32_t *offsets = p->map->memory->offsets + address;
    int32_t count = 0;
    while (data_goes_on(p, address, count) && p->bytes[address + count] == p->bytes[address] &&
           offsets[count] == offsets[0] + count &&
           ht_z80_is_missing(p->map, address + count) == ht_z80_is_missing(p->map, address))
        count++;
    return count;
}

/* The assemblers disagree on escapes, so what needs one is left to be a number. */
static int32_t text_length(const printer *p, int32_t address)
{
    int32_t count = 0;
    for (; count < LETTERS_TO_A_LINE && data_goes_on(p, address, count); count++) {
        uint8_t byte = p->bytes[address + count];
        if (byte < ' ' || byte > '~' || byte == '"' || byte == '\\')
            break;
    }
    return count;
}

static void print_text(const printer *p, int32_t address, int32_t count)
{
    ht_buffer_text(p->text, "db \"");
    for (int32_t at = address; at < address + count; at++) {
        size_t from = p->text->size;
        ht_buffer_byte(p->text, p->bytes[at]);
        add_span(p, from, at, 1);
    }
    ht_buffer_byte(p->text, '"');
}

static int32_t print_data(const printer *p, int32_t address)
{
    int32_t count = fill_length(p, address);
    if (count >= MIN_FILL) {
        size_t from = p->text->size;
        ht_buffer_printf(p->text, "ds %d,", count);
        print_byte(p, address);
        add_span(p, from, address, count);
    } else if ((count = text_length(p, address)) >= MIN_LETTERS) {
        print_text(p, address, count);
    } else {
        for (count = 1; count < BYTES_TO_A_LINE && data_goes_on(p, address, count); count++)
            if (text_length(p, address + count) >= MIN_LETTERS ||
                fill_length(p, address + count) >= MIN_FILL)
                break;
        print_bytes(p, address, count);
    }
    open_comment(p, address);
    ht_buffer_byte(p->text, '\n');
    return count;
}

static void print_memory(printer *p)
{
    for (int32_t address = 0; address < HT_Z80_ADDRESSES;) {
        if (!ht_z80_is_loaded(p->map, address)) {
            address++;
            continue;
        }
        if (!ht_z80_is_loaded(p->map, address - 1)) {
            open_line(p, -1);
            ht_buffer_text(p->text, "org ");
            print_number(p, (unsigned)address, 4);
            ht_buffer_byte(p->text, '\n');
        }
        open_line(p, address);
        address += p->map->roles[address] == HT_Z80_OPCODE ? print_instruction(p, address)
                                                           : print_data(p, address);
    }
}

void ht_z80_put_plain(ht_buffer *text, const ht_z80_map *map, int32_t address)
{
    const ht_z80_instruction instruction = ht_z80_instruction_at(map, address);
    for (const char *letter = instruction.text; *letter; letter++) {
        if (*letter == '@')
            print_number(&(printer){.text = text}, (unsigned)instruction.operand, 4);
        else
            ht_buffer_byte(text, (uint8_t)*letter);
    }
}

bool ht_z80_disassemble(const ht_memory *memory, const ht_file *file, ht_listing *listing)
{
    ht_z80_map *map = ht_z80_trace(memory, file);
    if (!map)
        return false;
    printer p = {map, memory->bytes, listing, &listing->text, 0};
    if (map->start != memory->entry && map->start >= 0)
        ht_buffer_printf(p.text,
                         "; No entry point leads into this code. It is followed from L%04X.\n",
                         (unsigned)map->start);
    print_memory(&p);
    open_line(&p, -1);
    ht_buffer_text(p.text, memory->entry >= 0 ? "end " : "end");
    if (memory->entry >= 0)
        print_address(&p, memory->entry, memory->entry);
    ht_buffer_byte(p.text, '\n');
    free(map);
    return !listing->text.failed;
}
