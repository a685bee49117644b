#include "formats/letters/charset.h"

#include <string.h>

#include "formats/buffer.h"
#include "formats/names.h"

enum {
    HT64_PREFIX = 0x60,
    FIRST_BLOCK = 0x80,
    SEXTANTS = 0x1FB00, /* Unicode has them in order, less the blank and three older ones */
};

typedef struct {
    uint8_t code;
    uint32_t character;
} glyph;

/* Each table ends with a zero. */
static const glyph PLAIN[] = {{0}};
static const glyph SERIES2[] = {{0x40, U'É'}, {0x5B, U'↑'}, {0x5C, U'Ö'}, {0x5D, U'Á'},
                                {0x5E, U'Ü'}, {0x60, U'é'}, {0x7C, U'ö'}, {0x7D, U'á'},
                                {0x7E, U'ü'}, {0}};
static const glyph MODEL1[] = {{0x5B, U'↑'}, {0x5C, U'↓'}, {0x5D, U'←'}, {0x5E, U'→'}, {0}};
static const glyph PRIMO[] = {
    {0x1E, U'í'}, {0x1F, U'↑'}, {0x40, U'É'}, {0x5B, U'ó'}, {0x5C, U'Ö'}, {0x5D, U'Á'},
    {0x5E, U'Ü'}, {0x5F, U'ú'}, {0x60, U'é'}, {0x7B, U'ő'}, {0x7C, U'ö'}, {0x7D, U'á'},
    {0x7E, U'ü'}, {0x7F, U'ű'}, {0x80, U'π'}, {0x83, U'←'}, {0x84, U'→'}, {0x86, U'√'},
    {0x87, U'✓'}, {0x88, U'∫'}, {0x8C, U'§'}, {0x92, U'Ω'}, {0x93, U'μ'}, {0x95, U'∞'},
    {0x96, U'Σ'}, {0x97, U'Π'}, {0x95, U'≡'}, /* only read: the manual's table has it so */
    {0}};
/* By the key that follows the prefix. */
static const glyph HT64[] = {
    {'A', U'Á'}, {'E', U'É'}, {'I', U'Í'}, {'O', U'Ó'},  {'3', U'Ö'}, {'4', U'Ő'}, {'U', U'Ú'},
    {'5', U'Ü'}, {'6', U'Ű'}, {'9', U'■'}, {'s', U'∫'},  {'8', U'∞'}, {')', U'√'}, {'S', U'Σ'},
    {'B', U'Ψ'}, {'7', U'Ω'}, {'a', U'á'}, {'e', U'é'},  {'i', U'í'}, {'o', U'ó'}, {'#', U'ö'},
    {'$', U'ő'}, {'u', U'ú'}, {'%', U'ü'}, {'&', U'ű'},  {'(', U'α'}, {'b', U'β'}, {'g', U'γ'},
    {'M', U'λ'}, {'m', U'μ'}, {'G', U'π'}, {'\'', U'ω'}, {0}};

static const struct {
    const char *name;
    const glyph *glyphs;
} CHARSETS[] = {
    [HT_CHARSET_AUTO] = {"auto", PLAIN},      [HT_CHARSET_HT1] = {"ht1", PLAIN},
    [HT_CHARSET_HT2] = {"ht2", SERIES2},      [HT_CHARSET_HT64] = {"ht64", PLAIN},
    [HT_CHARSET_MODEL1] = {"model1", MODEL1}, [HT_CHARSET_PRIMO] = {"primo", PRIMO},
};

/* Each small letter; its capital is listed with it. */
static const struct {
    uint32_t letter[2], plainer[2], base, accent;
} ACCENTED[] = {
    {{U'á', U'Á'}, {'a', 'A'}, 'a', 0x301},   {{U'é', U'É'}, {'e', 'E'}, 'e', 0x301},
    {{U'í', U'Í'}, {'i', 'I'}, 'i', 0x301},   {{U'ó', U'Ó'}, {'o', 'O'}, 'o', 0x301},
    {{U'ú', U'Ú'}, {'u', 'U'}, 'u', 0x301},   {{U'ö', U'Ö'}, {'o', 'O'}, 'o', 0x308},
    {{U'ü', U'Ü'}, {'u', 'U'}, 'u', 0x308},   {{U'ő', U'Ő'}, {U'ö', U'Ö'}, 'o', 0x30B},
    {{U'ű', U'Ű'}, {U'ü', U'Ü'}, 'u', 0x30B},
};

const char *ht_charset_name(ht_charset charset)
{
    return (size_t)charset < HT_COUNT(CHARSETS) ? CHARSETS[charset].name : NULL;
}

static const char *name_at(int index)
{
    return ht_charset_name((ht_charset)index);
}

ht_result ht_charset_find(const char *name, ht_charset *charset, ht_error *error)
{
    int index = ht_name_find(name, name_at, "charset", error);
    if (index < 0)
        return HT_ERROR_ARGUMENT;
    *charset = (ht_charset)index;
    return HT_OK;
}

ht_alphabet ht_alphabet_of(ht_dialect dialect, ht_charset charset)
{
    if (dialect == HT_DIALECT_PRIMO)
        return (ht_alphabet){HT_CHARSET_PRIMO, false};
    if (dialect == HT_DIALECT_LEVEL2)
        return (ht_alphabet){ht_charset_name(charset) ? charset : HT_CHARSET_AUTO, true};
    return (ht_alphabet){HT_CHARSET_HT1, dialect == HT_DIALECT_LEVEL1};
}

static uint32_t find_character(const glyph *glyphs, uint8_t code)
{
    while (glyphs->code && glyphs->code != code)
        glyphs++;
    return glyphs->character;
}

static uint8_t find_code(const glyph *glyphs, uint32_t character)
{
    while (glyphs->code && glyphs->character != character)
        glyphs++;
    return glyphs->code;
}

/* 0 for the blank block, which would pass for a space. */
static uint32_t block_character(unsigned cells)
{
    enum {
        LEFT_HALF = 21,
        RIGHT_HALF = 42,
        FULL = 63
    };
    if (cells == 0 || cells > FULL)
        return 0;
    if (cells == LEFT_HALF)
        return U'▌';
    if (cells == RIGHT_HALF)
        return U'▐';
    return cells == FULL ? U'█' : SEXTANTS + cells - 1 - (cells > LEFT_HALF) - (cells > RIGHT_HALF);
}

uint32_t ht_alphabet_glyph(ht_alphabet alphabet, ht_bytes bytes, size_t *size)
{
    uint8_t code = bytes.data[0];
    *size = 1;
    if (alphabet.charset == HT_CHARSET_HT64 && code == HT64_PREFIX) {
        uint8_t key = bytes.size > 1 ? bytes.data[1] : 0;
        uint32_t character = key == HT64_PREFIX ? key : find_character(HT64, key);
        *size += character != 0;
        return character;
    }
    if (code >= FIRST_BLOCK && alphabet.has_graphics)
        return block_character(code - FIRST_BLOCK);
    uint32_t character = find_character(CHARSETS[alphabet.charset].glyphs, code);
    return !character && ht_is_printable(code) ? code : character;
}

size_t ht_alphabet_codes(ht_alphabet alphabet, uint32_t character, uint8_t codes[2])
{
    if (alphabet.charset == HT_CHARSET_HT64) {
        codes[0] = HT64_PREFIX;
        codes[1] = character == HT64_PREFIX ? HT64_PREFIX : find_code(HT64, character);
        if (codes[1])
            return 2;
    }
    bool is_auto = alphabet.charset == HT_CHARSET_AUTO;
    codes[0] = character <= '~'
                   ? (uint8_t)(ht_is_printable((int)character) ? character : 0)
                   : find_code(is_auto ? SERIES2 : CHARSETS[alphabet.charset].glyphs, character);
    if (!codes[0] && (is_auto || character == U'↑'))
        codes[0] = find_code(MODEL1, character);
    for (unsigned cells = 1; !codes[0] && alphabet.has_graphics && cells < 64; cells++)
        if (block_character(cells) == character)
            codes[0] = (uint8_t)(FIRST_BLOCK + cells);
    return codes[0] != 0;
}

uint32_t ht_plainer_letter(uint32_t letter)
{
    for (size_t i = 0; i < 2 * HT_COUNT(ACCENTED); i++)
        if (ACCENTED[i / 2].letter[i % 2] == letter)
            return ACCENTED[i / 2].plainer[i % 2];
    /* The rest of Latin-1, from C0h on, and our neighbours' letters. */
    static const char LATIN1[] = "AAAAAA-CEEEEIIIIDNOOOOO-OUUUUY--aaaaaa-ceeeeiiiidnooooo-ouuuuy-y";
    static const uint32_t OTHERS[] =
        U"ČCčcĆCćcĎDďdĚEěeŁLłlŇNňnŃNńnŘRřrŠSšsŚSśsŞSşsŤTťtŢTţtŮUůuŽZžzŻZżzĂAăaĄAąaĘEęe";
    if (letter - 0xC0 < sizeof LATIN1 - 1 && LATIN1[letter - 0xC0] != '-')
        return (uint32_t)LATIN1[letter - 0xC0];
    for (const uint32_t *pair = OTHERS; *pair; pair += 2)
        if (*pair == letter)
            return pair[1];
    return 0;
}

uint32_t ht_accented_letter(uint32_t letter, uint32_t accent)
{
    for (size_t i = 0; i < HT_COUNT(ACCENTED); i++)
        if (ACCENTED[i].accent == accent && ACCENTED[i].base == (letter | 0x20))
            return ACCENTED[i].letter[letter != ACCENTED[i].base];
    return 0;
}

static bool is_series2_letter(uint8_t code)
{
    return code != '[' && find_character(SERIES2, code);
}

static bool is_small(uint8_t code)
{
    return code >= '`' && (ht_is_letter(code) || is_series2_letter(code));
}

/* Whether the letter that the code at `at` would be on series II suits its neighbours. */
static bool suits_word(ht_bytes prose, size_t at, uint8_t before, uint8_t after)
{
    uint8_t code = prose.data[at];
    if (code == '@' && at >= 5 && memcmp(prose.data + at - 5, "PRINT", 5) == 0)
        return false;
    bool in_long_word = (at >= 2 && ht_is_letter(prose.data[at - 2])) ||
                        (at + 2 < prose.size && ht_is_letter(prose.data[at + 2]));
    if (code == '^' && !in_long_word) /* A^B */
        return false;
    if (is_small(code))
        return (ht_is_letter(before) && is_small(before)) ||
               (ht_is_letter(after) && is_small(after));
    return !is_small(before) && (ht_is_letter(before) || ht_is_letter(after));
}

void ht_charset_vote(ht_charset_votes *votes, ht_bytes prose)
{
    uint8_t closer = 0; /* of an open bracket */
    for (size_t at = 0; at < prose.size; at++) {
        uint8_t code = prose.data[at], before = at ? prose.data[at - 1] : 0;
        uint8_t after = at + 1 < prose.size ? prose.data[at + 1] : 0;
        if (code == '[' || code == '{')
            closer = code + 2;
        if (code == HT64_PREFIX) {
            votes->prefixes++;
            votes->prefixed_vowels += ht_plainer_letter(find_character(HT64, after)) != 0;
        }
        if (!is_series2_letter(code))
            continue;
        if (code == closer || !suits_word(prose, at, before, after))
            votes->elsewhere++;
        else if (ht_is_letter(before) && ht_is_letter(after))
            votes->inside_words++;
        else
            votes->at_word_edges++;
    }
}

ht_charset ht_charset_elect(const ht_charset_votes *votes)
{
    /* In Hungarian a vowel hardly ever follows é, which shares its code with the prefix. */
    if (votes->prefixed_vowels >= 2 && 4 * votes->prefixed_vowels > 3 * votes->prefixes)
        return HT_CHARSET_HT64;
    bool is_hungarian =
        votes->inside_words && votes->inside_words + votes->at_word_edges > votes->elsewhere;
    return is_hungarian ? HT_CHARSET_HT2 : HT_CHARSET_HT1;
}
