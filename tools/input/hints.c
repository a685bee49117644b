#include "tools/input/hints.h"

#include <string.h>
#include <strings.h>

#include "encode/encode.h"
#include "tools/base/path.h"

struct hint {
    const char *extensions; /* with a space after each */
    const char *sentence;
};

static const char HEADERLESS[] =
    "this has no audio header; if it holds bare samples, as after a recorder's crash, give their "
    "rate and channels: ffmpeg -f s16le -ar 44100 -ac 2 -i FILE mended.wav";

static const struct hint INPUT_HINTS[] = {
    {"raw pcm ", HEADERLESS},
    {"aup aup3 ", "this is an Audacity project; export its audio as WAV or FLAC"},
    {"doc docx odt rtf pages pdf ",
     "this is a word processor's file; save it as plain text (.txt)"},
    {"zip 7z rar gz tgz ", "this is an archive; unpack it first"},
    {"dsk dmk jv1 jv3 ", "this is a disk image; copy the program out of it first"},
    {0},
};

static const struct hint OUTPUT_HINTS[] = {
    {"html htm ", "the page is written with --report"},
    {"json ", "'httape info --json' prints the JSON"},
    {"m4a mp4 aac wma ", "this kind of audio cannot be written; use .wav or .flac"},
    {0},
};

static const char *find_hint(const struct hint *hints, const char *path)
{
    const char *extension = path_extension(path);
    size_t size = strlen(extension);
    for (; hints->extensions; hints++)
        for (const char *word = hints->extensions; *word; word = strchr(word, ' ') + 1)
            if (strncasecmp(word, extension, size) == 0 && word[size] == ' ')
                return hints->sentence;
    return NULL;
}

const char *hint_for_input(const char *path)
{
    return ht_master_can_write(path_extension(path)) ? HEADERLESS : find_hint(INPUT_HINTS, path);
}

const char *hint_for_output(const char *path)
{
    return find_hint(OUTPUT_HINTS, path);
}
