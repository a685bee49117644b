/* What the page's worker calls. The page runs the command itself, on files in memory. */
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "tools/commands/command.h"
#include "tools/findings/json.h"
#include "tools/output/mending.h"
#include "tools/platform/terminal.h"

/* In worker.js. */
void web_tell_progress(double fraction);
void web_tell_file(const char *json);

int web_run(char *words, int count);
int web_fix(const char *folder, size_t index, const int *pairs, size_t count);
size_t web_listen(const char *path, double from_s, double seconds, unsigned channel, float *out,
                  size_t room, double *rate_hz);
void fftwf_make_planner_thread_safe(void);

/* There is only one thread here. */
void fftwf_make_planner_thread_safe(void)
{
}

static void tell_file(const ht_file *file)
{
    ht_tape *tape = need(ht_tape_create());
    struct sheet sheet;
    sheet_open(&sheet);
    if (ht_tape_append(tape, file, NULL) == HT_OK) {
        print_json(sheet.stream, &(struct source){.tape = tape});
        web_tell_file((const char *)sheet_bytes(&sheet).data);
    }
    sheet_close(&sheet);
    ht_tape_destroy(tape);
}

/* Each word ends with a NUL. Returns the exit status. */
int web_run(char *words, int count)
{
    static const struct watcher WATCHER = {web_tell_progress, tell_file};
    char **split = (char **)allocate((size_t)count + 1, sizeof *split);
    for (int i = 0; i < count; words += strlen(words) + 1)
        split[i++] = words;
    terminal_watcher = &WATCHER;
    optind = 0; /* starts getopt afresh */
    const enum outcome outcome = dispatch(count, split);
    free((void *)split);
    return (int)outcome;
}

/* Sets bytes by hand, each given as its offset and its value, and writes the folder again. */
int web_fix(const char *folder, size_t index, const int *pairs, size_t count)
{
    struct mending m;
    bool done = mending_open(&m, folder, &(struct options){0});
    for (size_t i = 0; done && i < count; i++)
        done = ht_tape_fix(m.source.tape, index, (size_t)pairs[2 * i], (uint8_t)pairs[2 * i + 1],
                           NULL) == HT_OK;
    const enum outcome outcome =
        done && mending_save(&m) ? source_outcome(&m.source) : OUTCOME_FAILED;
    mending_close(&m);
    return (int)outcome;
}

/* Returns how many samples of one channel it has read. */
size_t web_listen(const char *path, double from_s, double seconds, unsigned channel, float *out,
                  size_t room, double *rate_hz)
{
    ht_audio *audio = NULL;
    if (ht_audio_open(path, &audio, NULL) != HT_OK)
        return 0;
    *rate_hz = ht_audio_rate_hz(audio);
    const size_t channels = ht_audio_channels(audio), wanted = (size_t)(seconds * *rate_hz);
    const size_t frames = wanted < room ? wanted : room;
    float *samples = allocate(frames * channels, sizeof *samples);
    size_t count = 0, got = ht_audio_seek(audio, (int64_t)(from_s * *rate_hz), NULL) == HT_OK;
    for (; got > 0 && count < frames; count += got)
        if (ht_audio_read(audio, samples + count * channels, frames - count, &got, NULL) != HT_OK)
            got = 0;
    for (size_t i = 0; i < count && channel < channels; i++)
        out[i] = samples[i * channels + channel];
    free(samples);
    ht_audio_destroy(audio);
    return count;
}
