/* The judges are two assemblers. Their tests are skipped where they are not installed. */
#include "formats/z80/disassemble.h"
#include "formats/z80/instruction.h"

#include <setjmp.h>
#include <spawn.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cmocka.h>

extern char **environ;

static char folder[] = "/tmp/httape-z80-XXXXXX";
static ht_memory memory;
static int32_t loaded;

static void clear(int32_t entry)
{
    memset(memory.bytes, 0, sizeof memory.bytes);
    memset(memory.offsets, 0xFF, sizeof memory.offsets);
    memory.entry = entry;
    loaded = 0;
}

static int32_t load(int32_t address, const void *bytes, size_t size)
{
    memcpy(memory.bytes + address, bytes, size);
    for (; size > 0; size--)
        memory.offsets[address++] = loaded++;
    return address;
}

static ht_listing disassemble(void)
{
    ht_listing listing = {0};
    assert_true(ht_z80_disassemble(&memory, NULL, &listing));
    return listing;
}

/* pasmo fills the gaps between stretches with zeros; z80asm leaves them out. */
static void assert_assembles(char *const command[], bool fills_gaps)
{
    pid_t child = 0;
    int status = 0;
    if (posix_spawnp(&child, command[0], NULL, NULL, command, environ) != 0)
        skip();
    assert_int_equal(waitpid(child, &status, 0), child);
    assert_int_equal(status, 0);
    FILE *file = fopen("out", "rb");
    assert_non_null(file);
    for (int32_t address = 0, seen = 0; seen < loaded; address++) {
        seen += memory.offsets[address] >= 0;
        if (memory.offsets[address] >= 0 || (fills_gaps && seen > 0))
            if (getc(file) != memory.bytes[address])
                fail_msg("%s differs at %04X", command[0], (unsigned)address);
    }
    assert_int_equal(getc(file), EOF);
    fclose(file);
}

static void assert_round_trip(void)
{
    ht_listing listing = disassemble();
    FILE *file = fopen("in", "wb");
    assert_non_null(file);
    fwrite(listing.text.data, 1, listing.text.size, file);
    fclose(file);
    size_t covered = 0;
    for (size_t i = 0; i < listing.span_count; i++)
        covered += listing.spans[i].size;
    assert_int_equal(covered, loaded);
    ht_listing_free(&listing);
    assert_assembles((char *[]){"pasmo", "in", "out", NULL}, true);
    assert_assembles((char *[]){"z80asm", "-o", "out", "in", NULL}, false);
}

static void code_is_followed_and_the_rest_is_data(void **state)
{
    (void)state;
    static const char PROGRAM[] = "HELLO\r\x21\x00\x70\x7E\x32\x14\x70\xCD\x33\x00\x10\xF7\xDD\x26"
                                  "\x01\xC9\xC9\xFF";
    clear(0x7006);
    load(0x7000, PROGRAM, sizeof PROGRAM - 1);
    ht_listing listing = disassemble();
    assert_string_equal(listing.text.data, "        org 7000h\n"
                                           "L7000:  db \"HELLO\"              ; 7000\n"
                                           "        db 0Dh                  ; 7005\n"
                                           "L7006:  ld hl,L7000             ; 7006  21 00 70\n"
                                           "L7009:  ld a,(hl)               ; 7009  7E\n"
                                           "        ld (L7012+2),a          ; 700A  32 14 70\n"
                                           "        call 0033h              ; 700D  CD 33 00\n"
                                           "        djnz L7009              ; 7010  10 F7\n"
                                           "L7012:  db 0DDh,26h,1           ; 7012  ld ixh,1\n"
                                           "        ret                     ; 7015  C9\n\n"
                                           "        db 0C9h,0FFh            ; 7016\n"
                                           "        end L7006\n");
    const ht_span *span = &listing.spans[6];
    assert_int_equal(span->offset, 6);
    assert_int_equal(span->size, 3);
    assert_memory_equal(listing.text.data + span->text_offset, "ld hl,L7000", span->text_size);
    ht_listing_free(&listing);
}

static void a_program_that_starts_itself_is_followed_from_its_hook(void **state)
{
    (void)state;
    clear(0);
    load(0x41E2, "\xC3\x01\x70", 3);
    load(0x7000, "\x3E\xAF\xC9\x00", 4);
    ht_listing listing = disassemble();
    assert_non_null(strstr((char *)listing.text.data, "L7001:  xor a"));
    ht_listing_free(&listing);
    assert_round_trip();
}

static void a_program_that_moves_itself_is_followed_where_it_was_loaded(void **state)
{
    (void)state;
    /* ld hl,7000h; ld de,5000h; ld bc,6; ldir; jp 5001h. Then the same from the top, with lddr. */
    static const char *const MOVERS[] = {
        "\x21\x00\x70\x11\x00\x50\x01\x06\x00\xED\xB0\xC3\x01\x50",
        "\x21\x05\x70\x11\x05\x50\x01\x06\x00\xED\xB8\xC3\x01\x50"};
    for (size_t i = 0; i < 2; i++) {
        clear(0x7006);
        load(load(0x7000, "\xC9\xCD\x00\x50\x18\xFB", 6), MOVERS[i], 14);
        ht_listing listing = disassemble();
        assert_non_null(strstr((char *)listing.text.data, "L7001:  call L7000-2000h"));
        assert_non_null(strstr((char *)listing.text.data, " jr L7001 "));
        ht_listing_free(&listing);
        assert_round_trip();
    }
}

static void only_what_assemblers_lack_is_irregular(void **state)
{
    (void)state;
    static const struct {
        uint8_t prefix[3];
        size_t opcode_at;
        unsigned documented;
    } PAGES[] = {{{0xCB}, 1, 248}, {{0xED}, 1, 56}, {{0xDD}, 1, 39}, {{0xFD, 0xCB}, 3, 31}};
    for (size_t page = 0; page < sizeof PAGES / sizeof *PAGES; page++) {
        uint8_t bytes[HT_Z80_MAX_SIZE] = {0};
        memcpy(bytes, PAGES[page].prefix, 3);
        unsigned regular = 0;
        for (unsigned opcode = 0; opcode < 256; opcode++) {
            bytes[PAGES[page].opcode_at] = (uint8_t)opcode;
            regular += !ht_z80_read_instruction(bytes, 0x8000).irregular;
        }
        assert_int_equal(regular, PAGES[page].documented);
    }
}

/* A table of calls reaches every opcode after every prefix. */
static void every_encoding_assembles_back(void **state)
{
    (void)state;
    static const uint8_t PREFIXES[][3] = {
        {0}, {0xCB}, {0xED}, {0xDD}, {0xFD}, {0xDD, 0xCB, 0x80}, {0xFD, 0xCB, 0x7F},
    };
    static const uint8_t OPERANDS[] = {0x00, 0x7F, 0x80, 0xFF};
    for (size_t round = 0; round < sizeof OPERANDS; round++) {
        clear(0x1000);
        int32_t table = 0x1000;
        int32_t address = 0x4000;
        for (size_t code = 0; code < 256 * sizeof PREFIXES / sizeof *PREFIXES; code++) {
            table = load(table, (uint8_t[]){0xCD, (uint8_t)address, (uint8_t)(address >> 8)}, 3);
            address = load(address, PREFIXES[code / 256], strnlen((char *)PREFIXES[code / 256], 3));
            address = load(address, (uint8_t[]){(uint8_t)code, OPERANDS[round], 0xB7, 0xC9}, 4);
        }
        assert_round_trip();
    }
}

static void random_memory_assembles_back(void **state)
{
    (void)state;
    static const int32_t STRETCHES[][2] = {{0, 3000}, {0x4000, 9000}, {0xF000, 0x1000}};
    uint32_t random = 1;
    for (int32_t round = 0; round < 6; round++) {
        clear(round * 0x3000);
        for (size_t s = 0; s < 3; s++) {
            for (int32_t i = 0; i < STRETCHES[s][1]; i++) {
                uint8_t byte = (uint8_t)((random = random * 1664525 + 1013904223) >> 24);
                if (i % 1000 > 800)
                    byte = (uint8_t)(i % 1000 > 950 ? 0xE5 : ' ' + byte % 95);
                load(STRETCHES[s][0] + i, &byte, 1);
            }
        }
        memcpy(memory.bytes, (uint8_t[]){0x20, 0xF0}, 2); /* a jump that wraps around */
        assert_round_trip();
    }
}

static int enter_folder(void **state)
{
    (void)state;
    return !mkdtemp(folder) || chdir(folder) != 0;
}

static int leave_folder(void **state)
{
    (void)state;
    unlink("in");
    unlink("out");
    return chdir("/") != 0 || rmdir(folder) != 0;
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(code_is_followed_and_the_rest_is_data),
        cmocka_unit_test(a_program_that_starts_itself_is_followed_from_its_hook),
        cmocka_unit_test(a_program_that_moves_itself_is_followed_where_it_was_loaded),
        cmocka_unit_test(only_what_assemblers_lack_is_irregular),
        cmocka_unit_test(every_encoding_assembles_back),
        cmocka_unit_test(random_memory_assembles_back),
    };
    return cmocka_run_group_tests(tests, enter_folder, leave_folder);
}
