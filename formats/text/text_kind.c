/* Telling BASIC from assembler source by its lines. */
#include <string.h>

#include "formats/text/text.h"
#include "formats/text/tokeniser.h"

enum {
    LINES_TO_JUDGE = 200,
    OPENING_SIZE = 16,
};

static bool is_mnemonic(ht_bytes word)
{
    static const char *const COMMON[] = {
        "ORG",  "EQU", "DEFB", "DEFW", "DEFM", "DEFS", "LD",  "JP",  "JR",   "CALL", "RET",
        "PUSH", "POP", "INC",  "DEC",  "DJNZ", "CP",   "ADD", "XOR", "LDIR", "NOP",  "HALT"};
    char text[8] = "";
    if (word.size < sizeof text)
        memcpy(text, word.data, word.size);
    for (size_t i = 0; i < HT_COUNT(COMMON); i++)
        if (ht_name_equals(text, COMMON[i]))
            return true;
    return false;
}

/* A semicolon straight after a number parts the items of data. */
static bool is_assembler(ht_bytes text, bool has_number)
{
    if (has_number && ht_bytes_start_with(text, ";"))
        return false;
    ht_bytes first = ht_take_word(&text), second = ht_take_word(&text);
    return ht_bytes_start_with(first, ";") || is_mnemonic(first) || is_mnemonic(second);
}

bool ht_opens_statement(ht_bytes text)
{
    ht_symbol symbols[OPENING_SIZE];
    size_t count = ht_min(text.size, OPENING_SIZE), at = 0;
    if (count == 0)
        return false;
    for (size_t i = 0; i < count; i++)
        symbols[i] = (ht_symbol){.code = text.data[i]};
    ht_mode mode = HT_MODE_CODE;
    unsigned token = ht_tokenise_step(HT_DIALECT_CGENIE, &mode, symbols, count).token;
    if (token)
        return token < HT_TOKEN_FIRST_FUNCTION || token >= HT_TOKEN_APOSTROPHE;

    /* An assignment, or one of Level I's short words. */
    while (at < count &&
           (ht_is_letter(text.data[at]) || (at && strchr("0123456789$%!# ", text.data[at]))))
        at++;
    return at < count && (at ? strchr("=(.", text.data[at]) != NULL : text.data[0] == ':');
}

ht_kind ht_text_kind(ht_bytes text)
{
    ht_line_reader reader = {.text = text};
    size_t total = 0, numbered = 0, basic = 0, assembler = 0;
    for (ht_bytes line; total < LINES_TO_JUDGE && ht_next_line(&reader, &line);) {
        ht_heading heading = {.kind = HT_KIND_BASIC};
        if (ht_is_heading(line) && total == 0) {
            ht_heading_read(line, 0, &heading, NULL);
            return heading.kind;
        }
        if (ht_is_damage_note(line))
            continue;
        line = ht_trim(ht_bytes_from(line, ht_bytes_start_with(line, ">")));
        size_t digits = 0;
        while (digits < line.size && ht_is_digit(line.data[digits]))
            digits++;
        line = ht_bytes_from(line, digits);
        total++;
        numbered += digits > 0;
        basic += digits && ht_opens_statement(ht_trim(line));
        assembler += is_assembler(line, digits > 0);
    }
    if (assembler > basic && 2 * assembler >= total)
        return HT_KIND_EDTASM;
    return basic && 2 * basic >= numbered && 8 * basic >= total ? HT_KIND_BASIC : HT_KIND_UNKNOWN;
}
