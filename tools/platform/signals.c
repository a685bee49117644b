#include "tools/platform/signals.h"

#include <errno.h>
#include <fcntl.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <unistd.h>

#include "tools/base/system.h"
#include "tools/base/text.h"

enum {
    MAX_TEMPORARIES = 256, /* a few for each of the most jobs */
    MAX_ATTEMPTS = 1000,
};

static _Atomic(char *) temporaries[MAX_TEMPORARIES];
static atomic_bool deferring, interrupted;

static void remove_temporaries(void)
{
    for (size_t i = 0; i < MAX_TEMPORARIES; i++) {
        char *path = atomic_exchange(&temporaries[i], NULL);
        if (path)
            unlink(path);
    }
}

static bool on_stop(void)
{
    if (deferring && !atomic_exchange(&interrupted, true))
        return false;
    remove_temporaries();
    return true;
}

void signals_install(void)
{
    system_catch_stop(on_stop);
    atexit(remove_temporaries);
}

void signals_defer(void)
{
    deferring = true;
}

bool was_interrupted(void)
{
    return interrupted;
}

/* Returns whether `before` was there. */
/* NOLINTNEXTLINE(readability-non-const-parameter): it does not see into atomics */
static bool replace_entry(char *before, char *after)
{
    for (size_t i = 0; i < MAX_TEMPORARIES; i++) {
        char *expected = before;
        if (atomic_compare_exchange_strong(&temporaries[i], &expected, after))
            return true;
    }
    return false;
}

const char *temporary_folder(void)
{
    const char *folder = getenv("TMPDIR");
    return folder && *folder ? folder : system_temporary_folder();
}

/* Not mkstemp: a file that will be renamed into place needs the usual permissions. */
int temporary_create(const char *folder, char **path)
{
    static atomic_uint serial;
    mode_t mode = folder ? 0666 : 0600;
    int cause = EEXIST;
    for (int i = 0; i < MAX_ATTEMPTS && cause == EEXIST; i++) {
        *path = text_format("%s/.httape-%ld-%u.part", folder ? folder : temporary_folder(),
                            (long)getpid(), serial++);
        int fd = open(*path, O_RDWR | O_CREAT | O_EXCL, mode);
        if (fd >= 0) {
            replace_entry(NULL, *path);
            return fd;
        }
        cause = errno;
        free(*path);
    }
    *path = NULL;
    errno = cause;
    return -1;
}

void temporary_destroy(char *path)
{
    if (!path)
        return;
    unlink(path);
    if (replace_entry(path, NULL)) /* else a signal handler is using it */
        free(path);
}
