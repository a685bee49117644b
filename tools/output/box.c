#include "tools/output/box.h"

#include <stdlib.h>

#include "tools/base/path.h"
#include "tools/findings/summary.h"
#include "tools/output/mending.h"
#include "tools/platform/terminal.h"

static void describe(struct entry *entry, const ht_tape *tape)
{
    free(entry->image);
    free(entry->listing);
    entry->image = folder_name_of(tape, entry->index, false);
    entry->listing = folder_name_of(tape, entry->index, true);
    entry_describe(entry, ht_tape_file(tape, entry->index));
}

void box_add(struct catalogue *catalogue, const struct source *source, size_t input,
             const char *folder)
{
    for (size_t i = 0; i < ht_tape_count(source->tape); i++) {
        struct entry entry = {.input = input,
                              .index = i,
                              .tape = text_format("%s", source->label),
                              .folder = folder ? text_format("%s", folder) : NULL,
                              .heard = source->decoder != NULL};
        describe(&entry, source->tape);
        catalogue_add(catalogue, entry);
    }
}

/* Only its image is at hand by now, which the user may have replaced. */
static bool borrow(ht_tape *tape, const struct entry *entry, const char *root)
{
    char *folder = path_join(root, entry->like->folder);
    ht_tape *other = need(ht_tape_create());
    const bool mended = folder_read(folder, entry->like->image, other, &(ht_error){""}) &&
                        ht_file_crc32(ht_tape_file(other, 0)) == entry->like->crc &&
                        ht_tape_borrow(tape, entry->index, ht_tape_file(other, 0), NULL) == HT_OK;
    if (mended)
        note("%s: file %s is now %s, from file %s of %s", entry->tape, entry->title,
             ht_status_name(ht_file_status(ht_tape_file(tape, entry->index))), entry->like->title,
             entry->like->tape);
    ht_tape_destroy(other);
    free(folder);
    return mended;
}

/* An image may have been made from this very recording, and keeps none of its doubt. So it counts
 * only against damage that would have shown in it. */
static bool can_borrow(const struct entry *entry)
{
    const struct entry *like = entry->like;
    return like && like->folder && entry->folder && like->status != HT_STATUS_MENDED &&
           (like->heard || (entry->status == HT_STATUS_DAMAGED && like->crc != entry->crc));
}

void box_mend(struct catalogue *catalogue, size_t *next, const char *root,
              const struct options *options, enum outcome *outcome, char **state)
{
    struct entry *first = &catalogue->entries[*next], *end = first;
    bool has_like = false, changed = false;
    for (; *next < catalogue->count && end->input == first->input; end++, ++*next)
        has_like |= can_borrow(end);
    if (!has_like)
        return;
    char *path = path_join(root, first->folder);
    struct mending m;
    const bool opened =
        mending_open(&m, path, options) && ht_tape_count(m.source.tape) == (size_t)(end - first);
    for (struct entry *e = first; opened && e < end; e++) {
        if (can_borrow(e) && borrow(m.source.tape, e, root)) {
            describe(e, m.source.tape);
            changed = true;
        }
    }
    if (changed) {
        *outcome = mending_save(&m) ? source_outcome(&m.source) : OUTCOME_FAILED;
        free(*state);
        *state = describe_state(&m.source);
    }
    mending_close(&m);
    free(path);
}
