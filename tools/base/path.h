/* Paths, and what they name. The caller frees every `char *` that is returned here. */
#ifndef HTTAPE_TOOLS_PATH_H
#define HTTAPE_TOOLS_PATH_H

#include <stdbool.h>

bool is_standard_stream(const char *path); /* "-" */
bool is_folder(const char *path);
bool is_pipe(const char *path); /* "-" is one unless it comes from a file */

const char *path_base(const char *path);
const char *path_extension(const char *path); /* without its dot; empty if there is none */
char *path_stem(const char *path);            /* the base without its extension */
char *path_join(const char *folder, const char *name);

#endif
