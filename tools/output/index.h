/* The catalogue as index.html and catalogue.csv. */
#ifndef HTTAPE_TOOLS_INDEX_H
#define HTTAPE_TOOLS_INDEX_H

#include "tools/findings/catalogue.h"

/* Says what is wrong before it returns false. */
bool write_index(const char *folder, const struct catalogue *catalogue, bool has_reports);

#endif
