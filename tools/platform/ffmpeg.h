/* Audio that libsndfile cannot open goes through ffmpeg, if that is installed. */
#ifndef HTTAPE_TOOLS_FFMPEG_H
#define HTTAPE_TOOLS_FFMPEG_H

#include <stdbool.h>

/* Writes the first sound of the file `path` to `fd` as WAV. Returns whether all of it came. */
bool ffmpeg_convert(const char *path, int fd);

#endif
