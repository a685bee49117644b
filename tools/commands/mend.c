/* httape mend: takes what the user has edited in an output folder, and judges it. */
#include <stdlib.h>

#include "tools/base/path.h"
#include "tools/commands/command.h"
#include "tools/findings/summary.h"
#include "tools/output/mending.h"
#include "tools/platform/terminal.h"

static enum outcome mend(struct mending *m)
{
    if (can_be_mended(m->path))
        mending_take_edits(m);
    else if (!m->was_sound && ht_tape_count(m->source.tape) > 0)
        note("%s: it has no " SIGNAL_NAME "; to mend a file, decode the tape again", m->path);
    if (m->edited == 0 && !m->refused)
        note("%s: no listing or dump of an open file has been edited", m->path);
    if (m->edited > 0 && !mending_save(m))
        return OUTCOME_FAILED;
    print_findings(stderr, &m->source);
    char *state = describe_state(&m->source);
    note("%s: %s", m->path, state);
    free(state);
    return m->refused ? OUTCOME_FAILED : source_outcome(&m->source);
}

static enum outcome run(const struct options *options)
{
    const char *path = options->arguments[0];
    if (!can_be_mended(path) && !has_ledger(path)) {
        complain("%s: this is no folder that 'httape decode' wrote", path);
        return OUTCOME_FAILED;
    }
    struct mending m;
    mending_start(&m, path, options);
    const enum outcome outcome = mending_read(&m) ? mend(&m) : OUTCOME_FAILED;
    mending_close(&m);
    return outcome;
}

const struct command MEND_COMMAND = {
    .name = "mend",
    .arguments = "FOLDER",
    .summary = "take your corrections of damaged files",
    .description =
        "Reads the listings and dumps that you have edited in a folder of 'decode', holds\n"
        "them against checksums, links and the signal, and writes images, JSON and report\n"
        "again. In a listing, correct a line and delete the note above it. In a dump,\n"
        "type each ?? and 3E? without the ?.\n",
    .examples = "  httape mend side-a\n"
                "      After editing side-a/01-GAME.bas or side-a/02-CHESS.dump.\n",
    .groups = OPTIONS_FILE_IN,
    .min_arguments = 1,
    .max_arguments = 1,
    .run = run,
};
