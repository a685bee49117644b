#include "formats/system.h"

#include <fcntl.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <unistd.h>

static pthread_mutex_t opening = PTHREAD_MUTEX_INITIALIZER;

#ifdef _WIN32
/* tmpfile wants the root of the drive there, and an open file cannot be unlinked. */
FILE *ht_temporary_file(void)
{
    static atomic_uint serial;
    const char *folder = getenv("TMPDIR") ? getenv("TMPDIR") : getenv("TEMP");
    char path[4096];
    snprintf(path, sizeof path, "%s/httape-%d-%u.tmp", folder ? folder : ".", getpid(), serial++);
    const int fd = open(
        path, O_RDWR | O_CREAT | O_TRUNC | O_BINARY | O_TEMPORARY | _O_SHORT_LIVED | O_NOINHERIT,
        0600);
    return fd < 0 ? NULL : fdopen(fd, "w+b");
}
#else
FILE *ht_temporary_file(void)
{
    const char *folder = getenv("TMPDIR");
    char path[4096];
    if (!folder || !*folder ||
        snprintf(path, sizeof path, "%s/httape-XXXXXX", folder) >= (int)sizeof path)
        return tmpfile();
    const int fd = mkstemp(path);
    if (fd < 0)
        return NULL;
    unlink(path);
    FILE *file = fdopen(fd, "w+b");
    if (!file)
        close(fd);
    return file;
}
#endif

void ht_lock_opening(void)
{
    pthread_mutex_lock(&opening);
}

void ht_unlock_opening(void)
{
    pthread_mutex_unlock(&opening);
}
