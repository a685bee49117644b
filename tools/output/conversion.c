#include "tools/output/conversion.h"

#include <strings.h>

#include "tools/base/path.h"
#include "tools/findings/summary.h"
#include "tools/platform/terminal.h"

bool retarget(struct source *source, const struct options *options)
{
    ht_format_options format = format_options(options, source->label);
    if (!source->decoder && !is_image(source->format))
        format.name = NULL; /* it was given that name as it was read */
    if (options->target == HT_MACHINE_AUTO && !format.name)
        return true;
    format.machine = options->target;
    ht_error error;
    if (ht_tape_retarget(source->tape, &format, &error) == HT_OK)
        return true;
    complain("%s: %s", source->label, error.message);
    return false;
}

static enum outcome add_input(ht_tape *tape, const char *path, const struct options *options)
{
    struct source source = {0};
    enum outcome outcome = OUTCOME_FAILED;
    if (source_read(&source, &path, 1, options)) {
        print_findings(stderr, &source);
        outcome = source_outcome(&source);
        if (!retarget(&source, options) || !append_tape(tape, source.tape, source.label))
            outcome = OUTCOME_FAILED;
    }
    source_free(&source);
    return outcome;
}

static ht_machine implied_machine(const struct destination *destination)
{
    if (destination->format == HT_FORMAT_PTP || destination->format == HT_FORMAT_PRI)
        return HT_MACHINE_PRIMO;
    bool is_cgc = destination->format == HT_FORMAT_CAS &&
                  strcasecmp(path_extension(destination->path), "cgc") == 0;
    return is_cgc ? HT_MACHINE_CGENIE : HT_MACHINE_AUTO;
}

enum outcome convert_inputs(const char *const *paths, size_t count,
                            const struct destination *destination, const struct options *options)
{
    struct options reading = *options;
    reading.text_machine = implied_machine(destination);
    ht_tape *tape = need(ht_tape_create());
    enum outcome outcome = OUTCOME_SOUND;
    for (size_t i = 0; i < count; i++)
        outcome = worse(outcome, add_input(tape, paths[i], &reading));
    if (outcome != OUTCOME_FAILED && ht_tape_count(tape) > 0)
        outcome = worse(outcome, save_tape(tape, destination, options));
    ht_tape_destroy(tape);
    return outcome;
}
