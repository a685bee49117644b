/* Microsoft's BASIC, as far as one byte tells of the next. Other text is one long remark. */
#include "decode/source/language.h"

#include "formats/text/tokeniser.h"

#include <string.h>

enum state {
    STATEMENT, /* is due */
    OPERAND,   /* is due, as after an operator */
    ARGUMENT,  /* may come, after a statement's keyword */
    FUNCTION,
    NUMBER,
    NAME,
    CLOSED, /* after a bracket, a quote or a type's sign */
    STRING,
    DATA,
    DATA_STRING,
    REMARK,
};

enum class {
    DIGIT,
    LETTER,
    VERB,
    JOINER, /* THEN, TO, STEP, ELSE */
    OPERATOR,
    CALL,
    OPENING,
    CLOSING,
    SEPARATOR,
    COLON,
    QUOTE,
    SIGN,
    SPACE,
    OTHER,
    UNHEARD_OF,
    CLASSES
};

enum { /* tokens */
    GOSUB = 0x91,
    TAB = 0xBC,
    TO = 0xBD,
    THEN = 0xCA,
    STEP = 0xCC,
    FIRST_OPERATOR = 0xCD,
    LAST_OPERATOR = 0xD6,
};

static const float NO_SUCH_LINE_NATS = 3.5F, UNPAIRED_NATS = 4;

/* How often each class follows in each state of code, in thousandths. */
static const float FOLLOWS[STRING][CLASSES] = {
    /*             digit letter verb joiner oper call  (    )    ,    :    "    $  space other */
    [STATEMENT] = {40, 300, 600, 10, 1, 3, 1, 0.3F, 0.3F, 5, 1, 0.3F, 60, 1, 0.1F},
    [OPERAND] = {400, 350, 10, 1, 40, 90, 30, 0.5F, 3, 10, 70, 0.5F, 50, 2, 0.1F},
    [ARGUMENT] = {300, 350, 5, 5, 5, 40, 30, 0.3F, 3, 80, 130, 0.3F, 150, 30, 0.1F},
    [FUNCTION] = {30, 20, 3, 5, 10, 3, 850, 3, 5, 40, 3, 1, 10, 1, 0.1F},
    [NUMBER] = {480, 3, 5, 60, 70, 1, 5, 90, 130, 120, 3, 3, 40, 1, 0.1F},
    [NAME] = {50, 110, 5, 50, 330, 1, 90, 110, 90, 90, 3, 100, 30, 1, 0.1F},
    [CLOSED] = {1, 10, 10, 100, 300, 10, 50, 100, 200, 200, 10, 1, 50, 1, 0.1F},
};

static enum class class_of(ht_dialect dialect, int byte) {
    static const char MARKS[] = "(),;:\"$%!# .";
        static const enum class OF_MARK[] = {OPENING, CLOSING, SEPARATOR, SEPARATOR, COLON, QUOTE,
                                             SIGN,    SIGN,    OTHER,     OTHER,     SPACE, DIGIT};
        const char *mark = byte > 0 && byte < 0x80 ? strchr(MARKS, byte) : NULL;
        if (mark) return OF_MARK[mark - MARKS];
        if (byte < 0x80) return ht_is_digit((uint8_t)byte) ? DIGIT
        : byte >= 'A' && byte <= 'Z'                       ? LETTER
        : byte == '@' || byte == '\n'                      ? OTHER
                                                           : UNHEARD_OF;
        if (!ht_keyword(dialect, (unsigned)byte)) return dialect == HT_DIALECT_CGENIE
                && byte == HT_TOKEN_PREFIX
            ? VERB
            : UNHEARD_OF;
        if (byte == THEN || byte == TO || byte == STEP || byte == HT_TOKEN_ELSE) return JOINER;
        if (byte >= FIRST_OPERATOR && byte <= LAST_OPERATOR) return OPERATOR;
        return byte < HT_TOKEN_FIRST_FUNCTION ? VERB : CALL;
}

static enum state after_code(enum state state, enum class class, int byte)
{
    static const enum state AFTER[CLASSES] = {
        [DIGIT] = NUMBER,      [LETTER] = NAME,        [VERB] = ARGUMENT,   [JOINER] = OPERAND,
        [OPERATOR] = OPERAND,  [CALL] = FUNCTION,      [OPENING] = OPERAND, [CLOSING] = CLOSED,
        [SEPARATOR] = OPERAND, [COLON] = STATEMENT,    [QUOTE] = STRING,    [SIGN] = CLOSED,
        [OTHER] = OPERAND,     [UNHEARD_OF] = ARGUMENT};
    if (byte == HT_TOKEN_REM || byte == HT_TOKEN_DATA)
        return byte == HT_TOKEN_REM ? REMARK : DATA;
    if (byte == THEN || byte == HT_TOKEN_ELSE || byte == TAB)
        return byte == TAB ? OPERAND : STATEMENT;
    return class == SPACE || (class == DIGIT && state == NAME) ? state : AFTER[class];
}

static enum state after_prose(enum state state, int byte)
{
    if (byte == '"' && state != REMARK)
        return state == STRING ? CLOSED : state == DATA ? DATA_STRING : DATA;
    return byte == ':' && state == DATA ? STATEMENT : state;
}

static float prose_weight(enum state state, int byte)
{
    if (byte < ' ' || byte > '~')
        return byte == 0 ? 1e-4F : byte >= 0x80 && byte < 0xC0 ? 0.05F : 0.01F;
    if (byte == ' ' || byte == '"' ||
        (state == DATA && (byte == ',' || ht_is_digit((uint8_t)byte))))
        return byte == '"' ? 8 : 25;
    const int capital = byte & ~0x20;
    const float letter = strchr("EATOINSRL", capital) ? 9.0F : strchr("QXJ", capital) ? 1.0F : 3.0F;
    return capital < 'A' || capital > 'Z' ? 1 : byte == capital ? letter : letter / 4;
}

void ht_learn_basic(ht_text *text)
{
    const bool has_tokens = text->kind == HT_KIND_BASIC && text->dialect != HT_DIALECT_LEVEL1;
    float members[CLASSES] = {0};
    for (int byte = 0; byte < HT_UNKNOWN_BYTE; byte++)
        members[class_of(text->dialect, byte)]++;
    for (enum state state = STATEMENT; state <= REMARK; state++) {
        const bool is_code = has_tokens && state < STRING;
        for (int byte = 0; byte < HT_UNKNOWN_BYTE; byte++) {
            const enum class class = class_of(text->dialect, byte);
            text->prior[state][byte] =
                is_code ? FOLLOWS[state][class] / members[class] : prose_weight(state, byte);
            text->after[state][byte] =
                (uint8_t)(is_code ? after_code(state, class, byte)
                                  : after_prose(has_tokens ? state : REMARK, byte));
        }
        text->after[state][HT_UNKNOWN_BYTE] = (uint8_t)(is_code      ? ARGUMENT
                                                        : has_tokens ? state
                                                                     : REMARK);
    }
}

bool ht_basic_state_is_code(uint8_t state)
{
    return state < STRING;
}

/* Whether the number after a jump's keyword, if there is one, names no line. */
static bool jumps_astray(const ht_text *text, int at)
{
    unsigned number = 0, digits = 0;
    for (at++; !text->ends[at] && at < text->count && digits < 6; at++) {
        const unsigned symbol = text->symbols[at];
        if (symbol == HT_UNKNOWN_BYTE)
            return false;
        if (symbol != ' ' && !ht_is_digit((uint8_t)symbol))
            break;
        number = symbol == ' ' ? number : 10 * number + symbol - '0';
        digits += symbol != ' ';
    }
    return number > 0 && (number > UINT16_MAX || !(text->has_line[number / 8] >> number % 8 & 1));
}

float ht_line_nats(const ht_text *text, int at)
{
    enum {
        LONGEST_LINE = 256
    };
    if (text->kind != HT_KIND_BASIC || text->dialect == HT_DIALECT_LEVEL1)
        return 0;
    int from = at, depth = 0;
    while (from > 0 && at - from < LONGEST_LINE && !text->ends[from - 1])
        from--;
    float nats = 0;
    uint8_t state = text->states[from];
    for (int i = from; i < text->count && i < at + LONGEST_LINE && !text->ends[i]; i++) {
        const int byte = state < STRING ? text->symbols[i] : 0;
        depth += (byte == '(' || byte == TAB) - (byte == ')');
        if (depth < 0 || (byte == ':' && depth > 0)) {
            nats -= UNPAIRED_NATS;
            depth = 0;
        }
        if (byte == HT_TOKEN_GOTO || byte == GOSUB || byte == THEN || byte == HT_TOKEN_ELSE)
            nats -= jumps_astray(text, i) ? NO_SUCH_LINE_NATS : 0;
        state = ht_state_after(text, i, state);
    }
    return nats - (depth > 0 ? UNPAIRED_NATS : 0) - (state == STRING ? UNPAIRED_NATS / 2 : 0);
}
