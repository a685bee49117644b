#include "encode/emulator/expect.h"

#include "encode/emulator/loader.h"
#include "encode/emulator/operator.h"
#include "encode/emulator/takeover.h"
#include "formats/buffer.h"
#include "formats/records/records.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    LONGEST_RECORD = 249,
    PRIMO_STACK_ROOM = HT_PRIMO_STACK_GAP + 40,
    PRIMO_LINE_SIZE = 12 * 32,
    BASIC_HEADROOM = 120, /* string space and stack, which CLOAD leaves free at the top */
};

void ht_verdict_set(ht_verdict *verdict, ht_load load, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    verdict->load = load;
    vsnprintf(verdict->reason, sizeof verdict->reason, format, arguments);
    va_end(arguments);
}

/* What the ROM itself writes during a load: its stars, its copy of the port, and its stack. A file
 * may pass over these, but they do not keep its bytes. Nor does the Colour Genie's keyboard, into
 * which tables of characters run on. */
static bool is_workspace(const ht_computer *computer, const ht_file *file, uint32_t address)
{
    if (file->machine == HT_MACHINE_LEVEL1)
        return address == HT_AT_SCREEN || address == HT_AT_SCREEN + 1 || address == 0x4090 ||
               (address >= 0x41F0 && address < HT_LEVEL1_RETURN);
    if (file->machine == HT_MACHINE_PRIMO) /* it reports on the last line of its screen */
        return (address >= 0x403B && address < 0x4072) ||
               (address < computer->screen && address + PRIMO_STACK_ROOM >= computer->screen) ||
               (address < computer->cpu.writable_to &&
                address >= computer->cpu.writable_to - PRIMO_LINE_SIZE);
    const uint16_t warning = computer->board->warning;
    bool is_port_copy = computer->board == &HT_BOARD_MODEL3 ? address == 0x4210 || address == 0x4212
                                                            : address == 0x403D;
    bool is_colour = file->machine == HT_MACHINE_CGENIE && address / 2 == 0xF026 / 2;
    bool is_keyboard = file->machine == HT_MACHINE_CGENIE && address >= computer->board->keyboard;
    return is_port_copy || is_colour || is_keyboard || address == warning ||
           address == warning + 1U || address == HT_AT_ENTRY || address == HT_AT_ENTRY + 1 ||
           (address >= 0x4270 && address < 0x4288);
}

static void expect_bytes(ht_expectation *expectation, const ht_file *file, size_t from, size_t to,
                         uint32_t address)
{
    for (size_t offset = from; offset < to; offset++)
        expectation->cells[expectation->count++] =
            (ht_cell){address++, (uint32_t)offset, file->bytes[offset]};
}

static int by_offset(const void *left, const void *right)
{
    const ht_cell *a = left, *b = right;
    return (a->offset > b->offset) - (a->offset < b->offset);
}

/* The blocks of BASIC and of a screen count from where the machine keeps those. */
static void place_primo_blocks(const ht_file *file, const ht_computer *computer, ht_memory *image)
{
    memset(image->offsets, 0xFF, sizeof image->offsets);
    image->entry = -1;
    for (size_t at = 0, end; at < file->size; at = end) {
        end = ht_primo_record_end(file, at);
        const uint8_t type = file->bytes[at];
        if (!ht_primo_is_block(type) || end <= at + HT_PRIMO_BLOCK_HEAD)
            continue;
        unsigned address = ht_u16(file->bytes + at + 2);
        address += type == HT_PRIMO_BASIC ? ht_u16(computer->memory + HT_AT_BASIC_START) : 0U;
        address += type == HT_PRIMO_SCREEN ? computer->screen : 0U;
        for (size_t offset = at + HT_PRIMO_BLOCK_HEAD; offset + 1 < end; offset++, address++) {
            image->bytes[address & 0xFFFF] = file->bytes[offset];
            image->offsets[address & 0xFFFF] = (int32_t)offset;
        }
    }
}

static ht_result expect_image(ht_expectation *expectation, const ht_file *file,
                              const ht_computer *computer, ht_error *error)
{
    ht_memory *image = malloc(sizeof *image);
    if (!image)
        return ht_fail_memory(error);
    ht_result result = HT_OK;
    if (file->machine == HT_MACHINE_PRIMO)
        place_primo_blocks(file, computer, image);
    else
        result = ht_file_memory(file, image, error);
    for (uint32_t address = 0; result == HT_OK && address < sizeof image->bytes; address++)
        if (image->offsets[address] >= 0 && !is_workspace(computer, file, address))
            expectation->cells[expectation->count++] =
                (ht_cell){address, (uint32_t)image->offsets[address], image->bytes[address]};
    qsort(expectation->cells, expectation->count, sizeof *expectation->cells, by_offset);
    /* Where no motor stops, such a program is running before anyone can look. */
    const bool runs_at_once = computer->board->has_no_motor && ht_starts_itself(file);
    if (result == HT_OK && image->entry >= 0 && !runs_at_once)
        expect_bytes(expectation, file, file->size - 2, file->size, HT_AT_ENTRY);
    free(image);
    return result;
}

/* With no motor to show when the load ends, the ROM may have linked the lines anew by then. */
static void forget_links(ht_expectation *expectation, const ht_file *file)
{
    size_t kept = 0;
    for (size_t index = 0; index < expectation->count; index++) {
        const ht_part *line = ht_file_part_at(file, expectation->cells[index].offset);
        if (!line || expectation->cells[index].offset - line->offset >= 2)
            expectation->cells[kept++] = expectation->cells[index];
    }
    expectation->count = kept;
}

/* The Level I loader stores the checksum too, and then reports on it. */
static void expect_level1(ht_expectation *expectation, const ht_file *file,
                          const ht_computer *computer, ht_verdict *verdict)
{
    if (ht_bytes_sum(ht_bytes_from(ht_file_bytes(file), HT_LEVEL1_HEAD)) != 0 ||
        file->size <= HT_LEVEL1_HEAD) {
        ht_verdict_set(verdict, HT_LOAD_WRONG, "the file's checksum is wrong, so CLOAD says WHAT?");
        return;
    }
    uint32_t address = (uint32_t)file->bytes[0] << 8 | file->bytes[1];
    for (size_t offset = HT_LEVEL1_HEAD; offset < file->size; offset++, address++)
        if (!is_workspace(computer, file, address))
            expect_bytes(expectation, file, offset, offset + 1, address);
}

static void expect_record(ht_expectation *expectation, const ht_file *file, uint32_t buffer,
                          ht_verdict *verdict)
{
    expect_bytes(expectation, file, 0, file->size, buffer);
    bool ended = file->size > 0 && file->bytes[file->size - 1] == '\r';
    if (file->size - ended > LONGEST_RECORD)
        ht_verdict_set(verdict, HT_LOAD_TOO_BIG,
                       "the record has %zu characters, and INPUT#-1 keeps only %d",
                       file->size - ended, LONGEST_RECORD);
    else if (ended)
        expectation->cells[file->size - 1].value = 0;
}

static void check_room(const ht_expectation *expectation, uint32_t headroom,
                       const ht_computer *computer, ht_verdict *verdict)
{
    uint32_t lowest = UINT32_MAX, highest = 0;
    for (size_t index = 0; index < expectation->count; index++) {
        uint32_t address = expectation->cells[index].address;
        if (computer->board->video_from && address >= computer->board->video_from)
            continue;
        lowest = address < lowest ? address : lowest;
        highest = address > highest ? address : highest;
    }
    uint32_t end = computer->cpu.writable_to;
    if (highest >= end - headroom)
        ht_verdict_set(
            verdict, HT_LOAD_TOO_BIG,
            "it reaches up to %04Xh, and with %u KiB of RAM there is room only up to %04Xh",
            (unsigned)highest, (unsigned)(end - HT_AT_RAM) / 1024, (unsigned)(end - headroom - 1));
    else if (lowest < computer->board->first_ram)
        ht_verdict_set(verdict, HT_LOAD_WRONG, "it loads at %04Xh, where this machine has no RAM",
                       (unsigned)lowest);
}

/* The PRIMO keeps its stack just below its screen, and BASIC must end before it. */
static void check_primo_stack(const ht_file *file, const ht_computer *computer, ht_verdict *verdict)
{
    const uint32_t room_to = (uint32_t)computer->screen - PRIMO_STACK_ROOM;
    ht_region region;
    for (size_t index = 0; ht_file_region(file, index, &region); index++) {
        const bool is_basic = region.kind == HT_KIND_BASIC;
        const size_t from =
            region.address + (is_basic ? ht_u16(computer->memory + HT_AT_BASIC_START) : 0U);
        if (region.kind != HT_KIND_SCREEN && from + region.size > room_to &&
            from + HT_PRIMO_STACK_GAP < computer->screen)
            ht_verdict_set(verdict, HT_LOAD_TOO_BIG,
                           "it loads over the stack, which with %u KiB of RAM lies from %04Xh up "
                           "to the screen",
                           (unsigned)(computer->cpu.writable_to - HT_AT_RAM) / 1024,
                           (unsigned)room_to);
    }
}

ht_result ht_expect(ht_expectation *expectation, const ht_file *file, const ht_computer *computer,
                    ht_verdict *verdict, ht_error *error)
{
    *expectation = (ht_expectation){calloc(file->size + 2, sizeof(ht_cell)), 0};
    if (!expectation->cells)
        return ht_fail_memory(error);
    ht_result result = HT_OK;
    uint32_t headroom = 0;
    if (file->machine == HT_MACHINE_LEVEL1) {
        expect_level1(expectation, file, computer, verdict);
    } else if (file->machine == HT_MACHINE_PRIMO) {
        result = expect_image(expectation, file, computer, error);
    } else if (file->kind == HT_KIND_DATA) {
        expect_record(expectation, file, ht_u16(computer->memory + HT_AT_INPUT_BUFFER), verdict);
    } else if (file->kind == HT_KIND_BASIC) {
        /* The links are still those of the tape when the motor stops. */
        expect_bytes(expectation, file, ht_basic_header_size(ht_machine_get(file->machine)),
                     file->size, ht_u16(computer->memory + HT_AT_BASIC_START));
        if (computer->board->has_no_motor)
            forget_links(expectation, file);
        headroom = BASIC_HEADROOM;
    } else {
        result = expect_image(expectation, file, computer, error);
        char name[HT_TYPED_NAME_SIZE];
        ht_operator_name(file, name);
        if (!*name)
            ht_verdict_set(verdict, HT_LOAD_WRONG,
                           "SYSTEM asks for a name, and this one cannot be typed; rename the file");
    }
    check_room(expectation, headroom, computer, verdict);
    if (file->machine == HT_MACHINE_PRIMO)
        check_primo_stack(file, computer, verdict);
    return result;
}
