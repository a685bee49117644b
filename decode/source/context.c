/* Interpolated absolute discounting, from the language's state up to the longest context. */
#include "decode/source/context.h"

#include <math.h>
#include <stdlib.h>

enum {
    ORDER = 5,
    REACH = 14, /* symbols whose state one byte may change; BASIC's lines have ht_line_nats */
};

static const float DISCOUNT = 0.85F;
static const float STRENGTH = 1.5F;  /* of the next shorter context, in counts */
static const float PRIOR_COUNT = 60; /* what the language's own figures are worth */

typedef struct {
    uint64_t key;
    int count, kinds; /* of what follows a context; a context with its symbol has only the count */
} entry;

struct ht_contexts {
    ht_text *text;
    size_t mask, used;
    int in_state[HT_STATES][HT_UNKNOWN_BYTE + 1]; /* the last is their total */
    entry table[];
};

static uint64_t extend(uint64_t key, unsigned symbol)
{
    key = (key + symbol + 1) * 0x9E3779B97F4A7C15U;
    return key ^ key >> 29;
}

/* Its own entry, or the free one that it would take. */
static entry *find(ht_contexts *c, uint64_t key)
{
    size_t at = key >> 20 & c->mask;
    while (c->table[at].key && c->table[at].key != key)
        at = (at + 1) & c->mask;
    return &c->table[at];
}

static entry *claim(ht_contexts *c, uint64_t key)
{
    entry *found = find(c, key);
    if (!found->key && c->used >= c->mask - c->mask / 8)
        return NULL;
    c->used += !found->key;
    found->key = key;
    return found;
}

static bool has_context(const ht_text *text, int at, int order)
{
    return order <= at && order <= ORDER && text->symbols[at - order] != HT_UNKNOWN_BYTE;
}

static void count(ht_contexts *c, int at, int change)
{
    const ht_text *text = c->text;
    const unsigned symbol = text->symbols[at];
    if (symbol == HT_UNKNOWN_BYTE)
        return;
    c->in_state[text->states[at]][symbol] += change;
    c->in_state[text->states[at]][HT_UNKNOWN_BYTE] += change;
    uint64_t key = 1;
    for (int order = 1; has_context(text, at, order); order++) {
        key = extend(key, text->symbols[at - order]);
        entry *context = claim(c, key), *pair = claim(c, extend(~key, symbol));
        if (!context || !pair)
            return;
        context->kinds += (pair->count + change > 0) - (pair->count > 0);
        context->count += change;
        pair->count += change;
    }
}

static float chance_of(ht_contexts *c, int at, uint8_t state)
{
    const ht_text *text = c->text;
    const unsigned symbol = text->symbols[at];
    const int *counts = c->in_state[state];
    const float prior = text->ends[at] ? 0.05F : text->prior[state][symbol];
    float chance = ((float)counts[symbol] + PRIOR_COUNT * prior) /
                   ((float)counts[HT_UNKNOWN_BYTE] + PRIOR_COUNT);
    uint64_t key = 1;
    for (int order = 1; has_context(text, at, order); order++) {
        key = extend(key, text->symbols[at - order]);
        const entry *context = find(c, key);
        if (context->count <= 0)
            break;
        const float own = fmaxf((float)find(c, extend(~key, symbol))->count - DISCOUNT, 0);
        /* One byte says less than the state does, so it has to show more. */
        const float strength = order == 1 ? 8 * STRENGTH : STRENGTH;
        chance = (own + (DISCOUNT * (float)context->kinds + strength) * chance) /
                 ((float)context->count + strength);
    }
    return chance;
}

ht_contexts *ht_contexts_create(ht_text *text)
{
    size_t size = 1 << 12;
    while (size < (size_t)text->count * 4 * ORDER && size < 1 << 20)
        size *= 2;
    ht_contexts *c = calloc(1, sizeof *c + size * sizeof(entry));
    if (!c)
        return NULL;
    c->text = text;
    c->mask = size - 1;
    for (int at = 0; at < text->count; at++)
        count(c, at, 1);
    return c;
}

void ht_contexts_destroy(ht_contexts *contexts)
{
    free(contexts);
}

void ht_contexts_lift(ht_contexts *contexts, int at)
{
    for (int i = at; i <= at + REACH && i < contexts->text->count; i++)
        count(contexts, i, -1);
}

float ht_contexts_try(ht_contexts *contexts, int at, uint8_t byte)
{
    ht_text *text = contexts->text;
    text->symbols[at] = byte;
    float nats = ht_line_nats(text, at);
    uint8_t state = text->states[at];
    for (int i = at; i <= at + REACH && i < text->count; state = ht_state_after(text, i++, state))
        nats +=
            text->symbols[i] == HT_UNKNOWN_BYTE ? 0 : logf(chance_of(contexts, i, state) + 1e-9F);
    return nats;
}

void ht_contexts_put(ht_contexts *contexts, int at, uint16_t symbol)
{
    ht_text *text = contexts->text;
    text->symbols[at] = symbol;
    for (int i = at; i < text->count; i++) {
        const uint8_t next = ht_state_after(text, i, text->states[i]);
        if (i <= at + REACH)
            count(contexts, i, 1);
        if (i >= at + REACH && next == text->states[i + 1])
            break;
        if (i >= at + REACH && i + 1 < text->count)
            count(contexts, i + 1, -1);
        text->states[i + 1] = next;
        if (i >= at + REACH && i + 1 < text->count)
            count(contexts, i + 1, 1);
    }
}
