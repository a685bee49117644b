/* Writing a file whole or not at all. Each function says what is wrong before it returns false. */
#ifndef HTTAPE_TOOLS_OUTPUT_H
#define HTTAPE_TOOLS_OUTPUT_H

#include "formats/formats.h"

/* Marks an input, under any of its names, as never to be written. Call it before threads start. */
void output_protect(const char *path);
bool output_is_protected(const char *path);
/* Finds out, before the long work, whether `path` could be written. */
bool output_check(const char *path);

/* What is written to `fd` goes to `draft`, and reaches `path` (or a pipe, or a device) only with
 * output_commit. */
struct output {
    const char *path;
    char *target; /* `path` without symbolic links; NULL for a pipe or a device */
    char *draft;
    int fd;
};

bool output_open(struct output *output, const char *path);
/* Either of these ends an output that was opened. */
bool output_commit(struct output *output);
void output_discard(struct output *output);

bool output_write(const char *path, ht_bytes bytes);
const char *output_label(const char *path);
bool make_folder(const char *path); /* and its parents */

#endif
