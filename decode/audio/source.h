/* The bytes behind a recording: a file, or a pipe of which the first bytes are remembered. */
#ifndef HTTAPE_AUDIO_SOURCE_H
#define HTTAPE_AUDIO_SOURCE_H

#include "formats/model.h"

#include <stdio.h>

enum {
    HT_HEAD_SIZE = 12288, /* four of the longest MPEG frames */
};

typedef struct {
    FILE *stream;
    bool seekable;
    int64_t origin;   /* where the stream stood when it was opened */
    int64_t size;     /* INT64_MAX in a pipe */
    int64_t position; /* of the next byte to be read */
    int failure;      /* errno of the first read that failed */
    size_t head_size;
    uint8_t head[HT_HEAD_SIZE];
} ht_source;

/* "-" is standard input. Close the source after a failure too. */
ht_result ht_source_open(ht_source *source, const char *path, ht_error *error);
void ht_source_close(ht_source *source);

/* Hands the head back to standard input, so that another reader can try. False if it cannot. */
bool ht_source_unread(ht_source *source);
/* Makes a pipe seekable by copying all of it to a temporary file. Nothing past the head may have
 * been read. */
ht_result ht_source_spool(ht_source *source, ht_error *error);

/* Makes a seekable source stand for `size` bytes of its stream, from `origin` on. */
void ht_source_narrow(ht_source *source, int64_t origin, int64_t size);

size_t ht_source_read(ht_source *source, void *bytes, size_t size);
/* In a pipe these two reach only the head, and only until more than that is read. */
bool ht_source_seek(ht_source *source, int64_t position);
bool ht_source_read_at(ht_source *source, int64_t position, void *bytes, size_t size);

/* HT_ERROR_IO if a read has failed. */
ht_result ht_source_check(const ht_source *source, ht_error *error);

static inline uint64_t ht_little_endian(const uint8_t *bytes, size_t size)
{
    uint64_t value = 0;
    while (size--)
        value = value << 8 | bytes[size];
    return value;
}

#endif
