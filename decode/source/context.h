/* Programs repeat themselves. This counts what follows each run of a few bytes in the file itself,
 * so nothing is learned from any other program. */
#ifndef HTTAPE_SOURCE_CONTEXT_H
#define HTTAPE_SOURCE_CONTEXT_H

#include "decode/source/language.h"

typedef struct ht_contexts ht_contexts;

ht_contexts *ht_contexts_create(ht_text *text); /* NULL when memory runs out */
void ht_contexts_destroy(ht_contexts *contexts);

/* Takes a symbol, and all that it is the context of, out of the counts: it must not vouch for
 * itself. */
void ht_contexts_lift(ht_contexts *contexts, int at);
/* The log of the chance of the text, up to a constant, with that symbol set to `byte`. */
float ht_contexts_try(ht_contexts *contexts, int at, uint8_t byte);
void ht_contexts_put(ht_contexts *contexts, int at, uint16_t symbol);

#endif
