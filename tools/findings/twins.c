#include "tools/findings/twins.h"

#include <stdlib.h>

#include "tools/findings/summary.h"
#include "tools/platform/terminal.h"

struct sighting {
    uint64_t fingerprint;
    size_t input, file;
    char *place;
};

/* Of what gets loaded, so that name, block sizes and line links do not count. */
static uint64_t fingerprint(const ht_file *file, ht_memory *memory)
{
    if (ht_file_memory(file, memory, NULL) != HT_OK)
        return hash_bytes(ht_file_bytes(file));
    for (size_t i = 0; i < sizeof memory->bytes; i++)
        memory->offsets[i] = memory->offsets[i] < 0 ? -1 : memory->bytes[i];
    return hash_bytes((ht_bytes){(const uint8_t *)memory->offsets, sizeof memory->offsets}) ^
           (uint64_t)memory->entry;
}

void twins_add(struct twins *twins, const struct source *source, size_t input)
{
    ht_memory *memory = allocate(1, sizeof *memory);
    for (size_t i = 0; i < ht_tape_count(source->tape); i++) {
        const ht_file *file = ht_tape_file(source->tape, i);
        if (ht_file_kind(file) == HT_KIND_DATA || !ht_status_is_sound(ht_file_status(file)))
            continue;
        char *title = file_title(file, i);
        twins->sightings = grow(twins->sightings, twins->count, sizeof *twins->sightings);
        twins->sightings[twins->count++] = (struct sighting){
            fingerprint(file, memory), input, i, text_format("%s: file %s", source->label, title)};
        free(title);
    }
    free(memory);
}

static int compare_places(const void *first, const void *second)
{
    const struct sighting *a = first, *b = second;
    if (a->input != b->input)
        return a->input < b->input ? -1 : 1;
    return (a->file > b->file) - (a->file < b->file);
}

void twins_print(struct twins *twins)
{
    struct sighting *all = twins->sightings;
    if (twins->count > 1)
        qsort(all, twins->count, sizeof *all, compare_places);
    bool *shown = allocate(twins->count, sizeof *shown);
    for (size_t i = 0; i < twins->count; i++) {
        for (size_t j = i + 1; j < twins->count; j++) {
            if (shown[j] || all[j].fingerprint != all[i].fingerprint)
                continue;
            if (!shown[i]) {
                note("The same program occurs more than once:");
                note("  %s", all[i].place);
            }
            note("  %s", all[j].place);
            shown[i] = shown[j] = true;
        }
    }
    free(shown);
}

void twins_free(struct twins *twins)
{
    for (size_t i = 0; i < twins->count; i++)
        free(twins->sightings[i].place);
    free(twins->sightings);
}
