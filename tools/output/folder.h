/* What a rescue leaves: the whole tape's image, each file, the JSON and the report. */
#ifndef HTTAPE_TOOLS_FOLDER_H
#define HTTAPE_TOOLS_FOLDER_H

#include "tools/input/source.h"
#include "tools/platform/ledger.h"

#define SIGNAL_NAME "tape.signal"

/* Whether it is not sound, or only so by hand. */
bool may_be_mended(const ht_file *file);
/* The name of a file's image there, or of its text; NULL if it gets none. The caller frees it. */
char *folder_name_of(const ht_tape *tape, size_t index, bool as_text);
/* These say what is wrong before they return false. The first closes the ledger. */
bool write_folder(const char *path, struct ledger *ledger, const struct source *source,
                  const struct options *options);
bool write_report(const char *path, const struct source *source, const struct options *options);

#endif
