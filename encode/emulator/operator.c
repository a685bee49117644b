#include "encode/emulator/operator.h"

#include "encode/emulator/console.h"
#include "encode/emulator/loader.h"
#include "encode/emulator/takeover.h"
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
    LARGE_ROM_SIZE = 0x4000,  /* the Colour Genie's and the PRIMO's */
    LD_SP = 0x31,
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
    if (rom.size == LARGE_ROM_SIZE) {
        *machine = rom.data[0] == LD_SP ? HT_MACHINE_PRIMO : HT_MACHINE_CGENIE;
        return HT_OK;
    }
    if (rom.size != LEVEL1_ROM_SIZE && (rom.size < LEVEL2_ROM_SIZE || rom.size > HT_AT_KEYBOARD))
        return ht_fail(error, HT_ERROR_INPUT,
                       "the ROM has %zu bytes; Level II BASIC has %d to %d, Level I has %d, and a "
                       "Colour Genie or PRIMO has %d",
                       rom.size, LEVEL2_ROM_SIZE, HT_AT_KEYBOARD, LEVEL1_ROM_SIZE, LARGE_ROM_SIZE);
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

/* Waits a moment, and reads the last line. Nothing can be read on the PRIMO's screen of points,
 * so it counts as showing its prompt once it waits for a key. */
static void glance(ht_computer *computer, char line[HT_SCREEN_COLUMNS + 1])
{
    computer->key_polls = 0;
    wait_s(computer, GLANCE_S);
    ht_console_last_line(computer, line);
    if (computer->key_polls > 0)
        memcpy(line, ">", 2);
}

ht_result ht_operator_boot(ht_computer *computer, ht_machine machine, ht_bytes rom,
                           unsigned ram_kib, ht_error *error)
{
    ht_computer_power_on(computer, machine, rom, ram_kib);
    char answered[HT_SCREEN_COLUMNS + 1] = "";
    char line[HT_SCREEN_COLUMNS + 1];
    do {
        glance(computer, line);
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
                   "a Video Genie, a TRS-80 Model I or III, a Colour Genie or a PRIMO");
}

void ht_operator_command_rom(ht_computer *computer, const ht_file *file, bool unnamed)
{
    char name[HT_TYPED_NAME_SIZE];
    ht_operator_name(file, name);
    char command[32] = "CLOAD";
    if (file->machine == HT_MACHINE_PRIMO)
        snprintf(command, sizeof command, "LOAD");
    else if (file->kind == HT_KIND_DATA)
        snprintf(command, sizeof command, "1 INPUT#-1,A$\rRUN");
    else if (file->kind == HT_KIND_SYSTEM && file->machine != HT_MACHINE_LEVEL1)
        snprintf(command, sizeof command, "SYSTEM\r%s", name);
    else if (*name && !unnamed)
        snprintf(command, sizeof command, "CLOAD\"%s\"", name);
    ht_console_type(computer, command);
    ht_console_enter(computer);
}

/* A file may load a picture, and the prompt is then somewhere in it: just before the cursor. */
static bool is_asking(const ht_computer *computer)
{
    const unsigned cursor = ht_u16(computer->memory + HT_AT_CURSOR);
    return cursor > computer->screen + 2U && memcmp(computer->memory + cursor - 3, "*? ", 3) == 0;
}

bool ht_operator_await_prompt(ht_computer *computer, const ht_file *file)
{
    const bool is_system = file->kind == HT_KIND_SYSTEM && file->machine != HT_MACHINE_PRIMO;
    char line[HT_SCREEN_COLUMNS + 1];
    for (int glances = 0; glances < LONGEST_RELINK_S / GLANCE_S; glances++) {
        glance(computer, line);
        if (strcmp(line, is_system ? "*?" : ">") == 0 || (is_system && is_asking(computer)))
            return true;
    }
    return false;
}

void ht_operator_run(ht_computer *computer, const ht_file *file, double seconds)
{
    const bool is_basic = file->kind == HT_KIND_BASIC;
    if (!ht_starts_itself(file) && (is_basic || file->machine != HT_MACHINE_PRIMO) &&
        ht_operator_await_prompt(computer, file))
        ht_console_type(computer, is_basic ? "RUN\r" : "/\r");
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
    if (machine == HT_MACHINE_PRIMO) {
        computer->cpu.sp = (uint16_t)(computer->screen - HT_PRIMO_STACK_GAP);
        poke_word(computer, HT_AT_PRIMO_SCREEN, computer->screen);
        return;
    }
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
