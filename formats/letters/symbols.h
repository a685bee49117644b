/* Between a line of Unicode text and the codes that it stands for.
 *
 *     {1B}  a byte as it is        {??}  a missing byte
 *     {80*64}  64 of them          {}    nothing: keeps an empty line
 */
#ifndef HTTAPE_LETTERS_SYMBOLS_H
#define HTTAPE_LETTERS_SYMBOLS_H

#include "formats/buffer.h"
#include "formats/letters/charset.h"

/* Flags beside a symbol's code. */
enum {
    HT_SYMBOL_RAW = 1,     /* from an escape: no rule of the tokeniser applies */
    HT_SYMBOL_MISSING = 2, /* raw, too */
    HT_SYMBOL_POWER = 4,   /* where BASIC is being tokenised, this is the power sign */
    HT_SYMBOL_NOTHING = 8, /* raw, too */
    HT_SYMBOL_ACCENT = 16, /* it was typed as a letter with one */
};

typedef struct {
    uint8_t code, flags;
    uint32_t column; /* from 1 */
} ht_symbol;

/* Set the first four; the rest start zeroed, and serve line after line. */
typedef struct {
    ht_alphabet alphabet;
    bool keeps_tabs;                  /* otherwise a tab is a space */
    const ht_format_options *folding; /* if set, accents that are lacking go, with a warning */
    size_t line;                      /* for messages; 0 if the text is no line of a file */

    ht_symbol *symbols;
    size_t count, capacity;
    bool has_missing; /* on any line so far */
    bool has_folded;
} ht_symbols;

/* Replaces the symbols with those of `text`, which is UTF-8. */
ht_result ht_symbols_read(ht_symbols *symbols, ht_bytes text, ht_error *error);
void ht_symbols_append_codes(const ht_symbols *symbols, size_t from, ht_buffer *output);
void ht_symbols_free(ht_symbols *symbols);

/* `code` is -1 for a missing byte. */
void ht_put_escape(ht_buffer *output, int code, size_t count);

/* Decodes the character at `*at` and steps over it. Gives U+FFFD, for one byte, if it is bad. */
uint32_t ht_utf8_next(ht_bytes text, size_t *at);

/* A name on tape as text that reads back the same, but for its padding. */
void ht_name_to_text(ht_bytes name, ht_dialect dialect, ht_buffer *text);
/* The reverse. Accents that are lacking are dropped. */
ht_result ht_name_from_text(const char *text, ht_dialect dialect, ht_buffer *name, ht_error *error);

#endif
