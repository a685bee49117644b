#include "tools/platform/io.h"

#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "tools/base/memory.h"

bool system_error(ht_error *error, const char *what, int cause)
{
    snprintf(error->message, sizeof error->message, "%s: %s", what, strerror(cause));
    return false;
}

bool read_whole_stream(FILE *stream, ht_buffer *bytes, ht_error *error)
{
    size_t limit = HT_MAX_INPUT_BYTES;
    while (!feof(stream) && bytes->size <= limit) {
        bytes->capacity = bytes->capacity ? 2 * bytes->capacity : BUFSIZ;
        bytes->data = need(realloc(bytes->data, bytes->capacity));
        bytes->size += fread(bytes->data + bytes->size, 1, bytes->capacity - bytes->size, stream);
        if (ferror(stream))
            return system_error(error, "cannot be read", errno);
        limit = ht_input_limit((ht_bytes){bytes->data, bytes->size});
    }
    if (bytes->size <= limit)
        return true;
    snprintf(error->message, sizeof error->message,
             "too large: the limit for anything but audio is %zu MiB", limit >> 20);
    return false;
}

bool read_whole_file(const char *path, ht_buffer *bytes, ht_error *error)
{
    FILE *stream = fopen(path, "rb");
    if (!stream)
        return system_error(error, "cannot be opened", errno);
    bool done = read_whole_stream(stream, bytes, error);
    fclose(stream);
    return done;
}

bool write_all(int fd, const void *bytes, size_t size)
{
    for (size_t done = 0; done < size;) {
        const unsigned part = size - done < INT_MAX ? (unsigned)(size - done) : INT_MAX;
        ssize_t written = write(fd, (const char *)bytes + done, part);
        if (written < 0 && errno != EINTR)
            return false;
        done += written < 0 ? 0 : (size_t)written;
    }
    return true;
}
