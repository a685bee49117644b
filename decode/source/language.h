/* What a program's bytes are like before any of them has been seen. An automaton follows BASIC or
 * Z80 code, and each of its states has its own likely bytes. */
#ifndef HTTAPE_SOURCE_LANGUAGE_H
#define HTTAPE_SOURCE_LANGUAGE_H

#include "formats/records/lines.h"

enum {
    HT_UNKNOWN_BYTE = 256, /* the symbol for one that is missing */
    HT_STATES = 16,
};

/* A file's text, or its machine code, without what the record wraps around it. */
typedef struct {
    ht_kind kind;
    ht_dialect dialect;
    ht_lines lines;
    int count;
    uint16_t *symbols;
    size_t *origins;
    uint8_t *states; /* before each symbol */
    bool *ends;      /* it ends a line, and so is the record's to settle */
    uint8_t after[HT_STATES][HT_UNKNOWN_BYTE + 1];
    float prior[HT_STATES][HT_UNKNOWN_BYTE];
    uint8_t has_line[0x10000 / 8];
} ht_text;

/* Returns NULL when memory runs out. */
ht_text *ht_text_of(const ht_file *file);
void ht_text_destroy(ht_text *text);

static inline uint8_t ht_state_after(const ht_text *text, int at, uint8_t state)
{
    return text->ends[at] ? 0 : text->after[state][text->symbols[at]];
}

/* What speaks for the BASIC line around a symbol as it stands: its brackets and its jumps. */
float ht_line_nats(const ht_text *text, int at);

/* How a byte would read there. */
void ht_text_spell(const ht_text *text, int at, uint8_t byte, ht_alternative *reading);

/* ---- One file for each language ---- */

void ht_learn_basic(ht_text *text);
void ht_learn_z80(ht_text *text);
bool ht_basic_state_is_code(uint8_t state);

#endif
