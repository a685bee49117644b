#include "tools/platform/tap.h"

#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "tools/base/path.h"
#include "tools/base/system.h"
#include "tools/platform/io.h"
#include "tools/platform/signals.h"
#include "tools/platform/terminal.h"

enum {
    BLOCK_SIZE = 1 << 16,
    POLL_MS = 100,
    LAST_BLOCKS = 16, /* after Ctrl-C: more than a pipe and a recorder hold back */
};

struct tap {
    int from_fd, to_fd, copy_fd, saved_stdin;
    bool failed;
    atomic_bool closing;
    pthread_t thread;
};

static pthread_mutex_t stdin_owner = PTHREAD_MUTEX_INITIALIZER;

static void fail(struct tap *tap, const char *what)
{
    complain("%s: %s", what, strerror(errno));
    tap->failed = true;
}

/* Returns false at the end of the input. */
static bool pass_block(struct tap *tap)
{
    char block[BLOCK_SIZE];
    ssize_t size = read(tap->from_fd, block, sizeof block);
    if (size < 0 && (errno == EINTR || errno == EAGAIN))
        return true;
    if (size < 0)
        fail(tap, "the pipe cannot be read");
    if (size <= 0)
        return false;
    if (tap->copy_fd >= 0 && !tap->failed && !write_all(tap->copy_fd, block, (size_t)size))
        fail(tap, "decoding goes on, but the audio is no longer being kept");
    return write_all(tap->to_fd, block, (size_t)size);
}

static void *flow(void *context)
{
    struct tap *tap = context;
    for (int blocks_left = LAST_BLOCKS; blocks_left > 0 && !tap->closing;) {
        bool ending = was_interrupted();
        bool ready = system_can_read(tap->from_fd, POLL_MS);
        if (ready ? !pass_block(tap) : ending)
            break;
        blocks_left -= ending;
    }
    close(tap->to_fd);
    return NULL;
}

static void release(struct tap *tap)
{
    int cause = errno;
    if (tap->saved_stdin >= 0) {
        dup2(tap->saved_stdin, STDIN_FILENO);
        close(tap->saved_stdin);
    }
    if (tap->from_fd >= 0)
        close(tap->from_fd);
    clearerr(stdin);
    free(tap);
    pthread_mutex_unlock(&stdin_owner);
    errno = cause;
}

struct tap *tap_open(const char *path, int copy_fd)
{
    struct tap *tap = allocate(1, sizeof *tap);
    pthread_mutex_lock(&stdin_owner);
    tap->copy_fd = copy_fd;
    tap->saved_stdin = dup(STDIN_FILENO);
    tap->from_fd = is_standard_stream(path) ? dup(STDIN_FILENO) : open(path, O_RDONLY);
    int ends[2];
    if (tap->saved_stdin >= 0 && tap->from_fd >= 0 && system_pipe(ends)) {
        dup2(ends[0], STDIN_FILENO);
        close(ends[0]);
        tap->to_fd = ends[1];
        int failure = pthread_create(&tap->thread, NULL, flow, tap);
        if (!failure)
            return tap;
        close(ends[1]);
        errno = failure;
    }
    release(tap);
    return NULL;
}

bool tap_close(struct tap *tap)
{
    tap->closing = true;
    char block[BLOCK_SIZE];
    while (fread(block, 1, sizeof block, stdin) > 0) /* the thread may be waiting to write */
        continue;
    pthread_join(tap->thread, NULL);
    bool whole = !tap->failed;
    release(tap);
    return whole;
}
