#include "tools/platform/ffmpeg.h"

#include <stdlib.h>

#include "tools/base/system.h"
#include "tools/base/text.h"

bool ffmpeg_convert(const char *path, int fd)
{
    /* No shell sees the name, and a file that names other sources cannot reach the network. */
    char *input = text_format("file:%s", path);
    const char *words[] = {"ffmpeg",    "-nostdin", "-v",  "quiet", "-protocol_whitelist",
                           "file",      "-i",       input, "-vn",   "-c:a",
                           "pcm_s16le", "-f",       "wav", "-",     NULL};
    const bool done = system_run(words, fd);
    free(input);
    return done;
}
