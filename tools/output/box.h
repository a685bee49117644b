/* What is done with the tapes of one run together: mending them from each other, and their
 * catalogue. */
#ifndef HTTAPE_TOOLS_BOX_H
#define HTTAPE_TOOLS_BOX_H

#include "tools/findings/catalogue.h"

/* `folder` is the tape's own within the run's, or NULL. */
void box_add(struct catalogue *catalogue, const struct source *source, size_t input,
             const char *folder);

/* Mends the files of the input whose first entry is `*next`, and moves that past them. They are
 * mended from their likes on other tapes, in its folder under `root`. If any changes, `outcome` and
 * `state` become the tape's new ones. */
void box_mend(struct catalogue *catalogue, size_t *next, const char *root,
              const struct options *options, enum outcome *outcome, char **state);

#endif
