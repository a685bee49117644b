/* Reading and writing all of something. Nothing here prints. */
#ifndef HTTAPE_TOOLS_IO_H
#define HTTAPE_TOOLS_IO_H

#include <stdio.h>

#include "formats/formats.h"

/* Each reads up to ht_input_limit. Free `bytes` with ht_buffer_free in either case. */
bool read_whole_file(const char *path, ht_buffer *bytes, ht_error *error);
bool read_whole_stream(FILE *stream, ht_buffer *bytes, ht_error *error);

bool write_all(int fd, const void *bytes, size_t size); /* sets errno */

/* Describes the errno value `cause` in `error`, and returns false. */
bool system_error(ht_error *error, const char *what, int cause);

#endif
