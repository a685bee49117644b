#include "encode/emulator/takeover.h"

#include "formats/model.h"
#include "formats/names.h"
#include "formats/records/records.h"

#include <stdlib.h>

enum {
    JP = 0xC3,
    CALL = 0xCD,
    RET = 0xC9,
    JP_HL = 0xE9,
    SYSTEM_HOOK = 0x41E2,   /* called first, with the entry address in HL */
    OUTPUT_DEVICE = 0x409C, /* anything but 0 sends the prompt to the printer or the tape */
    ROM_END = 0x3800,
};

/* An instruction, or a bare address. Disk BASIC's hooks hold a RET until something takes them. */
typedef enum {
    JUMP,
    HOOK,
    POINTER
} vector_kind;

static const struct {
    uint16_t address;
    vector_kind kind;
} VECTORS[] = {
    {SYSTEM_HOOK, HOOK}, {0x4003, JUMP}, {0x4006, JUMP}, {0x4016, POINTER},
    {0x401E, POINTER},   {0x41AF, HOOK}, {0x41C1, HOOK}, {0x41D0, HOOK},
};

static bool is_loaded(const ht_memory *memory, unsigned address)
{
    return memory->offsets[address] >= 0;
}

static void follow_vector(const ht_memory *memory, unsigned address, vector_kind kind,
                          ht_takeover *found)
{
    const unsigned operand = address + (kind != POINTER);
    const bool has_opcode = kind != POINTER && is_loaded(memory, address);
    const uint8_t opcode = has_opcode ? memory->bytes[address] : kind == HOOK ? RET : JP;
    const bool has_target = is_loaded(memory, operand) && is_loaded(memory, operand + 1);
    if (kind == HOOK
            ? opcode == RET
            : !has_opcode && !is_loaded(memory, operand) && !is_loaded(memory, operand + 1))
        return;
    const unsigned target = ht_u16(memory->bytes + operand);
    const bool leads = (opcode == JP || opcode == CALL) && has_target;
    const bool is_own = (leads && target != address && is_loaded(memory, target)) ||
                        (address == SYSTEM_HOOK && opcode == JP_HL);
    found->starts_itself |= is_own && address == SYSTEM_HOOK;
    found->hooks_in |= is_own;
    if (!is_own && !(leads && target > 0 && target < ROM_END) && found->ruined < 0)
        found->ruined = (int32_t)address;
}

ht_takeover ht_takeover_of(const ht_file *file)
{
    ht_takeover found = {.ruined = -1};
    if (file->machine == HT_MACHINE_PRIMO || file->machine == HT_MACHINE_LEVEL1) {
        found.starts_itself =
            file->machine == HT_MACHINE_LEVEL1
                ? file->kind == HT_KIND_SYSTEM
                : file->size > 5 && file->bytes[file->size - 5] == HT_PRIMO_AUTOSTART_END;
        return found;
    }
    ht_memory *memory = file->kind == HT_KIND_SYSTEM ? malloc(sizeof *memory) : NULL;
    if (memory && ht_file_memory(file, memory, NULL) == HT_OK) {
        for (size_t row = 0; row < HT_COUNT(VECTORS) && !found.starts_itself; row++)
            follow_vector(memory, VECTORS[row].address, VECTORS[row].kind, &found);
        if (found.ruined < 0 && is_loaded(memory, OUTPUT_DEVICE) && memory->bytes[OUTPUT_DEVICE])
            found.ruined = OUTPUT_DEVICE;
    }
    free(memory);
    return found;
}

bool ht_starts_itself(const ht_file *file)
{
    return ht_takeover_of(file).starts_itself;
}
