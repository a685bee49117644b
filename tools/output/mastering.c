#include "tools/output/mastering.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "tools/findings/summary.h"
#include "tools/input/player.h"
#include "tools/output/placement.h"
#include "tools/platform/output.h"
#include "tools/platform/terminal.h"

/* The check reads the file that was written, so that it also sees what a lossy format has done. */
struct check {
    const struct options *options;
    const ht_tape *tape;
    ht_master *master;
    struct player player;
    ht_verdict *verdicts;
    ht_tape *decoded; /* NULL unless the emulator left a file unchecked */
};

static ht_result play_with_progress(void *context, int64_t frame, float *samples, size_t frames,
                                    size_t *got, ht_error *error)
{
    struct check *check = context;
    progress_show("checking", (double)frame / (double)ht_master_frames(check->master));
    return check->player.deck.read(&check->player, frame, samples, frames, got, error);
}

static ht_result decode_master(struct check *check, const char *path, ht_error *error)
{
    ht_decoder *decoder = need(ht_decoder_create(NULL));
    ht_audio *audio = NULL;
    check->decoded = need(ht_tape_create());
    ht_result result = ht_audio_open(path, &audio, error);
    if (result == HT_OK)
        result = ht_decoder_listen(decoder, audio, error);
    if (result == HT_OK)
        result = ht_decoder_finish(decoder, check->decoded, error);
    ht_audio_destroy(audio);
    ht_decoder_destroy(decoder);
    return result;
}

static ht_result run_check(struct check *check, const char *path, ht_error *error)
{
    size_t count = ht_tape_count(check->tape);
    check->verdicts = allocate(count, sizeof *check->verdicts);
    ht_result result = player_open(&check->player, path, error);
    if (result != HT_OK)
        return result;
    ht_player player = {play_with_progress, check, check->player.deck.rate_hz};
    result =
        ht_master_verify(check->master, &player, &check->options->verify, check->verdicts, error);
    for (size_t i = 0; result == HT_OK && i < count; i++)
        if (check->verdicts[i].load == HT_LOAD_UNCHECKED)
            return decode_master(check, path, error);
    return result;
}

/* Whether the decoder heard these bytes where the file was written. The logical end of a file of
 * unknown kind cannot be heard, so more may follow. */
static bool was_decoded(const struct check *check, size_t index)
{
    ht_bytes written = ht_file_bytes(ht_tape_file(check->tape, index));
    double start_s = 0, end_s = 0, from_s = 0, to_s = 0;
    ht_master_span(check->master, index, &start_s, &end_s);
    for (size_t i = 0; i < ht_tape_count(check->decoded); i++) {
        const ht_file *file = ht_tape_file(check->decoded, i);
        ht_bytes heard = ht_file_bytes(file);
        if (ht_file_span(file, &from_s, &to_s) && from_s < end_s && to_s > start_s &&
            heard.size >= written.size &&
            (written.size == 0 || memcmp(heard.data, written.data, written.size) == 0))
            return true;
    }
    return false;
}

static char *describe_success(const struct check *check, const ht_file *file)
{
    char *machine = emulated_machine(file, &check->options->verify);
    char *sentence = text_format("loads in the emulator, %s", machine);
    free(machine);
    return sentence;
}

/* The caller frees the sentence. */
static char *judge(const struct check *check, size_t index, bool *passed)
{
    *passed = true;
    if (!check->verdicts)
        return text_format("not checked");
    const ht_verdict *verdict = &check->verdicts[index];
    if (verdict->load == HT_LOAD_OK)
        return describe_success(check, ht_tape_file(check->tape, index));
    *passed = verdict->load == HT_LOAD_UNCHECKED && was_decoded(check, index);
    if (*passed)
        return text_format("checked only by decoding our own output: %s", verdict->reason);
    if (verdict->load == HT_LOAD_UNCHECKED)
        return text_format("FAILS the check: decoding our own output does not give it back");
    return text_format("DOES NOT LOAD in the emulator, at %s: %s",
                       format_time(verdict->seconds).text, verdict->reason);
}

/* A run of files with the same instructions, such as data records, gets them once. */
static void print_instructions(const ht_file *file, ht_buffer *previous)
{
    ht_buffer text = {0};
    if (ht_load_instructions(file, &text, NULL) == HT_OK && text.data &&
        !(previous->data && strcmp((char *)previous->data, (char *)text.data) == 0))
        note("    %s", (const char *)text.data);
    ht_buffer_free(previous);
    *previous = text;
}

/* The pulse files have no rate. */
static void print_extent(const struct check *check, const struct destination *destination)
{
    size_t count = ht_tape_count(check->tape);
    unsigned rate_hz = ht_master_rate_hz(check->master);
    bool has_rate = strcasecmp(destination->audio_format, "cpt") != 0 &&
                    strcasecmp(destination->audio_format, "tzx") != 0;
    note(has_rate ? "%s: %zu file%s, %s at %u Hz" : "%s: %zu file%s, %s",
         output_label(destination->path), count, plural(count),
         format_time((double)ht_master_frames(check->master) / rate_hz).text, rate_hz);
}

static enum outcome print_verdicts(const struct check *check, const char *label)
{
    enum outcome outcome = OUTCOME_SOUND;
    ht_buffer instructions = {0};
    size_t count = ht_tape_count(check->tape);
    for (size_t i = 0; i < count; i++) {
        const ht_file *file = ht_tape_file(check->tape, i);
        bool passed = false;
        char *title = file_title(file, i), *sentence = judge(check, i, &passed);
        if (passed) {
            note("  file %s: %s", title, sentence);
            print_instructions(file, &instructions);
        } else {
            complain("%s: file %s %s", label, title, sentence);
            outcome = OUTCOME_UNSOUND;
        }
        warn_of_placement(file, label, title);
        free(title);
        free(sentence);
    }
    ht_buffer_free(&instructions);
    return outcome;
}

const char *emulator_culprit(ht_result result, const struct options *options, const char *label)
{
    return result == HT_ERROR_INPUT && options->rom_path ? options->rom_path : label;
}

/* The verdicts come first: a player on a pipe keeps the commit waiting while the tape plays. */
static enum outcome write_checked(struct check *check, const struct destination *destination)
{
    const char *label = output_label(destination->path);
    struct output output;
    if (!output_open(&output, destination->path))
        return OUTCOME_FAILED;
    ht_error error;
    ht_result result = ht_master_write(check->master, output.fd, destination->audio_format, &error);
    const char *culprit = label;
    if (result == HT_OK && !check->options->no_verify) {
        result = run_check(check, output.draft, &error);
        culprit = emulator_culprit(result, check->options, label);
        player_close(&check->player); /* Windows moves no file that is open */
    }
    progress_clear();
    if (result != HT_OK) {
        complain("%s: %s", culprit, error.message);
        output_discard(&output);
        return OUTCOME_FAILED;
    }
    print_extent(check, destination);
    enum outcome outcome = print_verdicts(check, label);
    return output_commit(&output) ? outcome : OUTCOME_FAILED;
}

static void warn_of_doubt(const ht_tape *tape, const char *label)
{
    for (size_t i = 0; i < ht_tape_count(tape); i++) {
        if (!ht_status_is_sound(ht_file_status(ht_tape_file(tape, i)))) {
            complain("%s: warning: a new tape cannot show all that is wrong here, and may later "
                     "pass for sound",
                     label);
            return;
        }
    }
}

enum outcome write_master(const ht_tape *tape, const struct destination *destination,
                          const struct options *options)
{
    struct check check = {.options = options, .tape = tape};
    ht_error error;
    if (ht_master_create(tape, &options->master, &check.master, &error) != HT_OK) {
        complain("%s: %s", output_label(destination->path), error.message);
        return OUTCOME_FAILED;
    }
    warn_of_doubt(tape, output_label(destination->path));
    enum outcome outcome = write_checked(&check, destination);
    ht_tape_destroy(check.decoded);
    free(check.verdicts);
    ht_master_destroy(check.master);
    return outcome;
}
