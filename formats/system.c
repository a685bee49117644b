#include "formats/system.h"

#include <pthread.h>
#include <stdlib.h>
#include <unistd.h>

static pthread_mutex_t opening = PTHREAD_MUTEX_INITIALIZER;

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

void ht_lock_opening(void)
{
    pthread_mutex_lock(&opening);
}

void ht_unlock_opening(void)
{
    pthread_mutex_unlock(&opening);
}
