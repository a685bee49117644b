/* The inputs of a rescue: the files that were named, and the tapes in the folders that were. */
#ifndef HTTAPE_TOOLS_INPUTS_H
#define HTTAPE_TOOLS_INPUTS_H

#include "tools/base/outcome.h"
#include "tools/input/options.h"

struct inputs {
    char **paths;
    char **names; /* for each one's output folder; no two are the same */
    size_t count;
    bool from_folder;
};

/* Says what is wrong with a folder, and goes on to the rest. */
enum outcome inputs_gather(struct inputs *inputs, const char *const *paths, size_t count);
void inputs_free(struct inputs *inputs);

#endif
