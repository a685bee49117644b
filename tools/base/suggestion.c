#include "tools/base/suggestion.h"

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#include "tools/base/memory.h"

static size_t smaller(size_t a, size_t b)
{
    return a < b ? a : b;
}

/* Levenshtein's distance, a row at a time. */
static size_t edit_distance(const char *a, const char *b)
{
    size_t size = strlen(b);
    size_t *row = allocate(size + 1, sizeof *row);
    for (size_t j = 0; j <= size; j++)
        row[j] = j;
    for (; *a; a++) {
        size_t diagonal = row[0]++;
        for (size_t j = 1; j <= size; j++) {
            size_t replaced = diagonal + (*a != b[j - 1]);
            diagonal = row[j];
            row[j] = smaller(replaced, smaller(row[j], row[j - 1]) + 1);
        }
    }
    size_t distance = row[size];
    free(row);
    return distance;
}

void suggestion_consider(struct suggestion *suggestion, const char *word)
{
    size_t typed_size = strlen(suggestion->typed);
    bool starts_it = typed_size > 1 && strncmp(word, suggestion->typed, typed_size) == 0;
    size_t distance = edit_distance(suggestion->typed, word);
    distance = starts_it ? smaller(distance, 1) : distance;
    if (distance <= 2 && distance < typed_size &&
        (!suggestion->best || distance < suggestion->distance)) {
        suggestion->best = word;
        suggestion->distance = distance;
    }
}
