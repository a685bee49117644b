/* What is on a tape, for programs. The keys are described in docs/commands.md, and are promised. */
#ifndef HTTAPE_TOOLS_JSON_H
#define HTTAPE_TOOLS_JSON_H

#include <stdio.h>

#include "tools/source.h"

void print_json(FILE *stream, const struct source *source);

#endif
