/* Where one file goes, and in which format. */
#ifndef HTTAPE_TOOLS_OUTPUT_DESTINATION_H
#define HTTAPE_TOOLS_OUTPUT_DESTINATION_H

#include "tools/input/options.h"

/* Those that the help names; libsndfile may write more. */
#define AUDIO_FORMATS "wav flac aiff ogg mp3 cpt tzx"

struct destination {
    const char *path;
    const char *audio_format; /* NULL if it is no audio */
    ht_format format;
};

bool has_known_extension(const char *path);
/* Picks the format by --format or the extension, else `unnamed` for a pipe or a device, and checks
 * that the path can be written. Says what is wrong before it returns false. */
bool destination_choose(struct destination *destination, const char *path, const char *unnamed,
                        const struct options *options);

#endif
