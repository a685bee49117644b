#include "tools/output/mending.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "tools/base/path.h"
#include "tools/findings/json.h"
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

bool folder_read(const char *path, const char *name, ht_tape *tape, ht_error *error)
{
    ht_buffer bytes = {0};
    const ht_format_options options = {.format = ht_format_of_path(name)};
    const bool done =
        read_in_folder(path, name, &bytes, error) &&
        ht_tape_read(tape, (ht_bytes){bytes.data, bytes.size}, &options, error) == HT_OK;
    ht_buffer_free(&bytes);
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
    char *name = ledger_find(m->ledger, "tape.json");
    read_in_folder(m->path, name, &json, &error);
    free(name);
    m->was_sound = strstr((const char *)json.data, JSON_SOUND "true") != NULL;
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
void mending_take_edits(struct mending *mending)
{
    struct mending *m = mending;
    for (size_t i = 0; i < ht_tape_count(m->source.tape); i++) {
        const ht_file *file = ht_tape_file(m->source.tape, i);
        const bool is_open = may_be_mended(file) &&
                             !(ht_file_kind(file) == HT_KIND_UNKNOWN && ht_file_is_text(file));
        char *name = is_open ? folder_name_of(m->source.tape, i, true) : NULL;
        char *latest = name ? ledger_find(m->ledger, name) : NULL;
        if (latest && ledger_is_edited(m->ledger, latest))
            take_edits(m, i, latest);
        free(latest);
        free(name);
    }
}

void mending_start(struct mending *mending, const char *path, const struct options *options)
{
    *mending = (struct mending){.path = path,
                                .options = *options,
                                .ledger = ledger_open(path, LEDGER_OF_TAPE),
                                .source = {.label = path, .tape = need(ht_tape_create())}};
}

static bool read_latest(struct mending *m, const char *name)
{
    char *latest = ledger_find(m->ledger, name);
    ht_error error;
    const bool done = folder_read(m->path, latest, m->source.tape, &error);
    if (!done)
        complain("%s: %s: %s", m->path, latest, error.message);
    free(latest);
    return done;
}

bool mending_read(struct mending *mending)
{
    struct mending *m = mending;
    keep_descriptions(m);
    if (can_be_mended(m->path))
        return read_latest(m, SIGNAL_NAME);
    if ((ledger_has(m->ledger, "tape.cas") && !read_latest(m, "tape.cas")) ||
        (ledger_has(m->ledger, "tape.ptp") && !read_latest(m, "tape.ptp")))
        return false;
    if (!m->was_sound && source_outcome(&m->source) == OUTCOME_SOUND) {
        complain("%s: its images cannot show what tape.json says is wrong; decode it again",
                 m->path);
        m->source.incomplete = true;
    }
    return true;
}

bool mending_open(struct mending *mending, const char *path, const struct options *options)
{
    mending_start(mending, path, options);
    if (!mending_read(mending))
        return false;
    mending_take_edits(mending);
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
