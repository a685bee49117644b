#include "tools/output/destination.h"

#include "tools/base/path.h"
#include "tools/input/source.h"
#include "tools/platform/output.h"
#include "tools/platform/terminal.h"

bool has_known_extension(const char *path)
{
    return ht_format_of_path(path) != HT_FORMAT_AUTO || ht_master_can_write(path_extension(path));
}

static bool choose_by_name(struct destination *destination, const char *name)
{
    ht_error error;
    if (ht_format_find(name, &destination->format, &error) == HT_OK)
        return true;
    if (ht_master_can_write(name))
        destination->audio_format = name;
    else
        complain("--format: %s; or audio: " AUDIO_FORMATS, error.message);
    return destination->audio_format != NULL;
}

static bool choose_format(struct destination *destination, const char *name, const char *unnamed)
{
    const char *path = destination->path;
    if (name)
        return choose_by_name(destination, name);
    if (has_known_extension(path)) {
        destination->format = ht_format_of_path(path);
        if (destination->format == HT_FORMAT_AUTO)
            destination->audio_format = path_extension(path);
        return true;
    }
    if (is_standard_stream(path) || is_pipe(path))
        return !unnamed || choose_by_name(destination, unnamed);
    complain("%s: the name does not say what to write; end it in .wav, .cas, .bas, .cmd, .hex, "
             ".bin, .txt or .ptp, or use --format",
             path);
    return false;
}

bool destination_choose(struct destination *destination, const char *path, const char *unnamed,
                        const struct options *options)
{
    *destination = (struct destination){.path = path};
    if (!choose_format(destination, options->format, unnamed))
        return false;
    if (is_standard_stream(path) && is_terminal(stdout) && !is_text(destination->format)) {
        complain("standard output is a terminal, and this is not text; pipe it, or name a file");
        return false;
    }
    if (options->audio_option && !destination->audio_format)
        complain("%s: warning: --%s is for audio only", output_label(path), options->audio_option);
    return output_check(path);
}
