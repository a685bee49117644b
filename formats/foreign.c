#include "formats/foreign.h"

#include "formats/buffer.h"
#include "formats/names.h"

#include <string.h>

enum {
    HEADER_BYTES = 64
};

static const struct {
    const char *signature, *computer;
} SIGNATURES[] = {
    {"ZXTape!\x1A", HT_SPECTRUM " (or a tape player's TZX file)"},
    {"PZXT", HT_SPECTRUM},
    {"C64-TAPE-RAW", HT_COMMODORE},
    {"C16-TAPE-RAW", HT_COMMODORE},
    {"C64 tape image", HT_COMMODORE},
    {"C64S tape", HT_COMMODORE},
    {"\x1F\xA6\xDE\xBA\xCC\x13\x7D\x74", HT_KANSAS},
    {"UEF File!", HT_KANSAS},
    {"FUJI", HT_ANOTHER_COMPUTER " (Atari)"},
    {"\x16\x16\x16\x24", HT_ANOTHER_COMPUTER " (Oric)"},
    {"\x16\x16\x16\x16\x24", HT_ANOTHER_COMPUTER " (Oric)"},
};

/* After a leader of 55: 3C, a type, a length, the data, and the sum of those three. */
static bool is_coco(ht_bytes input)
{
    size_t at = 0;
    while (at < input.size && input.data[at] == 0x55)
        at++;
    if (at == 0 || at + 3 >= input.size || input.data[at] != 0x3C || input.data[at + 2] < 4)
        return false;
    const size_t end = at + 3 + input.data[at + 2];
    unsigned sum = 0;
    for (size_t i = at + 1; i < end && i < input.size; i++)
        sum += input.data[i];
    return end < input.size && input.data[at + 1] <= 1 && (uint8_t)sum == input.data[end];
}

/* A TAP file opens with a header block: its length of 19, a flag of 0, and bytes whose XOR is 0. */
static bool is_spectrum(ht_bytes input)
{
    unsigned parity = 0;
    for (size_t i = 2; i < 21 && i < input.size; i++)
        parity ^= input.data[i];
    return input.size >= 21 && memcmp(input.data, "\x13\0\0", 3) == 0 && input.data[3] <= 3 &&
           parity == 0;
}

const char *ht_foreign_image(ht_bytes input)
{
    for (size_t i = 0; i < HT_COUNT(SIGNATURES); i++) {
        const size_t size = strlen(SIGNATURES[i].signature);
        /* A data record may open with the same word, but holds no zero as such a header does. */
        if (input.size >= size && memcmp(input.data, SIGNATURES[i].signature, size) == 0 &&
            (!ht_is_printable(input.data[0]) || input.data[size - 1] == 0x1A ||
             memchr(input.data, 0, ht_min(input.size, HEADER_BYTES))))
            return SIGNATURES[i].computer;
    }
    return is_coco(input) ? HT_COCO : is_spectrum(input) ? HT_SPECTRUM : NULL;
}
