#include "encode/emulator/console.h"

#include "formats/buffer.h"
#include "formats/letters/charset.h"

#include <string.h>

/* Long enough for the slowest ROM's debouncing, short enough for no key to repeat. */
static const double KEY_DOWN_S = 0.08;
static const double KEY_UP_S = 0.04;

/* Eight keys to a row. '[' stands for the up arrow, and 1 for a key that gives no character. */
static const char KEYS[] = "@ABCDEFGHIJKLMNOPQRSTUVWXYZ\1\1\1\1\1"
                           "0123456789:;,-./\r\1\1[\1\1\1 ";
enum {
    SHIFT_ROW = 7,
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
    for (unsigned rows = 0; rows < HT_AT_SCREEN - HT_AT_KEYBOARD; rows++) {
        unsigned keys = shifted && rows >> SHIFT_ROW & 1;
        if (key >= 0 && rows >> key / 8 & 1)
            keys |= 1U << key % 8;
        computer->memory[HT_AT_KEYBOARD + rows] = (uint8_t)keys;
    }
}

static void press(ht_computer *computer, char character)
{
    bool shifted;
    int key = find_key(character, &shifted);
    /* SHIFT gives small letters on the Model I, and capitals on the Model III. */
    if (computer->is_model3 && key >= 1 && key <= 26)
        shifted = !shifted;
    hold_keys(computer, key, shifted);
}

static void wait_and_release(ht_computer *computer)
{
    ht_computer_run(computer, KEY_DOWN_S);
    hold_keys(computer, -1, false);
    ht_computer_run(computer, KEY_UP_S);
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
    uint8_t code = computer->memory[HT_AT_SCREEN + line * HT_SCREEN_COLUMNS + column];
    if (code < 0x20)
        return code | 0x40;
    code = code >= 0x80 ? code & 0xBF : code;
    return code == 0x80 ? ' ' : code;
}

void ht_console_last_line(const ht_computer *computer, char line[HT_SCREEN_COLUMNS + 1])
{
    size_t length = 0;
    for (size_t row = HT_SCREEN_LINES; row-- > 0 && length == 0;)
        for (size_t column = 0; column < HT_SCREEN_COLUMNS; column++) {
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

void ht_console_print(const ht_computer *computer, ht_charset charset, ht_buffer *text)
{
    size_t screen_end = text->size;
    for (size_t line = 0; line < HT_SCREEN_LINES; line++) {
        size_t line_start = text->size;
        size_t line_end = line_start;
        for (size_t column = 0; column < HT_SCREEN_COLUMNS; column += computer->wide ? 2 : 1) {
            uint8_t code = shown_code(computer, line, column);
            ht_buffer_utf8(text, glyph(charset, code));
            line_end = code == ' ' ? line_end : text->size;
        }
        ht_buffer_truncate(text, line_end);
        ht_buffer_byte(text, '\n');
        screen_end = line_end == line_start ? screen_end : text->size;
    }
    ht_buffer_truncate(text, screen_end);
}
