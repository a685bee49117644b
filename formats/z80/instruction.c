/* An opcode is the fields xx yyy zzz, where yyy is also pp q. Each table row gives the opcode's
 * bits, and a text whose capitals are filled in:
 *
 *     Y Z  register y, z        P Q  pair p, with sp or af     H    hl, ix or iy
 *     C K  condition y, y - 4   A R  operation, rotation y     B T  y, y * 8
 *     N    a byte               W    a word                    J D  a target: absolute, relative
 *
 * A leading '.' ends the flow, and a leading '!' marks the row as irregular. */
#include "formats/z80/instruction.h"

#include <stdio.h>
#include <string.h>

typedef struct {
    const char *bits; /* 0 and 1 must match; the first row that fits is taken */
    const char *text;
} row;

/* clang-format off */
static const row PLAIN[] = {
    {"00000000", "nop"},         {"00001000", "ex af,af'"},  {"00010000", "djnz D"},
    {"00011000", ".jr D"},       {"001yy000", "jr K,D"},     {"00pp0001", "ld P,W"},
    {"00pp1001", "add H,P"},     {"00100010", "ld (W),H"},   {"00101010", "ld H,(W)"},
    {"00110010", "ld (W),a"},    {"00111010", "ld a,(W)"},   {"000p0010", "ld (P),a"},
    {"000p1010", "ld a,(P)"},    {"00pp0011", "inc P"},      {"00pp1011", "dec P"},
    {"00yyy100", "inc Y"},       {"00yyy101", "dec Y"},      {"00yyy110", "ld Y,N"},
    {"00000111", "rlca"},        {"00001111", "rrca"},       {"00010111", "rla"},
    {"00011111", "rra"},         {"00100111", "daa"},        {"00101111", "cpl"},
    {"00110111", "scf"},         {"00111111", "ccf"},        {"01110110", "halt"},
    {"01yyyzzz", "ld Y,Z"},      {"10yyyzzz", "AZ"},         {"11yyy000", "ret C"},
    {"11pp0001", "pop Q"},       {"11001001", ".ret"},       {"11011001", "exx"},
    {"11101001", ".jp (H)"},     {"11111001", "ld sp,H"},    {"11yyy010", "jp C,J"},
    {"11000011", ".jp J"},       {"11010011", "out (N),a"},  {"11011011", "in a,(N)"},
    {"11100011", "ex (sp),H"},   {"11101011", "ex de,hl"},   {"11110011", "di"},
    {"11111011", "ei"},          {"11yyy100", "call C,J"},   {"11pp0101", "push Q"},
    {"11001101", "call J"},      {"11yyy110", "AN"},         {"11000111", ".rst T"},
    {"11yyy111", "rst T"},       {"xxxxxxxx", "!nop"},
};

static const row AFTER_CB[] = {
    {"00110zzz", "!sll Z"},      {"00yyyzzz", "R Z"},        {"01yyyzzz", "bit B,Z"},
    {"10yyyzzz", "res B,Z"},     {"xxyyyzzz", "set B,Z"},
};

static const row AFTER_ED[] = {
    {"01110000", "!in f,(c)"},   {"01yyy000", "in Y,(c)"},   {"01110001", "!out (c),0"},
    {"01yyy001", "out (c),Y"},   {"01pp0010", "sbc hl,P"},   {"01pp1010", "adc hl,P"},
    {"01100011", "!ld (W),hl"},  {"01pp0011", "ld (W),P"},   {"01101011", "!ld hl,(W)"},
    {"01pp1011", "ld P,(W)"},    {"01000100", "neg"},        {"01xxx100", "!neg"},
    {"01000101", ".retn"},       {"01001101", ".reti"},      {"01xxx101", ".!retn"},
    {"01000110", "im 0"},        {"01010110", "im 1"},       {"01011110", "im 2"},
    {"01x0x110", "!im 0"},       {"01110110", "!im 1"},      {"01111110", "!im 2"},
    {"01000111", "ld i,a"},      {"01001111", "ld r,a"},     {"01010111", "ld a,i"},
    {"01011111", "ld a,r"},      {"01100111", "rrd"},        {"01101111", "rld"},
    {"10100000", "ldi"},         {"10100001", "cpi"},        {"10100010", "ini"},
    {"10100011", "outi"},        {"10101000", "ldd"},        {"10101001", "cpd"},
    {"10101010", "ind"},         {"10101011", "outd"},       {"10110000", "ldir"},
    {"10110001", "cpir"},        {"10110010", "inir"},       {"10110011", "otir"},
    {"10111000", "lddr"},        {"10111001", "cpdr"},       {"10111010", "indr"},
    {"10111011", "otdr"},        {"xxxxxxxx", "!nop"},
};
/* clang-format on */

static const char *const REGISTERS[] = {"b", "c", "d", "e", "h", "l", "(hl)", "a"};
static const char *const PAIRS[] = {"bc", "de", "hl", "sp"};
static const char *const CONDITIONS[] = {"nz", "z", "nc", "c", "po", "pe", "p", "m"};
static const char *const OPERATIONS[] = {"add a,", "adc a,", "sub ", "sbc a,",
                                         "and ",   "xor ",   "or ",  "cp "};
static const char *const ROTATIONS[] = {"rlc", "rrc", "rl", "rr", "sla", "sra", "sll", "srl"};

enum {
    IN_MEMORY = 6, /* the register that is (hl) */
    PAIR_HL = 2,
};

typedef struct {
    const uint8_t *bytes;
    unsigned address;
    unsigned y, z;
    const char *index; /* "ix" or "iy" after their prefixes, else NULL */
    bool index_used;
    bool in_memory; /* one operand is (hl), so h and l in the other stay themselves */
    ht_z80_instruction out;
} reading;

void ht_z80_number(char text[8], unsigned value, int digits)
{
    if (digits == 2 && value < 10)
        snprintf(text, 8, "%u", value);
    else
        snprintf(text, 8, "%s%0*Xh", value >> 4 * (digits - 1) > 9 ? "0" : "", digits == 2 ? 2 : 4,
                 value & 0xFFFF);
}

static unsigned fetch(reading *r)
{
    return r->bytes[r->out.size++];
}

static int fetch_signed(reading *r)
{
    return (int)(fetch(r) ^ 0x80) - 0x80;
}

static void put(reading *r, const char *text)
{
    size_t used = strlen(r->out.text);
    snprintf(r->out.text + used, sizeof r->out.text - used, "%s", text);
}

static void put_byte(reading *r, unsigned value)
{
    char text[8];
    ht_z80_number(text, value, 2);
    put(r, text);
}

static void put_pair(reading *r, unsigned pair)
{
    bool indexed = pair == PAIR_HL && r->index;
    r->index_used |= indexed;
    put(r, indexed ? r->index : PAIRS[pair]);
}

static void put_register(reading *r, unsigned code)
{
    if (r->index && code == IN_MEMORY) {
        int displacement = fetch_signed(r);
        put(r, "(");
        put_pair(r, PAIR_HL);
        put(r, displacement < 0 ? "-" : "+");
        put_byte(r, (unsigned)(displacement < 0 ? -displacement : displacement));
        put(r, ")");
        return;
    }
    if (r->index && !r->in_memory && code / 2 == PAIR_HL) { /* ixh, ixl */
        put_pair(r, PAIR_HL);
        r->out.irregular = true;
    }
    put(r, REGISTERS[code]);
}

static void put_address(reading *r, char letter)
{
    int32_t value = 0;
    if (letter == 'D') {
        value = fetch_signed(r);
        value += (int32_t)(r->address + r->out.size);
        r->out.irregular |= value < 0 || value > 0xFFFF; /* it wraps around */
    } else {
        value = (int32_t)fetch(r);
        value += (int32_t)fetch(r) * 256;
    }
    r->out.operand = value & 0xFFFF;
    r->out.relative = letter == 'D';
    r->out.jumps = letter != 'W';
    put(r, "@");
}

static void put_letter(reading *r, char letter)
{
    switch (letter) {
    case '.':
        r->out.ends = true;
        break;
    case '!':
        r->out.irregular = true;
        break;
    case 'Y':
    case 'Z':
        put_register(r, letter == 'Y' ? r->y : r->z);
        break;
    case 'H':
    case 'P':
    case 'Q':
        if (letter == 'Q' && r->y / 2 == 3)
            put(r, "af");
        else
            put_pair(r, letter == 'H' ? PAIR_HL : r->y / 2);
        break;
    case 'C':
    case 'K':
        put(r, CONDITIONS[letter == 'C' ? r->y : r->y % 4]);
        break;
    case 'A':
    case 'R':
        put(r, letter == 'A' ? OPERATIONS[r->y] : ROTATIONS[r->y]);
        break;
    case 'B':
    case 'T':
        put_byte(r, letter == 'B' ? r->y : r->y * 8);
        break;
    case 'N':
        put_byte(r, fetch(r));
        break;
    case 'W':
    case 'J':
    case 'D':
        put_address(r, letter);
        break;
    default:
        put(r, (char[]){letter, 0});
    }
}

static bool fits(const char *bits, unsigned opcode)
{
    for (unsigned i = 0; i < 8; i++)
        if (bits[i] == (opcode << i & 0x80 ? '0' : '1'))
            return false;
    return true;
}

static void put_opcode(reading *r, const row *table, unsigned opcode)
{
    while (!fits(table->bits, opcode))
        table++;
    r->y = opcode >> 3 & 7;
    r->z = opcode & 7;
    r->in_memory = (r->y == IN_MEMORY && strchr(table->text, 'Y')) ||
                   (r->z == IN_MEMORY && strchr(table->text, 'Z'));
    for (const char *letter = table->text; *letter; letter++)
        put_letter(r, *letter);
}

/* The displacement comes before the opcode. A register other than (hl) gets a copy of the result.
 */
static void put_indexed_bits(reading *r)
{
    unsigned opcode = r->bytes[3];
    put_opcode(r, AFTER_CB, (opcode & ~7U) | IN_MEMORY);
    r->out.size++;
    r->out.irregular |= (opcode & 7) != IN_MEMORY;
    if ((opcode & 7) != IN_MEMORY && opcode >> 6 != 1) {
        put(r, ",");
        put(r, REGISTERS[opcode & 7]);
    }
}

ht_z80_instruction ht_z80_read_instruction(const uint8_t bytes[HT_Z80_MAX_SIZE], unsigned address)
{
    reading r = {.bytes = bytes, .address = address, .out.operand = -1};
    unsigned opcode = fetch(&r);
    if (opcode == 0xDD || opcode == 0xFD) {
        r.index = opcode == 0xDD ? "ix" : "iy";
        opcode = fetch(&r);
    }
    if (opcode == 0xCB && r.index)
        put_indexed_bits(&r);
    else if (opcode == 0xCB || (opcode == 0xED && !r.index))
        put_opcode(&r, opcode == 0xCB ? AFTER_CB : AFTER_ED, fetch(&r));
    else
        put_opcode(&r, PLAIN, opcode);
    if (r.index && !r.index_used)
        return (ht_z80_instruction){1, "idle prefix", -1, .irregular = true};
    return r.out;
}
