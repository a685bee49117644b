/* Writes a master as an audio file through libsndfile, as an xtrs pulse file, or as TZX. */
#include "encode/master.h"
#include "encode/tzx.h"
#include "formats/system.h"

#include "formats/model.h"
#include "formats/names.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <sndfile.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

enum {
    BLOCK_FRAMES = 8192,
    BLOCK_BYTES = 16384
};

static const int64_t MOST_RIFF_FRAMES = INT32_MAX - 1024; /* of 2 bytes, under a 32-bit size */

/* Keeps the first failure to itself: libsndfile's encoders would drop it, print it or leak. */
typedef struct {
    int fd;
    int failure; /* an errno value */
} sink;

static sf_count_t sink_write(const void *data, sf_count_t size, void *context)
{
    sink *out = context;
    sf_count_t done = 0;
    while (done < size && !out->failure) {
        const unsigned part = size - done < INT32_MAX ? (unsigned)(size - done) : INT32_MAX;
        ssize_t count = write(out->fd, (const char *)data + done, part);
        if (count > 0)
            done += count;
        else if (count == 0 || errno != EINTR)
            out->failure = count == 0 ? EIO : errno;
    }
    return size;
}

static sf_count_t sink_seek(sf_count_t offset, int whence, void *context)
{
    return lseek(((sink *)context)->fd, (off_t)offset, whence);
}

static sf_count_t sink_tell(void *context)
{
    return sink_seek(0, SEEK_CUR, context);
}

static sf_count_t sink_size(void *context)
{
    sf_count_t here = sink_tell(context);
    sf_count_t size = sink_seek(0, SEEK_END, context);
    sink_seek(here, SEEK_SET, context);
    return size;
}

/* ---- Pulse files: each entry is a wait in microseconds and the level after it ---- */

static size_t put_pulse_entry(uint8_t *entry, uint32_t wait_us, int level)
{
    enum {
        LONG_WAIT_US = 0x3FFF
    };
    uint8_t code = level < 0 ? 2 : (uint8_t)level;
    if (wait_us < LONG_WAIT_US) {
        entry[0] = (uint8_t)(wait_us << 2 | code);
        entry[1] = (uint8_t)(wait_us >> 6);
        return 2;
    }
    entry[0] = entry[1] = 0xFF;
    entry[2] = code;
    for (int index = 0; index < 4; index++)
        entry[3 + index] = (uint8_t)(wait_us >> 8 * index);
    return 7;
}

static void write_pulses(const ht_master *master, sink *out)
{
    uint8_t block[BLOCK_BYTES + 7 * HT_MAX_EDGES_PER_BYTE];
    size_t size = 0;
    long long written_us = 0;
    ht_cursor cursor = {0};
    while (!out->failure && ht_cursor_step(&cursor, &master->timeline)) {
        for (size_t index = 0; index < cursor.pen.count; index++) {
            ht_edge edge = cursor.pen.edges[index];
            long long now_us = llround(edge.seconds * 1e6);
            size += put_pulse_entry(block + size, (uint32_t)(now_us - written_us),
                                    master->options.invert ? -edge.level : edge.level);
            written_us = now_us;
        }
        if (size >= BLOCK_BYTES) {
            sink_write(block, (sf_count_t)size, out);
            size = 0;
        }
    }
    long long end_us = llround(cursor.pen.seconds * 1e6);
    size += put_pulse_entry(block + size, (uint32_t)(end_us - written_us), 0);
    sink_write(block, (sf_count_t)size, out);
}

/* ---- Audio ---- */

/* libsndfile's code for the type with this extension, or 0. */
static int audio_format(const char *extension)
{
    /* Types that are not 16-bit PCM, or whose usual extension libsndfile lists otherwise. */
    static const struct {
        const char *extension;
        int format;
    } KNOWN[] = {
        {"wav", SF_FORMAT_WAV | SF_FORMAT_PCM_16},
        {"aif", SF_FORMAT_AIFF | SF_FORMAT_PCM_16},
        {"ogg", SF_FORMAT_OGG | SF_FORMAT_VORBIS},
        {"oga", SF_FORMAT_OGG | SF_FORMAT_VORBIS},
        {"opus", SF_FORMAT_OGG | SF_FORMAT_OPUS},
        {"mp3", SF_FORMAT_MPEG | SF_FORMAT_MPEG_LAYER_III},
        {"sd2", 0}, /* needs a second file beside it */
        {"raw", 0}, /* has no header, so it could not be read back */
    };
    for (size_t row = 0; row < HT_COUNT(KNOWN); row++)
        if (strcasecmp(extension, KNOWN[row].extension) == 0)
            return KNOWN[row].format;
    for (int index = 0;; index++) {
        SF_FORMAT_INFO type = {.format = index};
        if (sf_command(NULL, SFC_GET_FORMAT_MAJOR, &type, sizeof type) != 0)
            return 0;
        SF_INFO info = {
            .samplerate = 44100, .channels = 1, .format = type.format | SF_FORMAT_PCM_16};
        if (strcasecmp(extension, type.extension) == 0 && sf_format_check(&info))
            return info.format;
    }
}

static ht_result write_samples(ht_master *master, sink *out, const char *extension, ht_error *error)
{
    SF_INFO info = {.samplerate = (int)master->options.rate_hz,
                    .channels = 1,
                    .format = audio_format(extension)};
    int type = info.format & SF_FORMAT_TYPEMASK;
    if (ht_master_frames(master) > MOST_RIFF_FRAMES && type == SF_FORMAT_WAV)
        info.format = SF_FORMAT_RF64 | SF_FORMAT_PCM_16;
    else if (ht_master_frames(master) > MOST_RIFF_FRAMES && type != SF_FORMAT_FLAC &&
             type != SF_FORMAT_OGG && type != SF_FORMAT_MPEG && type != SF_FORMAT_RF64 &&
             type != SF_FORMAT_W64 && type != SF_FORMAT_CAF)
        return ht_fail(error, HT_ERROR_CANNOT_HOLD, "%s holds at most 4 GiB; use wav or flac",
                       extension);
    SF_VIRTUAL_IO io = {sink_size, sink_seek, NULL, sink_write, sink_tell};
    ht_lock_opening();
    SNDFILE *file = sf_open_virtual(&io, SFM_WRITE, &info, out);
    if (!file)
        ht_fail(error, HT_ERROR_CANNOT_HOLD, "cannot write %s at %d Hz: %s", extension,
                info.samplerate, sf_strerror(NULL));
    ht_unlock_opening();
    if (!file)
        return HT_ERROR_CANNOT_HOLD;
    if (type == SF_FORMAT_OGG || type == SF_FORMAT_MPEG) {
        double least = 0; /* lossy coding smears the pulses */
        sf_command(file, SFC_SET_COMPRESSION_LEVEL, &least, sizeof least);
    }
    ht_result result = HT_OK;
    float samples[BLOCK_FRAMES];
    for (int64_t frame = 0; result == HT_OK && !out->failure; frame += BLOCK_FRAMES) {
        sf_count_t count = (sf_count_t)ht_master_read(master, frame, samples, BLOCK_FRAMES);
        if (count == 0)
            break;
        if (sf_writef_float(file, samples, count) != count)
            result = ht_fail(error, HT_ERROR_IO, "cannot write %s at %d Hz: %s", extension,
                             info.samplerate, sf_strerror(file));
    }
    sf_close(file);
    return result;
}

/* Headers are completed by seeking back, so anything but a plain, new file gets a finished copy. */
static bool is_fresh_file(int fd)
{
#ifdef F_GETFL
    if (fcntl(fd, F_GETFL) & O_APPEND)
        return false;
#endif
    return lseek(fd, 0, SEEK_CUR) == 0;
}

static ht_result write_through_copy(ht_master *master, sink *out, const char *extension,
                                    ht_error *error)
{
    FILE *file = ht_temporary_file();
    if (!file)
        return ht_fail(error, HT_ERROR_IO, "cannot make a temporary file: %s", strerror(errno));
    sink copy = {fileno(file), 0};
    ht_result result = write_samples(master, &copy, extension, error);
    sink_seek(0, SEEK_SET, &copy);
    while (result == HT_OK && !copy.failure && !out->failure) {
        char block[BLOCK_BYTES];
        ssize_t size = read(copy.fd, block, sizeof block);
        if (size == 0)
            break;
        if (size < 0)
            copy.failure = errno;
        sink_write(block, size, out);
    }
    (void)fclose(file);
    if (copy.failure)
        return ht_fail(error, HT_ERROR_IO, "cannot use a temporary file: %s",
                       strerror(copy.failure));
    return result;
}

static ht_result write_tzx(const ht_master *master, sink *out, ht_error *error)
{
    ht_buffer tzx = {0};
    const ht_result result = ht_tzx_write(master, &tzx, error);
    if (result == HT_OK)
        sink_write(tzx.data, (sf_count_t)tzx.size, out);
    ht_buffer_free(&tzx);
    return result;
}

bool ht_master_can_write(const char *format)
{
    return strcasecmp(format, "cpt") == 0 || strcasecmp(format, "tzx") == 0 ||
           audio_format(format) != 0;
}

ht_result ht_master_write(ht_master *master, int fd, const char *format, ht_error *error)
{
    if (!ht_master_can_write(format))
        return ht_fail(error, HT_ERROR_ARGUMENT,
                       "\"%s\" is no audio type; use wav, flac, aiff, ogg, mp3, cpt or tzx",
                       format);
    sink out = {fd, 0};
    ht_result result = HT_OK;
    if (strcasecmp(format, "cpt") == 0)
        write_pulses(master, &out);
    else if (strcasecmp(format, "tzx") == 0)
        result = write_tzx(master, &out, error);
    else if (is_fresh_file(fd))
        result = write_samples(master, &out, format, error);
    else
        result = write_through_copy(master, &out, format, error);
    if (out.failure)
        return ht_fail(error, HT_ERROR_IO, "cannot write: %s", strerror(out.failure));
    return result;
}
