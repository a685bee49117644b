#include "decode/audio/source.h"

#include "formats/system.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>
#ifdef _WIN32
#include <fcntl.h>
#include <io.h>
#endif

static const int64_t MAX_SPOOL_BYTES = (int64_t)16 << 30;

static size_t read_stream(ht_source *source, uint8_t *bytes, size_t size)
{
    size_t done = 0;
    while (done < size && !source->failure && !feof(source->stream)) {
        done += fread(bytes + done, 1, size - done, source->stream);
        if (ferror(source->stream)) {
            source->failure = errno == EINTR ? 0 : errno;
            clearerr(source->stream);
        }
    }
    return done;
}

/* MinGW's fseeko leaves the mark of the file's end standing. */
static bool seek_stream(FILE *stream, int64_t offset)
{
    clearerr(stream);
    return fseeko(stream, (off_t)offset, SEEK_SET) == 0;
}

ht_result ht_source_check(const ht_source *source, ht_error *error)
{
    if (source->failure)
        return ht_fail(error, HT_ERROR_IO, "cannot be read: %s", strerror(source->failure));
    return HT_OK;
}

ht_result ht_source_open(ht_source *source, const char *path, ht_error *error)
{
    *source = (ht_source){.size = INT64_MAX};
    source->stream = strcmp(path, "-") == 0 ? stdin : fopen(path, "rb");
    struct stat status;
    if (!source->stream || fstat(fileno(source->stream), &status) != 0)
        return ht_fail(error, HT_ERROR_IO, "cannot be opened: %s", strerror(errno));
#ifdef _WIN32
    _setmode(fileno(source->stream), _O_BINARY);
#endif
    if (S_ISREG(status.st_mode)) {
        source->seekable = true;
        source->origin = ftello(source->stream);
        source->size = status.st_size - source->origin;
    }
    source->head_size = read_stream(source, source->head, sizeof source->head);
    return ht_source_check(source, error);
}

void ht_source_close(ht_source *source)
{
    if (source->stream && source->stream != stdin)
        (void)fclose(source->stream);
    source->stream = NULL;
}

static ht_result copy_all(ht_source *source, FILE *copy, ht_error *error)
{
    uint8_t block[BUFSIZ];
    source->position = 0;
    size_t size = 0;
    while ((size = ht_source_read(source, block, sizeof block)) > 0) {
        if (source->position > MAX_SPOOL_BYTES)
            return ht_fail(error, HT_ERROR_LIMIT, "only plain WAV can be piped in past %d GiB",
                           (int)(MAX_SPOOL_BYTES >> 30));
        if (fwrite(block, 1, size, copy) != size)
            break;
    }
    if (size > 0 || fflush(copy) != 0)
        return ht_fail(error, HT_ERROR_IO, "cannot write a temporary file: %s", strerror(errno));
    return ht_source_check(source, error);
}

ht_result ht_source_spool(ht_source *source, ht_error *error)
{
    if (source->seekable)
        return HT_OK;
    FILE *copy = ht_temporary_file();
    if (!copy)
        return ht_fail(error, HT_ERROR_IO, "cannot make a temporary file: %s", strerror(errno));
    ht_result result = copy_all(source, copy, error);
    ht_source_close(source);
    source->stream = copy;
    source->seekable = true;
    source->size = source->position;
    return result;
}

bool ht_source_unread(ht_source *source)
{
    if (source->stream != stdin)
        return true;
    if (source->seekable)
        return seek_stream(stdin, source->origin);
#ifdef _WIN32
    /* It takes back a single byte, so a copy of the whole stream takes the pipe's place. */
    return ht_source_spool(source, NULL) == HT_OK && _dup2(fileno(source->stream), 0) == 0 &&
           seek_stream(stdin, 0);
#else
    /* C promises one byte of push-back; glibc and the BSDs take any amount. */
    size_t left = source->head_size;
    while (left > 0 && ungetc(source->head[left - 1], stdin) != EOF)
        left--;
    return left == 0;
#endif
}

void ht_source_narrow(ht_source *source, int64_t origin, int64_t size)
{
    source->origin = origin;
    source->size = size;
    source->position = 0;
    source->failure = seek_stream(source->stream, origin) ? source->failure : errno;
    source->head_size =
        read_stream(source, source->head, size < HT_HEAD_SIZE ? (size_t)size : HT_HEAD_SIZE);
}

/* The stream always stands at `position` or at the end of the head, whichever comes later. */
size_t ht_source_read(ht_source *source, void *bytes, size_t size)
{
    size_t done = 0;
    if (source->position < (int64_t)source->head_size) {
        size_t left = source->head_size - (size_t)source->position;
        done = size < left ? size : left;
        memcpy(bytes, source->head + source->position, done);
    }
    done += read_stream(source, (uint8_t *)bytes + done, size - done);
    source->position += (int64_t)done;
    return done;
}

bool ht_source_seek(ht_source *source, int64_t position)
{
    int64_t head_end = (int64_t)source->head_size;
    if (position < 0 || position > source->size)
        return false;
    if (source->seekable) {
        int64_t target = source->origin + (position > head_end ? position : head_end);
        if (!seek_stream(source->stream, target))
            return false;
    } else if (position != source->position &&
               (position > head_end || source->position > head_end)) {
        return false;
    }
    source->position = position;
    return true;
}

bool ht_source_read_at(ht_source *source, int64_t position, void *bytes, size_t size)
{
    int64_t reach = source->seekable ? source->size : (int64_t)source->head_size;
    return position <= reach - (int64_t)size && ht_source_seek(source, position) &&
           ht_source_read(source, bytes, size) == size;
}
