/* What a rescue leaves: the whole tape's image, each file, the JSON and the report. */
#ifndef HTTAPE_TOOLS_FOLDER_H
#define HTTAPE_TOOLS_FOLDER_H

#include "tools/input/source.h"

/* These say what is wrong before they return false. */
bool write_folder(const char *path, const struct source *source, const struct options *options);
bool write_report(const char *path, const struct source *source, const struct options *options);

#endif
