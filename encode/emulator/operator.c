#include "encode/emulator/operator.h"

#include "encode/emulator/console.h"
#include "encode/emulator/loader.h"
#include "formats/buffer.h"
#include "formats/machine.h"
#include "formats/model.h"

#include <stdio.h>
#include <string.h>

static const double GLANCE_S = 0.1;
static const double LONGEST_BOOT_S = 8; /* testing 48 KiB takes 1.5 */
static const double LONGEST_RELINK_S = 2;

enum {
    LEVEL1_ROM_SIZE = 0x1000,
    LEVEL2_ROM_SIZE = 0x3000, /* the Genie's extension and the Model III add up to 2 KiB */
    INPUT_BUFFER = 0x41E8,
};

void ht_operator_name(const ht_file *file, char name[HT_TYPED_NAME_SIZE])
{
    bool is_basic = file->kind == HT_KIND_BASIC;
    bool is_named = (is_basic || file->kind == HT_KIND_SYSTEM) && file->machine != HT_MACHINE_PRIMO;
    const uint8_t *taped = file->bytes + file->name_offset;
    size_t most = ht_min(file->name_size, HT_TYPED_NAME_SIZE - 1);
    /* A quote would end CLOAD's string; SYSTEM's prompt has other uses for these four. */
    if (!is_named || (most > 0 && strchr(is_basic ? "\"" : " /:#", taped[0])))
        most = 0;
    size_t length = 0;
    for (size_t at = 0; at < most && ht_console_has_key(taped[at]); at++) {
        name[at] = (char)taped[at];
        length = name[at] == ' ' ? length : at + 1;
    }
    name[length] = '\0';
}

/* ---- A real ROM ---- */

ht_result ht_operator_identify(ht_bytes rom, ht_machine *machine, ht_error *error)
{
    if (rom.size != LEVEL1_ROM_SIZE && (rom.size < LEVEL2_ROM_SIZE || rom.size > HT_AT_KEYBOARD))
        return ht_fail(error, HT_ERROR_INPUT,
                       "the ROM has %zu bytes; Level II BASIC has %d to %d, and Level I has %d",
                       rom.size, LEVEL2_ROM_SIZE, HT_AT_KEYBOARD, LEVEL1_ROM_SIZE);
    /* Only the Model III's first jump leads beyond Level II BASIC. */
    if (rom.size == LEVEL1_ROM_SIZE)
        *machine = HT_MACHINE_LEVEL1;
    else
        *machine = ht_u16(rom.data + 3) >= LEVEL2_ROM_SIZE ? HT_MACHINE_MODEL3 : HT_MACHINE_HT;
    return HT_OK;
}

/* The motor's stopping must not cut a wait short. */
static void wait_s(ht_computer *computer, double seconds)
{
    int64_t end_t = computer->cpu.t + (int64_t)(seconds * computer->clock_hz);
    while (computer->cpu.t + 1 < end_t)
        ht_computer_run(computer, (double)(end_t - computer->cpu.t) / computer->clock_hz);
}

ht_result ht_operator_boot(ht_computer *computer, ht_machine machine, ht_bytes rom,
                           unsigned ram_kib, ht_error *error)
{
    ht_computer_power_on(computer, machine, rom, ram_kib);
    char answered[HT_SCREEN_COLUMNS + 1] = "";
    char line[HT_SCREEN_COLUMNS + 1];
    do {
        wait_s(computer, GLANCE_S);
        ht_console_last_line(computer, line);
        if (strcmp(line, ">") == 0)
            return HT_OK;
        /* The Model III asks for the tape's speed; all ask how much memory to leave alone. */
        if (*line && line[strlen(line) - 1] == '?' && strcmp(line, answered) != 0) {
            memcpy(answered, line, sizeof line);
            if (strncmp(line, "Cass", 4) == 0 && machine == HT_MACHINE_MODEL3)
                ht_console_type(computer, "L");
            else
                ht_console_type(computer, "\r");
        }
    } while ((double)computer->cpu.t < LONGEST_BOOT_S * computer->clock_hz);
    return ht_fail(error, HT_ERROR_INPUT,
                   "the ROM does not start up to a BASIC prompt; it must be that of an HT-1080Z, "
                   "a Video Genie, or a TRS-80 Model I or III");
}

void ht_operator_command_rom(ht_computer *computer, const ht_file *file, bool unnamed)
{
    char name[HT_TYPED_NAME_SIZE];
    ht_operator_name(file, name);
    char command[32] = "CLOAD";
    if (file->kind == HT_KIND_DATA)
        snprintf(command, sizeof command, "1 INPUT#-1,A$\rRUN");
    else if (file->kind == HT_KIND_SYSTEM && file->machine != HT_MACHINE_LEVEL1)
        snprintf(command, sizeof command, "SYSTEM\r%s", name);
    else if (*name && !unnamed)
        snprintf(command, sizeof command, "CLOAD\"%s\"", name);
    ht_console_type(computer, command);
    ht_console_enter(computer);
}

void ht_operator_run(ht_computer *computer, const ht_file *file, double seconds)
{
    bool is_basic = file->kind == HT_KIND_BASIC;
    char line[HT_SCREEN_COLUMNS + 1];
    for (int glance = 0; glance < LONGEST_RELINK_S / GLANCE_S; glance++) {
        wait_s(computer, GLANCE_S);
        ht_console_last_line(computer, line);
        if (strcmp(line, is_basic ? ">" : "*?") == 0) {
            ht_console_type(computer, is_basic ? "RUN\r" : "/\r");
            break;
        }
    }
    wait_s(computer, seconds);
}

/* ---- The built-in loader ---- */

static void poke_word(ht_computer *computer, unsigned address, unsigned value)
{
    computer->memory[address] = (uint8_t)value;
    computer->memory[address + 1] = (uint8_t)(value >> 8);
}

void ht_operator_command_loader(ht_computer *computer, ht_machine machine, unsigned ram_kib,
                                const ht_file *file, bool unnamed)
{
    ht_computer_power_on(computer, machine, ht_loader_images[machine], ram_kib);
    if (machine == HT_MACHINE_LEVEL1)
        return;
    poke_word(computer, HT_AT_BASIC_START, ht_machine_get(machine)->basic_start);
    poke_word(computer, HT_AT_INPUT_BUFFER, INPUT_BUFFER);
    char *name = (char *)computer->memory + INPUT_BUFFER;
    ht_operator_name(file, name);
    computer->cpu.pc = file->kind == HT_KIND_DATA ? HT_LOADER_INPUT : HT_LOADER_SYSTEM;
    if (file->kind == HT_KIND_BASIC) {
        computer->cpu.pc = HT_LOADER_CLOAD;
        if (unnamed)
            *name = '\0';
    }
}
