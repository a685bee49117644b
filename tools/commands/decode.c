/* httape decode: rescue. Each tape is a job, and jobs run side by side. */
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "tools/base/path.h"
#include "tools/base/system.h"
#include "tools/commands/command.h"
#include "tools/findings/summary.h"
#include "tools/input/hints.h"
#include "tools/input/inputs.h"
#include "tools/output/box.h"
#include "tools/output/index.h"
#include "tools/output/mending.h"
#include "tools/output/rewrite.h"
#include "tools/output/save.h"
#include "tools/platform/ledger.h"
#include "tools/platform/output.h"
#include "tools/platform/signals.h"
#include "tools/platform/terminal.h"

enum {
    MAX_DEFAULT_JOBS = 8 /* the disk sets the pace beyond this */
};

struct job {
    struct rescue *rescue;
    size_t index;
    double fraction; /* guarded by the terminal's lock */
    enum outcome outcome;
    char *state;   /* for the summary; NULL if it could not be read */
    ht_tape *tape; /* kept if it came live, or everything goes into one file */
    bool live;
};

struct rescue {
    struct options options;
    struct inputs inputs;
    bool to_file; /* else to a folder for each job */
    struct destination destination;
    struct job *jobs;
    size_t job_count;
    atomic_size_t started, ended;
    struct catalogue catalogue; /* guarded by the terminal's lock */
};

static void show_progress(void *context, double fraction)
{
    struct job *job = context;
    struct rescue *rescue = job->rescue;
    char label[64];
    double sum = 0;
    snprintf(label, sizeof label, "%zu of %zu inputs done", (size_t)rescue->ended,
             rescue->job_count);
    terminal_lock();
    job->fraction = fraction > 0 ? fraction : 0;
    for (size_t i = 0; i < rescue->job_count; i++)
        sum += rescue->jobs[i].fraction;
    progress_show(label, sum / (double)rescue->job_count);
    terminal_unlock();
}

/* Whether each input gets a folder within OUT. */
static bool is_box(const struct rescue *rescue)
{
    return !rescue->to_file &&
           (rescue->job_count > 1 || (rescue->inputs.from_folder && !rescue->options.takes));
}

static char *choose_folder(const struct job *job)
{
    const struct rescue *rescue = job->rescue;
    const char *output = rescue->options.output;
    if (output && !is_box(rescue))
        return text_format("%s", output);
    return path_join(output ? output : "", rescue->inputs.names[job->index]);
}

static void print_result(const struct job *job, const struct source *source, const char *folder)
{
    terminal_lock();
    print_findings(stderr, source);
    if (is_terminal(stdout) && is_terminal(stderr) && !terminal_is_quiet())
        print_table(stderr, source->tape);
    char *totals = describe_state(source);
    if (ht_tape_count(source->tape) > 0)
        note(folder ? "%s: %s; saved in %s" : "%s: %s", source->label, totals, folder);
    else if (folder)
        note("%s: what was heard is described in %s", source->label, folder);
    free(totals);
    if (folder && can_be_mended(folder) && source_outcome(source) != OUTCOME_SOUND)
        note("To finish by hand, edit the listings and dumps there and run 'httape mend'.");
    box_add(&job->rescue->catalogue, source, job->index,
            folder ? job->rescue->inputs.names[job->index] : NULL);
    terminal_unlock();
}

/* A recording without files still gets its report, which shows why. */
static bool save_results(struct job *job, struct source *source, const char *folder)
{
    const struct options *options = &job->rescue->options;
    bool writes_folder = folder && (ht_tape_count(source->tape) > 0 ||
                                    (source->decoder && (source->live || !has_ledger(folder))));
    bool saved = !writes_folder || rewrite_folder(folder, source, options);
    if (options->report)
        saved &= write_report(options->report, source, options);
    print_result(job, source, writes_folder && saved ? folder : NULL);
    return saved;
}

static enum outcome run_job(struct job *job)
{
    struct rescue *rescue = job->rescue;
    const struct options *options = &rescue->options;
    const char *const *paths = (const char *const *)rescue->inputs.paths + job->index;
    size_t count = options->takes ? rescue->inputs.count : 1;
    char *folder = rescue->to_file ? NULL : choose_folder(job);
    struct source source = {.needs_replay = options->report || (folder && !options->no_report),
                            .keep_folder = folder,
                            .on_progress = rescue->job_count > 1 ? show_progress : NULL,
                            .context = job};
    enum outcome outcome = OUTCOME_FAILED;
    if (source_read(&source, paths, count, options)) {
        bool saved = save_results(job, &source, folder);
        outcome = saved ? source_outcome(&source) : OUTCOME_FAILED;
        job->state = saved ? describe_state(&source) : text_format("could not be saved");
        job->live = source.live;
        if (rescue->to_file || job->live) {
            job->tape = source.tape;
            source.tape = NULL;
        }
    }
    source_free(&source);
    free(folder);
    return outcome;
}

static void *work(void *context)
{
    struct rescue *rescue = context;
    for (size_t i; !was_interrupted() && (i = rescue->started++) < rescue->job_count;) {
        rescue->jobs[i].outcome = run_job(&rescue->jobs[i]);
        rescue->ended++;
        if (rescue->job_count > 1)
            show_progress(&rescue->jobs[i], 1);
    }
    return NULL;
}

static void run_jobs(struct rescue *rescue)
{
    const unsigned cores = system_cores();
    size_t count = rescue->options.jobs;
    if (count == 0)
        count = cores > MAX_DEFAULT_JOBS ? MAX_DEFAULT_JOBS : cores;
    count = count < rescue->job_count ? count : rescue->job_count;
    if (count > 1 || rescue->options.jobs == 1)
        rescue->options.decode.threads = 1;
    pthread_t *threads = allocate(count, sizeof *threads);
    size_t helpers = 0;
    while (helpers + 1 < count && pthread_create(&threads[helpers], NULL, work, rescue) == 0)
        helpers++;
    work(rescue);
    while (helpers > 0)
        pthread_join(threads[--helpers], NULL);
    free(threads);
    progress_clear();
}

/* What came through a pipe cannot be read again, so it goes into another folder rather than
 * nowhere: here, or failing that on what may be another disk. */
static void save_elsewhere(const struct rescue *rescue, const struct job *job)
{
    struct options options = rescue->options;
    options.no_report = true;
    const char *const places[] = {"", temporary_folder()};
    bool saved = !job->live || ht_tape_count(job->tape) == 0;
    for (size_t i = 0; !saved && i < sizeof places / sizeof *places; i++) {
        char *folder = path_join(places[i], rescue->inputs.names[job->index]);
        saved = write_folder(folder, ledger_open(folder, LEDGER_OF_TAPE),
                             &(struct source){.tape = job->tape}, &options);
        if (saved)
            complain("the files are saved in %s instead", folder);
        free(folder);
    }
}

static enum outcome save_as_one(const struct rescue *rescue)
{
    ht_tape *tape = need(ht_tape_create());
    enum outcome outcome = OUTCOME_SOUND;
    for (size_t i = 0; i < rescue->job_count; i++)
        if (rescue->jobs[i].tape &&
            !append_tape(tape, rescue->jobs[i].tape, rescue->inputs.paths[i]))
            outcome = OUTCOME_FAILED;
    if (ht_tape_count(tape) > 0)
        outcome = worse(outcome, save_tape(tape, &rescue->destination, &rescue->options));
    ht_tape_destroy(tape);
    return outcome;
}

static enum outcome finish_box(struct rescue *rescue)
{
    struct catalogue *catalogue = &rescue->catalogue;
    const char *root = rescue->options.output ? rescue->options.output : ".";
    catalogue_link(catalogue);
    if (!is_box(rescue) || catalogue->count == 0)
        return OUTCOME_SOUND;
    for (size_t next = 0; next < catalogue->count && !was_interrupted();) {
        struct job *job = &rescue->jobs[catalogue->entries[next].input];
        box_mend(catalogue, &next, root, &rescue->options, &job->outcome, &job->state);
    }
    catalogue_link(catalogue);
    return write_index(root, catalogue, !rescue->options.no_report) ? OUTCOME_SOUND
                                                                    : OUTCOME_FAILED;
}

static enum outcome sum_up(struct rescue *rescue)
{
    enum outcome outcome = OUTCOME_SOUND;
    size_t counts[OUTCOME_FAILED + 1] = {0}, ended = rescue->ended;
    for (size_t i = 0; i < ended; i++) {
        outcome = worse(outcome, rescue->jobs[i].outcome);
        counts[rescue->jobs[i].outcome]++;
    }
    catalogue_print_repeats(&rescue->catalogue);
    if (rescue->job_count > 1) {
        note("%zu inputs: %zu sound, %zu with problems, %zu failed", rescue->job_count,
             counts[OUTCOME_SOUND], counts[OUTCOME_UNSOUND], counts[OUTCOME_FAILED]);
        for (size_t i = 0; i < ended; i++)
            if (rescue->jobs[i].outcome != OUTCOME_SOUND)
                note("  %s: %s", rescue->inputs.paths[i],
                     rescue->jobs[i].state ? rescue->jobs[i].state : "could not be read");
    }
    if (ended == rescue->job_count)
        return outcome;
    complain("interrupted after %zu of %zu inputs", ended, rescue->job_count);
    return worse(outcome, OUTCOME_UNSOUND);
}

static bool names_a_file(const struct options *options)
{
    const char *path = options->output;
    return path && !is_folder(path) && *path_base(path) &&
           (options->format || is_standard_stream(path) || is_pipe(path) ||
            has_known_extension(path));
}

/* A name such as page.html was not meant for a folder. */
static bool may_be_folder(const char *path)
{
    if (is_folder(path))
        return true;
    const char *hint = hint_for_output(path);
    if (hint)
        complain("%s: %s; for a folder of this name, add a /", path, hint);
    else if (access(path, F_OK) == 0)
        complain("%s: cannot make this folder: a file has that name", path);
    else
        return true;
    return false;
}

static bool check_output(struct rescue *rescue)
{
    const struct options *options = &rescue->options;
    if (rescue->to_file)
        return destination_choose(&rescue->destination, options->output, NULL, options);
    if (!options->output)
        return true;
    /* The report may be meant to go into the folder. */
    return may_be_folder(options->output) && (!options->report || make_folder(options->output));
}

/* Everything that can be refused is refused before the tape plays. */
static bool prepare(struct rescue *rescue)
{
    const struct options *options = &rescue->options;
    rescue->to_file = names_a_file(options);
    if (options->format && !rescue->to_file) {
        complain("--format needs -o FILE; a folder gets images and text");
        return false;
    }
    if (options->report && rescue->job_count > 1) {
        complain("--report shows one tape; leave it out, and each input's folder gets its own");
        return false;
    }
    if (options->report && options->output && strcmp(options->report, options->output) == 0) {
        complain("--report and -o name the same file");
        return false;
    }
    return check_output(rescue) && (!options->report || output_check(options->report));
}

static enum outcome run(const struct options *options)
{
    struct rescue rescue = {.options = *options};
    enum outcome outcome =
        inputs_gather(&rescue.inputs, options->arguments, options->argument_count);
    rescue.job_count = options->takes && rescue.inputs.count > 0 ? 1 : rescue.inputs.count;
    rescue.jobs = allocate(rescue.job_count, sizeof *rescue.jobs);
    for (size_t i = 0; i < rescue.job_count; i++)
        rescue.jobs[i] = (struct job){.rescue = &rescue, .index = i};

    if (prepare(&rescue)) {
        signals_defer();
        run_jobs(&rescue);
        enum outcome saving = rescue.to_file ? save_as_one(&rescue) : OUTCOME_SOUND;
        for (size_t i = 0; i < rescue.job_count; i++)
            if (worse(saving, rescue.jobs[i].outcome) == OUTCOME_FAILED)
                save_elsewhere(&rescue, &rescue.jobs[i]);
        outcome = worse(worse(outcome, saving), finish_box(&rescue));
        outcome = worse(outcome, sum_up(&rescue));
    } else {
        outcome = OUTCOME_FAILED;
    }
    for (size_t i = 0; i < rescue.job_count; i++) {
        ht_tape_destroy(rescue.jobs[i].tape);
        free(rescue.jobs[i].state);
    }
    free(rescue.jobs);
    catalogue_free(&rescue.catalogue);
    inputs_free(&rescue.inputs);
    return outcome;
}

const struct command DECODE_COMMAND = {
    .name = "decode",
    .arguments = "IN... [-o OUT]",
    .summary = "rescue the files on recordings",
    .description =
        "Finds every file, mends what the signal allows, and says how sure it is. OUT is\n"
        "a file, typed by its extension, or a folder (default: named after IN) that gets\n"
        "the tape's image, each file, BASIC and data also as text, and a report page.\n"
        "IN may be a folder of recordings. Each input then gets its own folder in OUT,\n"
        "and OUT gets a catalogue of them all: index.html and catalogue.csv.\n",
    .examples = "  httape decode side-a.wav\n"
                "      Everything, into the folder side-a.\n"
                "  httape decode --takes first.wav second.wav -o game.cas\n"
                "      One image out of two transfers that are each broken.\n"
                "  httape decode shoebox -o rescued\n"
                "      A whole folder, in parallel.\n"
                "  arecord -f cd | httape decode - -o side-a\n"
                "      As the tape plays; Ctrl-C ends. The audio is kept too.\n",
    .groups = OPTIONS_OUTPUT | OPTIONS_FORMAT | OPTIONS_TAKES | OPTIONS_DECODE | OPTIONS_INPUT,
    .min_arguments = 1,
    .max_arguments = SIZE_MAX,
    .run = run,
};
