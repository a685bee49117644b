/* Ctrl-C and its kin, and the temporary files that must not outlive them. */
#ifndef HTTAPE_TOOLS_SIGNALS_H
#define HTTAPE_TOOLS_SIGNALS_H

#include <stdbool.h>

/* From here on a signal, or exit, removes the temporary files before the command ends. */
void signals_install(void);
/* From here on the first signal only asks the listening to end. */
void signals_defer(void);
bool was_interrupted(void);

const char *temporary_folder(void);
/* Creates an empty file in `folder`, or in that one if that is NULL. Returns its descriptor, or
 * -1 with errno set. */
int temporary_create(const char *folder, char **path);
/* Removes the file, unless it has been renamed, and frees `path`, which may be NULL. */
void temporary_destroy(char *path);

#endif
