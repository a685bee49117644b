#include "tools/input/source.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "tools/base/path.h"
#include "tools/base/system.h"
#include "tools/input/hints.h"
#include "tools/input/title.h"
#include "tools/platform/ffmpeg.h"
#include "tools/platform/io.h"
#include "tools/platform/output.h"
#include "tools/platform/signals.h"
#include "tools/platform/tap.h"
#include "tools/platform/terminal.h"

enum {
    MAX_TAKES = 64 /* the decoder's own limit, which it would find only after hearing them all */
};

/* The state of one call of source_read. */
struct reading {
    struct source *source;
    const struct options *options;
    size_t input_count;
    const char *path, *label; /* of the input at hand */
    bool piped;
    double length_s; /* 0 if unknown */
    size_t files_heard;
};

static void print_warning(void *label, const char *message)
{
    complain("%s: warning: %s", (const char *)label, message);
}

ht_format_options format_options(const struct options *options, const char *label)
{
    ht_format_options format = options->read;
    format.warn = print_warning;
    format.context = (void *)label;
    return format;
}

/* ---- Images, listings and programs ---- */

bool is_image(ht_format format)
{
    return format == HT_FORMAT_CAS || format == HT_FORMAT_PTP || format == HT_FORMAT_PRI;
}

bool is_text(ht_format format)
{
    return format == HT_FORMAT_TEXT || format == HT_FORMAT_BASIC || format == HT_FORMAT_DATA ||
           format == HT_FORMAT_EDTASM || format == HT_FORMAT_HEX;
}

/* The library's message supposes that the input was meant as an image or a program. */
static void add_hint(const struct reading *reading, ht_error *error)
{
    const char *hint = hint_for_input(reading->path);
    if (hint && reading->source->bytes.size > 0)
        snprintf(error->message, sizeof error->message, "%s", hint);
}

static bool read_bytes(struct reading *reading, ht_error *error)
{
    ht_buffer *bytes = &reading->source->bytes;
    bool done = reading->piped ? read_whole_stream(stdin, bytes, error)
                               : read_whole_file(reading->path, bytes, error);
    if (bytes->size > HT_MAX_INPUT_BYTES)
        add_hint(reading, error);
    return done;
}

static bool read_image(struct reading *reading, ht_error *error)
{
    struct source *source = reading->source;
    const struct options *options = reading->options;
    if (reading->input_count > 1) {
        *error = (ht_error){"this is not audio, and only recordings can be merged as takes"};
        return false;
    }
    if (!read_bytes(reading, error))
        return false;
    if (options->decode.from_s > 0 || options->decode.to_s > 0 || options->decode.channel)
        print_warning((void *)source->label, "--from, --to and --channel are for audio only");

    ht_bytes bytes = {source->bytes.data, source->bytes.size};
    ht_format_options format = format_options(options, source->label);
    format.path = is_standard_stream(reading->path) ? NULL : reading->path;
    source->format = ht_format_detect(bytes, &format);
    if (!is_image(source->format) && format.machine == HT_MACHINE_AUTO)
        format.machine = options->target; /* it names no machine, so it is the target's already */
    if (is_text(source->format) && format.machine == HT_MACHINE_AUTO)
        format.machine = options->text_machine;
    ht_result result = ht_tape_read(source->tape, bytes, &format, error);
    if (result == HT_ERROR_UNKNOWN) {
        add_hint(reading, error);
        complain("%s: %s", source->label, error->message);
    }
    return result == HT_OK || result == HT_ERROR_UNKNOWN;
}

/* ---- Audio ---- */

static bool on_progress(void *context, double seconds)
{
    struct reading *reading = context;
    struct source *source = reading->source;
    const ht_decode_options *range = &reading->options->decode;
    double end_s = range->to_s > 0 && (reading->length_s == 0 || range->to_s < reading->length_s)
                       ? range->to_s
                       : reading->length_s;
    double fraction = -1;
    if (end_s > range->from_s)
        fraction = (source->takes - 1 + (seconds - range->from_s) / (end_s - range->from_s)) /
                   (double)reading->input_count;
    if (source->on_progress) {
        source->on_progress(source->context, fraction);
    } else {
        char *label = text_format("%s %s%s", format_time(seconds).text, path_base(reading->label),
                                  source->live ? " (Ctrl-C ends and saves)" : "");
        progress_show(label, fraction);
        free(label);
    }
    if (was_interrupted() && !source->live) { /* a pipe is ended by its tap */
        complain("%s: interrupted at %s", reading->label, format_time(seconds).text);
        source->incomplete = true;
        return false;
    }
    return !ferror(stdout);
}

static void on_file(void *context, const ht_file *file)
{
    struct reading *reading = context;
    if (terminal_watcher)
        terminal_watcher->on_file(file);
    if (reading->source->live && !terminal_is_quiet())
        print_arrival(stderr, file, reading->files_heard++);
}

static void on_bits(void *context, double seconds, const char *bits)
{
    struct source *source = ((struct reading *)context)->source;
    source->on_bits(source->context, seconds, bits);
}

static bool listen_to(struct reading *reading, ht_audio *audio, ht_error *error)
{
    struct source *source = reading->source;
    ht_decode_options options = reading->options->decode;
    int64_t frames = ht_audio_frames(audio);
    reading->length_s = frames < 0 ? 0 : (double)frames / ht_audio_rate_hz(audio);
    if (frames > 0 && options.from_s >= reading->length_s) {
        snprintf(error->message, sizeof error->message, "--from lies past its end, at %s",
                 format_time(reading->length_s).text);
        return false;
    }
    if (!source->decoder) {
        options.context = reading;
        options.on_progress = on_progress;
        options.on_file =
            reading->piped || reading->input_count > 1 || terminal_watcher ? on_file : NULL;
        options.on_bits = source->on_bits ? on_bits : NULL;
        source->decoder = need(ht_decoder_create(&options));
    }
    source->takes++;
    source->live |= is_pipe(reading->path);
    ht_result result = ht_decoder_listen(source->decoder, audio, error);
    if (result == HT_OK || result == HT_ERROR_ARGUMENT)
        return result == HT_OK;
    complain("%s: %s; keeping what was heard", reading->label, error->message);
    source->incomplete = true;
    return true;
}

/* Of a pipe, only its copy is left by now. */
static bool open_converted(struct reading *reading, ht_audio **audio)
{
    struct source *source = reading->source;
    const char *path = source->audio_paths[source->takes];
    char *scratch = NULL;
    const int fd = path ? temporary_create(NULL, &scratch) : -1;
    const bool opened =
        fd >= 0 && ffmpeg_convert(path, fd) && ht_audio_open(scratch, audio, NULL) == HT_OK;
    if (fd >= 0)
        close(fd);
    if (!opened) {
        temporary_destroy(scratch);
        return false;
    }
    source->converted[source->takes] = scratch;
    return true;
}

static bool read_by_content(struct reading *reading, ht_error *error)
{
    if (reading->options->read.format != HT_FORMAT_AUTO)
        return read_image(reading, error);
    ht_audio *audio = NULL;
    ht_result result = ht_audio_open(reading->piped ? "-" : reading->path, &audio, error);
    if (result == HT_ERROR_UNKNOWN)
        return read_image(reading, error);
    if (result == HT_ERROR_INPUT && open_converted(reading, &audio))
        result = HT_OK;
    bool done = result == HT_OK && listen_to(reading, audio, error);
    ht_audio_destroy(audio);
    return done;
}

/* ---- Pipes ---- */

/* An earlier recording is never replaced: it may be the only one. */
static int create_recording(const char *folder, char **path)
{
    for (unsigned number = 1;; number++) {
        *path =
            text_format(number == 1 ? "%s/recording.wav" : "%s/recording-%u.wav", folder, number);
        int fd = open(*path, O_WRONLY | O_CREAT | O_EXCL, 0666);
        if (fd >= 0 || errno != EEXIST)
            return fd;
        free(*path);
    }
}

/* The tape may not play again, so its audio must reach the disk. */
static void finish_recording(struct source *source, int fd, const char *path)
{
    const int64_t size = lseek(fd, 0, SEEK_CUR), limit = (int64_t)1 << 31;
    if (!system_sync(fd)) {
        complain("%s: cannot be written: %s", path, strerror(errno));
        source->incomplete = true;
    }
    if (llabs(size - limit) < 1 << 16)
        complain("%s: warning: it ends at 2 GiB, where many recorders stop; the tape may go on",
                 path);
}

static bool read_tapped(struct reading *reading, int copy_fd, ht_error *error)
{
    struct tap *tap = tap_open(reading->path, copy_fd);
    if (!tap)
        return system_error(error, "cannot be opened", errno);
    bool done = read_by_content(reading, error);
    reading->source->incomplete |= !tap_close(tap);
    return done;
}

/* As from a recorder that was set to raw output: unknown, and more than any machine holds. */
static bool may_be_bare_samples(const struct source *source)
{
    return ht_tape_count(source->tape) == 0 && source->bytes.size > UINT16_MAX;
}

static bool read_pipe(struct reading *reading, size_t take, ht_error *error)
{
    struct source *source = reading->source;
    if (is_standard_stream(reading->path) && is_terminal(stdin)) {
        *error = (ht_error){"it is a terminal; pipe a recording in, or name a file"};
        return false;
    }
    char **copy = &source->audio_paths[take];
    bool keeps = source->keep_folder && is_pipe(reading->path);
    int fd = -1;
    if (keeps && !make_folder(source->keep_folder)) {
        *error = (ht_error){"not read, as there is nowhere to keep it"};
        return false;
    }
    if (keeps)
        fd = create_recording(source->keep_folder, copy);
    else if (source->needs_replay && (fd = temporary_create(NULL, &source->scratch[take])) >= 0)
        *copy = text_format("%s", source->scratch[take]);
    if (fd < 0 && (keeps || source->needs_replay))
        return system_error(error, "cannot keep a copy", errno);

    bool done = read_tapped(reading, fd, error);
    if (keeps)
        finish_recording(source, fd, *copy);
    if (fd >= 0)
        close(fd);
    if (keeps && source->takes > take)
        note("The audio is kept in %s", *copy);
    else if (keeps && may_be_bare_samples(source))
        complain("this is no WAV; what came is kept in %s", *copy);
    else if (keeps && unlink(*copy) == 0)
        rmdir(source->keep_folder); /* if that was all it held */
    return done;
}

/* ---- The whole ---- */

static const char *input_label(const char *path)
{
    return is_standard_stream(path) ? "standard input" : path;
}

static bool read_input(struct reading *reading, size_t take, const char *path, ht_error *error)
{
    reading->path = path;
    reading->label = input_label(path);
    reading->piped = is_standard_stream(path) || is_pipe(path);
    if (reading->piped)
        return read_pipe(reading, take, error);
    reading->source->audio_paths[take] = text_format("%s", path);
    return read_by_content(reading, error);
}

bool source_read(struct source *source, const char *const *paths, size_t count,
                 const struct options *options)
{
    source->label = input_label(paths[0]);
    source->tape = need(ht_tape_create());
    source->audio_paths = allocate(MAX_TAKES, sizeof *source->audio_paths);
    source->converted = allocate(MAX_TAKES, sizeof *source->converted);
    source->scratch = allocate(MAX_TAKES, sizeof *source->scratch);
    if (count > MAX_TAKES) {
        complain("%zu takes are too many; the limit is %d", count, MAX_TAKES);
        return false;
    }
    struct reading reading = {.source = source, .options = options, .input_count = count};
    ht_error error;
    for (size_t i = 0; i < count; i++) {
        if (read_input(&reading, i, paths[i], &error))
            continue;
        complain("%s: %s", reading.label, error.message);
        if (!source->live || count == 1) /* what came through a pipe cannot be had again */
            return false;
        source->incomplete = true;
        break;
    }
    if (!flush_results()) /* listening stopped there, which is no fault of the tape's */
        return false;
    if (source->decoder && ht_decoder_finish(source->decoder, source->tape, &error) != HT_OK) {
        complain("%s: %s", source->label, error.message);
        source->incomplete = true;
    }
    progress_clear();
    return true;
}

const char *source_replay_path(const struct source *source, size_t take)
{
    return source->converted[take] ? source->converted[take] : source->audio_paths[take];
}

void source_free(struct source *source)
{
    for (size_t i = 0; source->audio_paths && i < MAX_TAKES; i++) {
        free(source->audio_paths[i]);
        temporary_destroy(source->scratch[i]);
        temporary_destroy(source->converted[i]);
    }
    free(source->audio_paths);
    free(source->scratch);
    free(source->converted);
    free(source->json_end);
    free(source->report_takes);
    free(source->report_clips);
    ht_buffer_free(&source->bytes);
    ht_decoder_destroy(source->decoder);
    ht_tape_destroy(source->tape);
}

bool has_lost_pulses(const struct source *source)
{
    ht_stretch stretch;
    for (unsigned take = 0; take < source->takes; take++)
        for (size_t i = 0; ht_decoder_stretch(source->decoder, take, i, &stretch); i++)
            if (stretch.pulses)
                return true;
    return source->json_end && strstr(source->json_end, "\"pulses\": true");
}

enum outcome source_outcome(const struct source *source)
{
    bool sound = ht_tape_count(source->tape) > 0 && !source->incomplete && !has_lost_pulses(source);
    for (size_t i = 0; i < ht_tape_count(source->tape); i++)
        sound &= ht_status_is_sound(ht_file_status(ht_tape_file(source->tape, i)));
    return sound ? OUTCOME_SOUND : OUTCOME_UNSOUND;
}
