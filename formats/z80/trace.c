#include "formats/z80/trace.h"

#include "formats/z80/moves.h"

#include <stdlib.h>

enum {
    OPCODE_JP = 0xC3,
};

bool ht_z80_is_loaded(const ht_z80_map *map, int32_t address)
{
    return address >= 0 && address < HT_Z80_ADDRESSES && map->memory->offsets[address] >= 0;
}

bool ht_z80_is_missing(const ht_z80_map *map, int32_t address)
{
    return map->file && ht_z80_is_loaded(map, address) &&
           ht_file_byte_state(map->file, (size_t)map->memory->offsets[address]) == HT_BYTE_MISSING;
}

ht_z80_instruction ht_z80_instruction_at(const ht_z80_map *map, int32_t address)
{
    uint8_t bytes[HT_Z80_MAX_SIZE];
    for (int32_t i = 0; i < HT_Z80_MAX_SIZE; i++)
        bytes[i] = ht_z80_is_loaded(map, address + i) ? map->memory->bytes[address + i] : 0;
    return ht_z80_read_instruction(bytes, (unsigned)address);
}

int32_t ht_z80_label_for(const ht_z80_map *map, int32_t address)
{
    while (map->roles[address] == HT_Z80_OPERAND)
        address--;
    return address;
}

/* Of two instructions that overlap, the first one found is shown. */
static bool claim(ht_z80_map *map, int32_t address, int32_t size)
{
    for (int32_t i = 0; i < size; i++)
        if (!ht_z80_is_loaded(map, address + i) || map->roles[address + i] != HT_Z80_DATA)
            return false;
    for (int32_t i = 0; i < size; i++)
        map->roles[address + i] = i == 0 ? HT_Z80_OPCODE : HT_Z80_OPERAND;
    return true;
}

/* The first address from which an instruction has all its bytes. Code likely goes on after a hole.
 */
static int32_t pass_holes(const ht_z80_map *map, int32_t address)
{
    for (int32_t i = 0;
         ht_z80_is_loaded(map, address) && i < (int32_t)ht_z80_instruction_at(map, address).size;
         i++) {
        if (ht_z80_is_missing(map, address + i)) {
            address += i + 1;
            i = -1;
        }
    }
    return address;
}

/* `pending` cannot overflow: only a claimed jump, of two bytes or more, adds to it. */
static void follow(ht_z80_map *map, int32_t start, int32_t *pending)
{
    ht_z80_moves moves = {0};
    size_t count = 0;
    pending[count++] = start;
    while (count > 0) {
        int32_t address = pending[--count];
        for (bool goes_on = true; goes_on;) {
            address = pass_holes(map, address);
            ht_z80_instruction instruction = ht_z80_instruction_at(map, address);
            if (!claim(map, address, (int32_t)instruction.size)) {
                moves.known = 0;
                break;
            }
            ht_z80_moves_watch(&moves, &instruction, map->memory->bytes + address);
            int32_t target = instruction.operand;
            if (instruction.jumps && !instruction.relative)
                target = ht_z80_moves_origin(&moves, target);
            map->targets[address] = ht_z80_is_loaded(map, target) ? target : -1;
            if (instruction.jumps)
                pending[count++] = target;
            address += (int32_t)instruction.size;
            goes_on = !instruction.ends;
        }
    }
}

static int32_t run_length(const ht_z80_map *map, int32_t address)
{
    int32_t end = address;
    while (ht_z80_is_loaded(map, end))
        end++;
    return end - address;
}

/* A program that starts itself loads a lone jump over one of the ROM's hooks. Where neither that
 * nor the entry point leads into it, its longest stretch is the best guess. */
static void follow_all(ht_z80_map *map, int32_t *pending)
{
    const ht_memory *memory = map->memory;
    map->start = ht_z80_is_loaded(map, memory->entry) ? memory->entry : -1;
    follow(map, map->start, pending);
    int32_t longest = -1;
    int32_t longest_length = 0;
    for (int32_t address = 0; address < HT_Z80_ADDRESSES; address++) {
        int32_t length = run_length(map, address);
        if (length == 3 && memory->bytes[address] == OPCODE_JP) {
            follow(map, address, pending);
            map->start = map->start < 0 ? address : map->start;
        }
        if (length > longest_length) {
            longest = address;
            longest_length = length;
        }
        address += length;
    }
    if (map->start < 0) {
        map->start = longest;
        follow(map, longest, pending);
    }
}

static void label(ht_z80_map *map, int32_t address)
{
    if (ht_z80_is_loaded(map, address))
        map->labelled[ht_z80_label_for(map, address)] = true;
}

ht_z80_map *ht_z80_trace(const ht_memory *memory, const ht_file *file)
{
    ht_z80_map *map = calloc(1, sizeof *map);
    int32_t *pending = malloc((HT_Z80_ADDRESSES / 2 + 1) * sizeof *pending);
    if (!map || !pending) {
        free(map);
        free(pending);
        return NULL;
    }
    map->memory = memory;
    map->file = file;
    follow_all(map, pending);
    free(pending);
    label(map, map->start);
    for (int32_t address = 0; address < HT_Z80_ADDRESSES; address++)
        if (map->roles[address] == HT_Z80_OPCODE)
            label(map, map->targets[address]);
    return map;
}
