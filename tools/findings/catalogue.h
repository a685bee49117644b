/* Every file of every tape of one run, and where else each occurs. */
#ifndef HTTAPE_TOOLS_CATALOGUE_H
#define HTTAPE_TOOLS_CATALOGUE_H

#include "tools/findings/extent.h"
#include "tools/input/source.h"

struct entry {
    size_t input, index;
    char *tape;   /* its name */
    char *folder; /* that holds its files, from the catalogue's own; NULL if there is none */
    char *name, *title;
    char *image, *listing; /* the names of its files there; `listing` may be NULL */
    ht_kind kind;
    ht_machine machine;
    ht_status status;
    bool heard; /* it comes from a recording */
    size_t size;
    uint32_t crc;
    struct extent extent;
    uint64_t sketch[16]; /* the least hashes of its stretches, which a damaged copy mostly shares */
    const struct entry *next; /* sound and the same program, in a ring; else NULL */
    const struct entry
        *like; /* for one that is not sound: a sound file on another tape much like it */
};

/* Start it zeroed. */
struct catalogue {
    struct entry *entries;
    size_t count;
};

/* Takes over the entry's strings. */
void catalogue_add(struct catalogue *catalogue, struct entry entry);
/* Sets what follows from the file itself. */
void entry_describe(struct entry *entry, const ht_file *file);
/* Sorts the entries by input, and links them; again after any has changed. */
void catalogue_link(struct catalogue *catalogue);
void catalogue_print_repeats(const struct catalogue *catalogue);
void catalogue_free(struct catalogue *catalogue);

#endif
