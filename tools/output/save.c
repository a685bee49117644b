#include "tools/output/save.h"

#include "tools/input/source.h"
#include "tools/output/mastering.h"
#include "tools/platform/output.h"
#include "tools/platform/terminal.h"

enum outcome save_tape(const ht_tape *tape, const struct destination *destination,
                       const struct options *options)
{
    if (destination->audio_format)
        return write_master(tape, destination, options);
    const char *label = output_label(destination->path);
    ht_format_options format = format_options(options, label);
    format.format = destination->format;
    format.machine = HT_MACHINE_AUTO;
    ht_buffer bytes = {0};
    ht_error error;
    bool saved = ht_tape_write(tape, &format, &bytes, &error) == HT_OK;
    if (!saved)
        complain("%s: %s", label, error.message);
    saved = saved && output_write(destination->path, (ht_bytes){bytes.data, bytes.size});
    ht_buffer_free(&bytes);
    return saved ? OUTCOME_SOUND : OUTCOME_FAILED;
}

bool append_tape(ht_tape *tape, const ht_tape *more, const char *label)
{
    ht_error error;
    for (size_t i = 0; i < ht_tape_count(more); i++) {
        if (ht_tape_append(tape, ht_tape_file(more, i), &error) != HT_OK) {
            complain("%s: %s", label, error.message);
            return false;
        }
    }
    return true;
}
