/* A tap on a pipe. The tape behind it may play only once, so a thread copies what arrives to a file
 * as it passes it on to `stdin`. Ctrl-C ends the flow as if the recording had ended. */
#ifndef HTTAPE_TOOLS_TAP_H
#define HTTAPE_TOOLS_TAP_H

#include <stdbool.h>

struct tap;

/* `path` is "-" or a pipe; `copy_fd` may be -1. One tap is open at a time: a second one waits.
 * Returns NULL with errno set. */
struct tap *tap_open(const char *path, int copy_fd);
/* Returns false if reading or copying failed. That is reported as it happens, while the tape can
 * still be stopped. */
bool tap_close(struct tap *tap);

#endif
