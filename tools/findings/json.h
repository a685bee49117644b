/* What is on a tape, for programs. The keys are described in docs/commands.md, and are promised. */
#ifndef HTTAPE_TOOLS_JSON_H
#define HTTAPE_TOOLS_JSON_H

#include <stdio.h>

#include "tools/input/source.h"

void print_json(FILE *stream, const struct source *source);

/* A JSON string. `<`, `>` and `&` are escaped too, so that it is safe inside a web page. */
void json_put_string(FILE *stream, const char *text);
void json_put_text(FILE *stream, const char *text, size_t size); /* a part of a C string */
void json_put_guess(FILE *stream, const ht_file *file, const ht_guess *guess);
void json_put_regions(FILE *stream, const ht_file *file);

/* From this on, the JSON is about the recording, and no mending changes it. */
#define JSON_END ",\n  \"stretches\": "
#define JSON_SOUND "\"sound\": "
#define JSON_INCOMPLETE "\"incomplete\": true"

#endif
