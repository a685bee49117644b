#include "tools/output/mending.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "tools/base/path.h"
#include "tools/findings/json.h"
#include "tools/input/title.h"
#include "tools/platform/io.h"
#include "tools/platform/terminal.h"
#include "tools/report/report.h"

bool can_be_mended(const char *path)
{
    char *signal = path_join(path, SIGNAL_NAME);
    const bool found = access(signal, F_OK) == 0;
    free(signal);
    return found;
}

/* With a NUL after it. */
static bool read_in_folder(const char *folder, const char *name, ht_buffer *bytes, ht_error *error)
{
    char *path = path_join(folder, name);
    const bool done = read_whole_file(path, bytes, error);
    bytes->data = need(realloc(bytes->data, bytes->size + 1));
    bytes->data[bytes->size] = 0;
    free(path);
    return done;
}

static char *copy_between(const ht_buffer *text, const char *opening, size_t kept,
                          const char *closing)
{
    const char *from = strstr((const char *)text->data, opening);
    from = from ? from + strlen(opening) - kept : NULL;
    const char *to =
        from && closing ? strstr(from, closing) : (const char *)text->data + text->size;
    return from && to ? text_format("%.*s", (int)(to - from), from) : NULL;
}

/* The recording may be gone by now, so what was said of it is kept as it stands. */
static void keep_descriptions(struct mending *m)
{
    ht_buffer json = {0}, report = {0};
    ht_error error;
    read_in_folder(m->path, "tape.json", &json, &error);
    m->options.no_report = !read_in_folder(m->path, "report.html", &report, &error);
    m->options.report = NULL;
    m->source.json_end = copy_between(&json, JSON_END, strlen(JSON_END), NULL);
    m->source.incomplete = m->source.json_end && strstr(m->source.json_end, JSON_INCOMPLETE);
    m->source.report_takes = copy_between(&report, REPORT_TAKES, 0, REPORT_FILES);
    m->source.report_clips = copy_between(&report, REPORT_CLIPS, 0, "}</script>");
    ht_buffer_free(&json);
    ht_buffer_free(&report);
}

static void take_edits(struct mending *m, size_t index, const char *name)
{
    ht_buffer text = {0};
    ht_error error;
    if (read_in_folder(m->path, name, &text, &error) &&
        ht_tape_mend(m->source.tape, index, (ht_bytes){text.data, text.size}, &m->options.read,
                     &error) == HT_OK) {
        ledger_adopt(m->ledger, name);
        m->edited++;
    } else {
        complain("%s: %s: %s", m->path, name, error.message);
        m->refused = true;
    }
    ht_buffer_free(&text);
}

/* What is done to a file that was read whole is the user's own work, and no mending. */
static void take_all_edits(struct mending *m)
{
    for (size_t i = 0; i < ht_tape_count(m->source.tape); i++) {
        const ht_file *file = ht_tape_file(m->source.tape, i);
        const bool is_open = ht_file_status(file) > HT_STATUS_REPAIRED &&
                             !(ht_file_kind(file) == HT_KIND_UNKNOWN && ht_file_is_text(file));
        char *name = is_open ? folder_name_of(m->source.tape, i, true) : NULL;
        char *edited = name ? ledger_find_edited(m->ledger, name) : NULL;
        if (edited)
            take_edits(m, i, edited);
        free(edited);
        free(name);
    }
}

bool mending_open(struct mending *mending, const char *path, const struct options *options)
{
    struct mending *m = mending;
    *m = (struct mending){.path = path,
                          .options = *options,
                          .ledger = ledger_open(path, LEDGER_OF_TAPE),
                          .source = {.label = path, .tape = need(ht_tape_create())}};
    ht_buffer signal = {0};
    ht_error error;
    const bool opened =
        read_in_folder(path, SIGNAL_NAME, &signal, &error) &&
        ht_tape_read(m->source.tape, (ht_bytes){signal.data, signal.size},
                     &(ht_format_options){.format = HT_FORMAT_SIGNAL}, &error) == HT_OK;
    ht_buffer_free(&signal);
    if (!opened) {
        complain("%s: %s: %s", path, SIGNAL_NAME, error.message);
        return false;
    }
    keep_descriptions(m);
    take_all_edits(m);
    return true;
}

bool mending_save(struct mending *mending)
{
    struct ledger *ledger = mending->ledger;
    mending->ledger = NULL;
    return write_folder(mending->path, ledger, &mending->source, &mending->options);
}

void mending_close(struct mending *mending)
{
    if (mending->ledger)
        ledger_discard(mending->ledger);
    source_free(&mending->source);
}

static bool has_edits(const ht_file *file)
{
    ht_change change;
    for (size_t i = 0; ht_file_change(file, i, &change); i++)
        if (ht_file_is_by_hand(file, change.offset))
            return true;
    return false;
}

/* Whether the new tape has the file: with its edits, or read whole and just the same. */
static bool carry_over(ht_tape *tape, const ht_file *old)
{
    bool carried = false;
    for (size_t i = 0; i < ht_tape_count(tape); i++)
        carried |= ht_tape_borrow(tape, i, old, NULL) == HT_OK ||
                   ht_file_crc32(ht_tape_file(tape, i)) == ht_file_crc32(old);
    return carried;
}

static void put_aside(const struct mending *m, size_t index)
{
    const ht_file *file = ht_tape_file(m->source.tape, index);
    ht_tape *single = need(ht_tape_create());
    ht_buffer bytes = {0};
    char *image = folder_name_of(m->source.tape, index, false), *stem = path_stem(image),
         *title = file_title(file, index);
    char *name = text_format("%s-%08lx.signal", stem, (unsigned long)ht_file_crc32(file));
    need(ht_tape_append(single, file, NULL) == HT_OK &&
                 ht_tape_write(single, &(ht_format_options){.format = HT_FORMAT_SIGNAL}, &bytes,
                               NULL) == HT_OK
             ? single
             : NULL);
    ledger_write(m->ledger, name, (ht_bytes){bytes.data, bytes.size});
    complain("%s: your edits of file %s do not fit the new reading; they are kept in %s, which "
             "'httape list' shows",
             m->path, title, name);
    ht_buffer_free(&bytes);
    ht_tape_destroy(single);
    free(image), free(stem), free(title), free(name);
}

bool write_folder_keeping_edits(const char *path, struct source *source,
                                const struct options *options)
{
    if (!can_be_mended(path))
        return write_folder(path, ledger_open(path, LEDGER_OF_TAPE), source, options);
    struct mending old;
    const bool opened = mending_open(&old, path, options);
    for (size_t i = 0; opened && i < ht_tape_count(old.source.tape); i++) {
        const ht_file *file = ht_tape_file(old.source.tape, i);
        if (has_edits(file) && !carry_over(source->tape, file))
            put_aside(&old, i);
    }
    const bool written = write_folder(path, old.ledger, source, options);
    old.ledger = NULL;
    mending_close(&old);
    return written;
}
