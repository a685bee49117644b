/* The keywords of each BASIC, and how its ROM stores a typed line. */
#ifndef HTTAPE_TEXT_TOKENISER_H
#define HTTAPE_TEXT_TOKENISER_H

#include "formats/letters/symbols.h"

/* A token is its byte, or for the Colour Genie's two-byte ones 100h + the second byte. */
enum {
    HT_TOKEN_FIRST = 0x80,
    HT_TOKEN_DATA = 0x88,
    HT_TOKEN_GOTO = 0x8D,
    HT_TOKEN_REM = 0x93,
    HT_TOKEN_ELSE = 0x95,
    HT_TOKEN_PRINT = 0xB2,
    HT_TOKEN_FIRST_FUNCTION = 0xBC, /* those before it can open a statement */
    HT_TOKEN_POWER = 0xD1,
    HT_TOKEN_APOSTROPHE = 0xFB,
    HT_TOKEN_PREFIX = 0xFF,
    HT_TOKEN_FIRST_LONG = 0x180,
    HT_TOKEN_END = 0x19A,
};

/* NULL if the dialect has no such token. Level I has none at all. */
const char *ht_keyword(ht_dialect dialect, unsigned token);
bool ht_dialect_has_keyword(ht_dialect dialect, const char *word);

/* Outside HT_MODE_CODE, text is stored as it is. */
typedef enum {
    HT_MODE_CODE,
    HT_MODE_STRING,
    HT_MODE_DATA,
    HT_MODE_DATA_STRING,
    HT_MODE_REMARK,
} ht_mode;

/* One keyword or one character, as it is stored. */
typedef struct {
    unsigned token; /* 0 for a character */
    uint8_t bytes[3];
    size_t size;
    size_t typed; /* how many symbols it took; set by ht_tokenise_step alone */
} ht_step;

/* Each takes the first step of what it is given, which is not empty, and moves `mode` on. */
ht_step ht_tokenise_step(ht_dialect dialect, ht_mode *mode, const ht_symbol *symbols, size_t count);
ht_step ht_detokenise_step(ht_dialect dialect, ht_mode *mode, ht_bytes stored);

#endif
