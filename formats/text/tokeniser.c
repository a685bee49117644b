#include "formats/text/tokeniser.h"

#include <string.h>

#include "formats/names.h"

static ht_step token_step(unsigned token)
{
    if (token == HT_TOKEN_ELSE)
        return (ht_step){token, {':', HT_TOKEN_ELSE}, 2, 0};
    if (token == HT_TOKEN_APOSTROPHE)
        return (ht_step){token, {':', HT_TOKEN_REM, HT_TOKEN_APOSTROPHE}, 3, 0};
    if (token >= HT_TOKEN_FIRST_LONG)
        return (ht_step){token, {HT_TOKEN_PREFIX, (uint8_t)token}, 2, 0};
    return (ht_step){token, {(uint8_t)token}, 1, 0};
}

static ht_mode mode_after(ht_mode mode, ht_step step)
{
    if (step.token == HT_TOKEN_REM || step.token == HT_TOKEN_APOSTROPHE || mode == HT_MODE_REMARK)
        return HT_MODE_REMARK;
    if (step.token)
        return step.token == HT_TOKEN_DATA ? HT_MODE_DATA : HT_MODE_CODE;
    if (step.bytes[0] == ':' && mode == HT_MODE_DATA)
        return HT_MODE_CODE;
    static const ht_mode AFTER_QUOTE[] = {
        [HT_MODE_CODE] = HT_MODE_STRING,
        [HT_MODE_STRING] = HT_MODE_CODE,
        [HT_MODE_DATA] = HT_MODE_DATA_STRING,
        [HT_MODE_DATA_STRING] = HT_MODE_DATA,
    };
    return step.bytes[0] == '"' ? AFTER_QUOTE[mode] : mode;
}

static bool is_typed(ht_symbol symbol, char character)
{
    return !(symbol.flags & HT_SYMBOL_RAW) && ht_upper(symbol.code) == character;
}

/* How many symbols spell `word`; 0 if they do not. */
static size_t match(const char *word, bool allows_spaces, const ht_symbol *symbols, size_t count)
{
    size_t at = 0;
    for (; *word; word++, at++) {
        while (allows_spaces && at > 0 && at < count &&
               (is_typed(symbols[at], ' ') || is_typed(symbols[at], '\n')))
            at++;
        if (at == count || !is_typed(symbols[at], *word))
            return 0;
    }
    return at;
}

/* The first keyword in table order wins, and words need no boundaries. */
static unsigned find_token(ht_dialect dialect, const ht_symbol *symbols, size_t count,
                           size_t *typed)
{
    uint8_t code = symbols[0].code;
    *typed = 1;
    if (dialect == HT_DIALECT_LEVEL1 || code == ' ' || (code >= '0' && code <= ';'))
        return 0;
    if (symbols[0].flags & HT_SYMBOL_POWER)
        return HT_TOKEN_POWER;
    if (code == '?')
        return HT_TOKEN_PRINT;
    for (unsigned token = HT_TOKEN_FIRST; token < HT_TOKEN_END; token++) {
        const char *word = token == HT_TOKEN_POWER ? NULL : ht_keyword(dialect, token);
        size_t size = word ? match(word, token == HT_TOKEN_GOTO, symbols, count) : 0;
        if (size) {
            *typed = size;
            return token;
        }
        if (token == HT_TOKEN_APOSTROPHE)
            token = HT_TOKEN_FIRST_LONG - 1;
    }
    return 0;
}

ht_step ht_tokenise_step(ht_dialect dialect, ht_mode *mode, const ht_symbol *symbols, size_t count)
{
    ht_step step = {0, {symbols[0].code}, !(symbols[0].flags & HT_SYMBOL_NOTHING), 1};
    if (symbols[0].flags & HT_SYMBOL_RAW)
        return step;
    if (*mode == HT_MODE_CODE) {
        size_t typed;
        unsigned token = find_token(dialect, symbols, count, &typed);
        step.bytes[0] = (uint8_t)ht_upper(step.bytes[0]);
        step = token ? token_step(token) : step;
        step.typed = typed;
    }
    *mode = mode_after(*mode, step);
    return step;
}

ht_step ht_detokenise_step(ht_dialect dialect, ht_mode *mode, ht_bytes stored)
{
    ht_step step = {0, {stored.data[0]}, 1, 0};
    const unsigned candidates[] = {HT_TOKEN_APOSTROPHE, HT_TOKEN_ELSE, stored.data[0],
                                   stored.size > 1 ? 0x100U + stored.data[1] : 0};
    for (size_t i = 0; *mode == HT_MODE_CODE && i < HT_COUNT(candidates) && !step.token; i++) {
        ht_step candidate = token_step(candidates[i]);
        if (candidate.size <= stored.size &&
            memcmp(candidate.bytes, stored.data, candidate.size) == 0 &&
            ht_keyword(dialect, candidates[i]))
            step = candidate;
    }
    *mode = mode_after(*mode, step);
    return step;
}
