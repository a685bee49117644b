#include "encode/emulator/console.h"

#include "formats/buffer.h"
#include "formats/letters/charset.h"

#include <string.h>

/* Long enough for the slowest ROM's debouncing, short enough for no key to repeat. */
static const double KEY_DOWN_S = 0.08;
static const double KEY_UP_S = 0.04;
static const double PRIMO_KEY_UP_S = 0.2;

/* Eight keys to a row. '[' stands for the up arrow, and 1 for a key that gives no character. */
static const char KEYS[] = "@ABCDEFGHIJKLMNOPQRSTUVWXYZ\1\1\1\1\1"
                           "0123456789:;,-./\r\1\1[\1\1\1 ";
/* The PRIMO's letters, digits and ENTER, each at the number of its port. */
static const char PRIMO_KEYS[] =
    "Y\1S\1E\1W\1D3X2Q1A\1C\1F\1R\1T7H B6G5V4N8Z\1U0J\1L\1K.M9I,\1\1P\1O\1\1\r";
enum {
    SHIFT_ROW = 7,
    BRAILLE = 0x2800,
    MEDIUM_SHADE = 0x2592, /* the chequered block */
};

static bool is_lower_case(char character)
{
    return character >= 'a' && character <= 'z';
}

/* The key's place in KEYS, or -1. */
static int find_key(char character, bool *shifted)
{
    *shifted = true;
    if (is_lower_case(character))
        character ^= 0x20;
    else if ((character >= '!' && character <= '+') || (character >= '<' && character <= '?'))
        character ^= 0x10;
    else
        *shifted = false;
    const char *key = character > 1 ? strchr(KEYS, character) : NULL;
    return key ? (int)(key - KEYS) : -1;
}

bool ht_console_has_key(uint8_t character)
{
    bool shifted;
    return character >= ' ' && character < 0x7F && find_key((char)character, &shifted) >= 0;
}

/* Each low address line selects a row, and the data lines show the keys of all selected rows. */
static void hold_keys(ht_computer *computer, int key, bool shifted)
{
    computer->keys = key >= 0 ? UINT64_C(1) << key : 0;
    for (unsigned rows = 0; computer->board->keyboard && rows < HT_KEYBOARD_SIZE; rows++) {
        unsigned keys = shifted && rows >> SHIFT_ROW & 1;
        if (key >= 0 && rows >> key / 8 & 1)
            keys |= 1U << key % 8;
        computer->memory[computer->board->keyboard + rows] = (uint8_t)keys;
    }
}

static void press(ht_computer *computer, char character)
{
    bool shifted;
    int key = find_key(character, &shifted);
    const char *port = computer->board->keyboard ? NULL : strchr(PRIMO_KEYS, character);
    key = port ? (int)(port - PRIMO_KEYS) : key;
    /* SHIFT gives small letters on the Model I, and capitals on the Model III. */
    if (computer->board == &HT_BOARD_MODEL3 && key >= 1 && key <= 26)
        shifted = !shifted;
    hold_keys(computer, key, shifted);
}

static void wait_and_release(ht_computer *computer)
{
    ht_computer_run(computer, KEY_DOWN_S);
    hold_keys(computer, -1, false);
    ht_computer_run(computer, computer->board->keyboard ? KEY_UP_S : PRIMO_KEY_UP_S);
}

void ht_console_type(ht_computer *computer, const char *text)
{
    for (; *text; text++) {
        if (computer->caps_lock && is_lower_case(*text)) {
            hold_keys(computer, (int)(strchr(KEYS, '0') - KEYS), true);
            wait_and_release(computer);
            computer->caps_lock = false;
        }
        press(computer, *text);
        wait_and_release(computer);
    }
}

void ht_console_enter(ht_computer *computer)
{
    enum {
        GLANCES = 80
    };
    press(computer, '\r');
    for (int glance = 0; glance < GLANCES && !computer->motor; glance++)
        ht_computer_run(computer, KEY_DOWN_S / GLANCES);
    hold_keys(computer, -1, false);
}

/* ---- The screen ---- */

/* Codes below the space show as capitals, and those above the graphics as graphics. */
static uint8_t shown_code(const ht_computer *computer, size_t line, size_t column)
{
    uint8_t code = computer->memory[computer->screen + line * computer->board->columns + column];
    if (computer->board == &HT_BOARD_CGENIE) /* its graphics are its own */
        return code < 0x20 ? ' ' : code < 0x80 ? code : 0x7F;
    if (code < 0x20)
        return code | 0x40;
    code = code >= 0x80 ? code & 0xBF : code;
    return code == 0x80 ? ' ' : code;
}

void ht_console_last_line(const ht_computer *computer, char line[HT_SCREEN_COLUMNS + 1])
{
    size_t length = 0;
    for (size_t row = computer->board->lines; row-- > 0 && length == 0;)
        for (size_t column = 0; column < computer->board->columns; column++) {
            uint8_t code = shown_code(computer, row, column);
            line[column] = (char)(code == '_' || code >= 0x7F ? ' ' : code);
            length = line[column] == ' ' ? length : column + 1;
        }
    line[length] = '\0';
}

static uint32_t glyph(ht_charset charset, uint8_t code)
{
    size_t size;
    ht_alphabet alphabet = ht_alphabet_of(HT_DIALECT_LEVEL2, charset);
    uint32_t character = ht_alphabet_glyph(alphabet, (ht_bytes){&code, 1}, &size);
    if (character != 0)
        return character;
    return code == 0x7F ? MEDIUM_SHADE : code;
}

/* Two points by four, as a Braille pattern. */
static uint32_t points_at(const ht_computer *computer, size_t line, size_t column)
{
    static const uint8_t DOTS[4][2] = {{0x01, 0x08}, {0x02, 0x10}, {0x04, 0x20}, {0x40, 0x80}};
    uint32_t dots = 0;
    for (size_t y = 0; y < 4; y++) {
        const uint8_t points =
            computer->memory[computer->screen + (4 * line + y) * 32 + column / 4];
        for (size_t x = 0; x < 2; x++)
            dots |= points << (column % 4 * 2 + x) & 0x80 ? DOTS[y][x] : 0;
    }
    return dots ? BRAILLE + dots : ' ';
}

void ht_console_print(const ht_computer *computer, ht_charset charset, ht_buffer *text)
{
    const bool has_points = !computer->board->screen;
    const size_t lines = has_points ? 192 / 4 : computer->board->lines;
    const size_t columns = has_points ? 256 / 2 : computer->board->columns;
    size_t screen_end = text->size;
    for (size_t line = 0; line < lines; line++) {
        size_t line_start = text->size;
        size_t line_end = line_start;
        for (size_t column = 0; column < columns; column += computer->wide ? 2 : 1) {
            uint32_t shown = has_points ? points_at(computer, line, column)
                                        : glyph(charset, shown_code(computer, line, column));
            ht_buffer_utf8(text, shown);
            line_end = shown == ' ' ? line_end : text->size;
        }
        ht_buffer_truncate(text, line_end);
        ht_buffer_byte(text, '\n');
        screen_end = line_end == line_start ? screen_end : text->size;
    }
    ht_buffer_truncate(text, screen_end);
}
