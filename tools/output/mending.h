/* An output folder, read back to be mended. */
#ifndef HTTAPE_TOOLS_MENDING_H
#define HTTAPE_TOOLS_MENDING_H

#include "tools/output/folder.h"

struct mending {
    const char *path;
    struct options options;
    struct ledger *ledger;
    struct source source;
    size_t edited; /* listings and dumps that were taken */
    bool refused;  /* one could not be */
};

bool can_be_mended(const char *path);
/* Reads the folder and takes the user's edits. Says what is wrong before it returns false. End it
 * with mending_close in either case. */
bool mending_open(struct mending *mending, const char *path, const struct options *options);
bool mending_save(struct mending *mending);
void mending_close(struct mending *mending);

/* Writes a new reading of a tape into a folder, with the edits that were made there before. */
bool write_folder_keeping_edits(const char *path, struct source *source,
                                const struct options *options);

#endif
