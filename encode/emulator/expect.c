#include "encode/emulator/expect.h"

#include "encode/emulator/loader.h"
#include "encode/emulator/operator.h"
#include "formats/buffer.h"
#include "formats/records/records.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    LONGEST_RECORD = 249,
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
 * may pass over these, but they do not keep its bytes. */
static bool is_workspace(const ht_computer *computer, const ht_file *file, uint32_t address)
{
    if (file->machine == HT_MACHINE_LEVEL1)
        return address == HT_AT_SCREEN || address == HT_AT_SCREEN + 1 || address == 0x4090 ||
               (address >= 0x41F0 && address < HT_LEVEL1_RETURN);
    bool is_port_copy =
        computer->is_model3 ? address == 0x4210 || address == 0x4212 : address == 0x403D;
    return is_port_copy || address == HT_AT_WARNING || address == HT_AT_WARNING + 1 ||
           address == HT_AT_ENTRY || address == HT_AT_ENTRY + 1 ||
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

static ht_result expect_image(ht_expectation *expectation, const ht_file *file,
                              const ht_computer *computer, ht_error *error)
{
    ht_memory *image = malloc(sizeof *image);
    ht_result result = image ? ht_file_memory(file, image, error) : ht_fail_memory(error);
    for (uint32_t address = 0; image && result == HT_OK && address < sizeof image->bytes; address++)
        if (image->offsets[address] >= 0 && !is_workspace(computer, file, address))
            expectation->cells[expectation->count++] =
                (ht_cell){address, (uint32_t)image->offsets[address], image->bytes[address]};
    qsort(expectation->cells, expectation->count, sizeof *expectation->cells, by_offset);
    if (image && result == HT_OK && image->entry >= 0)
        expect_bytes(expectation, file, file->size - 2, file->size, HT_AT_ENTRY);
    free(image);
    return result;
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
        lowest = address < lowest ? address : lowest;
        highest = address > highest ? address : highest;
    }
    uint32_t end = computer->cpu.writable_to;
    if (highest >= end - headroom)
        ht_verdict_set(
            verdict, HT_LOAD_TOO_BIG,
            "it reaches up to %04Xh, and with %u KiB of RAM there is room only up to %04Xh",
            (unsigned)highest, (unsigned)(end - HT_AT_RAM) / 1024, (unsigned)(end - headroom - 1));
    else if (lowest < HT_AT_SCREEN)
        ht_verdict_set(verdict, HT_LOAD_WRONG, "it loads at %04Xh, where this machine has no RAM",
                       (unsigned)lowest);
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
    } else if (file->kind == HT_KIND_DATA) {
        expect_record(expectation, file, ht_u16(computer->memory + HT_AT_INPUT_BUFFER), verdict);
    } else if (file->kind == HT_KIND_BASIC) {
        /* The links are still those of the tape when the motor stops. */
        expect_bytes(expectation, file, ht_basic_header_size(ht_machine_get(file->machine)),
                     file->size, ht_u16(computer->memory + HT_AT_BASIC_START));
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
    return result;
}
