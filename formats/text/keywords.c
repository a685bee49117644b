#include <string.h>

#include "formats/names.h"
#include "formats/text/tokeniser.h"

/* clang-format off */
static const char *const LEVEL2[] = {
    /* 80 */ "END", "FOR", "RESET", "SET", "CLS", "CMD", "RANDOM", "NEXT",
    /* 88 */ "DATA", "INPUT", "DIM", "READ", "LET", "GOTO", "RUN", "IF",
    /* 90 */ "RESTORE", "GOSUB", "RETURN", "REM", "STOP", "ELSE", "TRON", "TROFF",
    /* 98 */ "DEFSTR", "DEFINT", "DEFSNG", "DEFDBL", "LINE", "EDIT", "ERROR", "RESUME",
    /* A0 */ "OUT", "ON", "OPEN", "FIELD", "GET", "PUT", "CLOSE", "LOAD",
    /* A8 */ "MERGE", "NAME", "KILL", "LSET", "RSET", "SAVE", "SYSTEM", "LPRINT",
    /* B0 */ "DEF", "POKE", "PRINT", "CONT", "LIST", "LLIST", "DELETE", "AUTO",
    /* B8 */ "CLEAR", "CLOAD", "CSAVE", "NEW", "TAB(", "TO", "FN", "USING",
    /* C0 */ "VARPTR", "USR", "ERL", "ERR", "STRING$", "INSTR", "POINT", "TIME$",
    /* C8 */ "MEM", "INKEY$", "THEN", "NOT", "STEP", "+", "-", "*",
    /* D0 */ "/", "[", "AND", "OR", ">", "=", "<", "SGN",
    /* D8 */ "INT", "ABS", "FRE", "INP", "POS", "SQR", "RND", "LOG",
    /* E0 */ "EXP", "COS", "SIN", "TAN", "ATN", "PEEK", "CVI", "CVS",
    /* E8 */ "CVD", "EOF", "LOC", "LOF", "MKI$", "MKS$", "MKD$", "CINT",
    /* F0 */ "CSNG", "CDBL", "FIX", "LEN", "STR$", "VAL", "ASC", "CHR$",
    /* F8 */ "LEFT$", "RIGHT$", "MID$", "'",
};

/* After FF. */
static const char *const CGENIE_LONG[HT_TOKEN_END - HT_TOKEN_FIRST_LONG] = {
    /* 80 */ "COLOUR", "FCOLOU", "KEYPAD", "JOY", "PLOT", "FGR", "LGR", "FCLS",
    /* 88 */ "PLAY", "CIRCLE", "SCALE", "SHAPE", "NSHAPE", "XSHAPE", "PAINT", "CPOINT",
    /* 90 */ "NPLOT", "SOUND", "CHAR", "RENUM", "SWAP", "FKEY", "CALL", "VERIFY",
    /* 98 */ "BGRD", "NBGRD",
};
/* clang-format on */

/* Where a dialect departs from Level II. The PRIMO's AC cannot be typed. */
static const struct {
    ht_dialect dialect;
    unsigned token;
    const char *word;
} DEPARTURES[] = {
    {HT_DIALECT_CGENIE, 0xC6, "CHECK"}, {HT_DIALECT_PRIMO, 0x9C, "BEEP"},
    {HT_DIALECT_PRIMO, 0xA9, "TEST"},   {HT_DIALECT_PRIMO, 0xAB, "CREATE"},
    {HT_DIALECT_PRIMO, 0xAC, NULL},     {HT_DIALECT_PRIMO, 0xAE, "SCREEN"},
    {HT_DIALECT_PRIMO, 0xC1, "CALL"},   {HT_DIALECT_PRIMO, 0xC8, "PI"},
};

/* Level I stores these as text. */
static const char *const LEVEL1[] = {
    "END",   "FOR",   "RESET", "SET",  "CLS",     "NEXT",  "DATA",   "INPUT", "READ",
    "LET",   "GOTO",  "RUN",   "IF",   "RESTORE", "GOSUB", "RETURN", "REM",   "STOP",
    "ON",    "PRINT", "CONT",  "LIST", "CLOAD",   "CSAVE", "NEW",    "TAB(",  "TO",
    "POINT", "MEM",   "THEN",  "STEP", "+",       "-",     "*",      "/",     ">",
    "=",     "<",     "INT",   "ABS",  "RND",
};

const char *ht_keyword(ht_dialect dialect, unsigned token)
{
    if (dialect == HT_DIALECT_LEVEL1)
        return NULL;
    if (dialect == HT_DIALECT_CGENIE && token - HT_TOKEN_FIRST_LONG < HT_COUNT(CGENIE_LONG))
        return CGENIE_LONG[token - HT_TOKEN_FIRST_LONG];
    for (size_t i = 0; dialect != HT_DIALECT_LEVEL2 && i < HT_COUNT(DEPARTURES); i++)
        if (DEPARTURES[i].dialect == dialect && DEPARTURES[i].token == token)
            return DEPARTURES[i].word;
    return token - HT_TOKEN_FIRST < HT_COUNT(LEVEL2) ? LEVEL2[token - HT_TOKEN_FIRST] : NULL;
}

bool ht_dialect_has_keyword(ht_dialect dialect, const char *word)
{
    for (size_t i = 0; dialect == HT_DIALECT_LEVEL1 && i < HT_COUNT(LEVEL1); i++)
        if (strcmp(LEVEL1[i], word) == 0)
            return true;
    for (unsigned token = HT_TOKEN_FIRST; token < HT_TOKEN_END; token++)
        if (ht_keyword(dialect, token) && strcmp(ht_keyword(dialect, token), word) == 0)
            return true;
    return false;
}
