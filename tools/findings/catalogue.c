#include "tools/findings/catalogue.h"

#include <stdlib.h>
#include <string.h>

#include "tools/input/title.h"
#include "tools/platform/terminal.h"

enum {
    SKETCH = sizeof((struct entry *)0)->sketch / sizeof(uint64_t),
    STRETCH = 12,      /* bytes */
    FEWEST_SHARED = 6, /* of a sketch's hashes */
    MOST_RIVALS = 8,   /* are tried for each hash, which keeps the time linear */
};

struct key {
    uint64_t hash;
    struct entry *entry;
};

static void sketch(ht_bytes bytes, uint64_t *least)
{
    memset(least, 0xFF, SKETCH * sizeof *least);
    for (size_t at = 0; at + STRETCH <= bytes.size; at++) {
        const uint64_t hash =
            hash_bytes((ht_bytes){bytes.data + at, STRETCH}) * 0x9E3779B97F4A7C15U;
        uint64_t *slot = &least[hash >> 60];
        *slot = hash < *slot ? hash : *slot;
    }
}

void entry_describe(struct entry *entry, const ht_file *file)
{
    free(entry->name);
    free(entry->title);
    entry->name = text_format("%s", ht_file_name(file));
    entry->title = file_title(file, entry->index);
    entry->kind = ht_file_kind(file);
    entry->machine = ht_file_machine(file);
    entry->status = ht_file_status(file);
    entry->size = ht_file_bytes(file).size;
    entry->crc = ht_file_crc32(file);
    entry->extent = extent_of(file);
    sketch(ht_file_bytes(file), entry->sketch);
}

void catalogue_add(struct catalogue *catalogue, struct entry entry)
{
    catalogue->entries = grow(catalogue->entries, catalogue->count, sizeof entry);
    catalogue->entries[catalogue->count++] = entry;
}

static int by_place(const void *first, const void *second)
{
    const struct entry *a = first, *b = second;
    if (a->input != b->input)
        return a->input < b->input ? -1 : 1;
    return (a->index > b->index) - (a->index < b->index);
}

static int by_hash(const void *first, const void *second)
{
    const struct key *a = first, *b = second;
    return a->hash != b->hash ? (a->hash > b->hash) - (a->hash < b->hash)
                              : by_place(a->entry, b->entry);
}

/* Data records are often alike without being the same. */
static bool is_sound_program(const struct entry *entry)
{
    return entry->kind != HT_KIND_DATA && ht_status_is_sound(entry->status);
}

/* The sound programs in order of a hash: with `each` 1 their fingerprint, else all of their sketch.
 */
static struct key *sort_keys(const struct catalogue *c, size_t each, size_t *count)
{
    struct key *keys = allocate(c->count * each + 1, sizeof *keys);
    *count = 0;
    for (struct entry *e = c->entries; e && e < c->entries + c->count; e++)
        for (size_t i = 0; i < each && is_sound_program(e); i++)
            keys[(*count)++] = (struct key){each == 1 ? e->extent.fingerprint : e->sketch[i], e};
    qsort(keys, *count, sizeof *keys, by_hash);
    return keys;
}

static void link_same(const struct catalogue *c)
{
    size_t count = 0;
    struct key *keys = sort_keys(c, 1, &count);
    for (size_t i = 0, first = 0; i < count; i++) {
        const bool goes_on = i + 1 < count && keys[i + 1].hash == keys[i].hash;
        keys[i].entry->next = goes_on ? keys[i + 1].entry : i > first ? keys[first].entry : NULL;
        first = goes_on ? first : i + 1;
    }
    free(keys);
}

static size_t first_with(const struct key *keys, size_t count, uint64_t hash)
{
    size_t low = 0;
    while (low < count) {
        const size_t middle = (low + count) / 2;
        if (keys[middle].hash < hash)
            low = middle + 1;
        else
            count = middle;
    }
    return low;
}

/* An equal size counts as half a hash, to choose between versions. */
static size_t likeness(const struct entry *a, const struct entry *b)
{
    size_t shared = 0;
    for (size_t i = 0; i < SKETCH; i++)
        shared += a->sketch[i] == b->sketch[i] && a->sketch[i] != UINT64_MAX;
    return a->kind == b->kind && a->input != b->input && shared >= FEWEST_SHARED
               ? 2 * shared + (a->size == b->size)
               : 0;
}

static void link_like(const struct catalogue *c)
{
    size_t count = 0;
    struct key *keys = sort_keys(c, SKETCH, &count);
    for (struct entry *e = c->entries; e && e < c->entries + c->count; e++) {
        for (size_t i = 0; i < SKETCH && !ht_status_is_sound(e->status); i++) {
            const size_t first = first_with(keys, count, e->sketch[i]);
            for (size_t k = first;
                 k < count && k < first + MOST_RIVALS && keys[k].hash == e->sketch[i]; k++)
                if (likeness(e, keys[k].entry) > (e->like ? likeness(e, e->like) : 0))
                    e->like = keys[k].entry;
        }
    }
    free(keys);
}

void catalogue_link(struct catalogue *catalogue)
{
    if (catalogue->count == 0)
        return;
    qsort(catalogue->entries, catalogue->count, sizeof *catalogue->entries, by_place);
    for (size_t i = 0; i < catalogue->count; i++)
        catalogue->entries[i].next = catalogue->entries[i].like = NULL;
    link_same(catalogue);
    link_like(catalogue);
}

void catalogue_print_repeats(const struct catalogue *catalogue)
{
    bool *shown = allocate(catalogue->count + 1, sizeof *shown);
    for (size_t i = 0; i < catalogue->count; i++) {
        const struct entry *e = &catalogue->entries[i];
        if (e->like)
            note("%s: file %s is much like the sound file %s of %s", e->tape, e->title,
                 e->like->title, e->like->tape);
        if (e->next && !shown[i])
            note("The same program occurs more than once:");
        for (; e->next && !shown[e - catalogue->entries]; e = e->next) {
            note("  %s: file %s", e->tape, e->title);
            shown[e - catalogue->entries] = true;
        }
    }
    free(shown);
}

void catalogue_free(struct catalogue *catalogue)
{
    for (size_t i = 0; i < catalogue->count; i++) {
        const struct entry *e = &catalogue->entries[i];
        char *const strings[] = {e->tape, e->folder, e->name, e->title, e->image, e->listing};
        for (size_t k = 0; k < sizeof strings / sizeof *strings; k++)
            free(strings[k]);
    }
    free(catalogue->entries);
}
