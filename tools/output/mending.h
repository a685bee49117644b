/* An output folder, read back to be mended. */
#ifndef HTTAPE_TOOLS_MENDING_H
#define HTTAPE_TOOLS_MENDING_H

#include "tools/output/folder.h"

struct mending {
    const char *path;
    struct options options;
    struct ledger *ledger;
    struct source source;
    size_t edited;  /* listings and dumps that were taken */
    bool refused;   /* one could not be */
    bool was_sound; /* by its tape.json */
};

/* Whether the folder has a signal file. */
bool can_be_mended(const char *path);
/* Adds the files of one image in a folder to a tape. */
bool folder_read(const char *path, const char *name, ht_tape *tape, ht_error *error);

/* End it with mending_close, whatever fails. */
void mending_start(struct mending *mending, const char *path, const struct options *options);
/* From the signal file, or else from the images. Says what is wrong before it returns false. */
bool mending_read(struct mending *mending);
void mending_take_edits(struct mending *mending);
/* Those three in turn. */
bool mending_open(struct mending *mending, const char *path, const struct options *options);
bool mending_save(struct mending *mending);
void mending_close(struct mending *mending);

#endif
