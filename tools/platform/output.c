#include "tools/platform/output.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "tools/base/path.h"
#include "tools/platform/io.h"
#include "tools/platform/signals.h"
#include "tools/platform/terminal.h"

enum {
    MOST_LINKS = 40
};

static struct identity {
    dev_t device;
    ino_t inode;
} * inputs;
static size_t input_count;

/* "-" stands for the stream `fd`. */
static bool identify(const char *path, int fd, struct identity *identity)
{
    struct stat status;
    if ((is_standard_stream(path) ? fstat(fd, &status) : stat(path, &status)) != 0)
        return false;
    *identity = (struct identity){status.st_dev, status.st_ino};
    return S_ISREG(status.st_mode);
}

void output_protect(const char *path)
{
    struct identity identity;
    if (identify(path, STDIN_FILENO, &identity)) {
        inputs = grow(inputs, input_count, sizeof *inputs);
        inputs[input_count++] = identity;
    }
}

bool output_is_protected(const char *path)
{
    struct identity identity;
    if (!identify(path, STDOUT_FILENO, &identity))
        return false;
    for (size_t i = 0; i < input_count; i++)
        if (inputs[i].device == identity.device && inputs[i].inode == identity.inode)
            return true;
    return false;
}

const char *output_label(const char *path)
{
    return is_standard_stream(path) ? "standard output" : path;
}

static bool fail(const char *path)
{
    complain("%s: cannot be written: %s", output_label(path), strerror(errno));
    return false;
}

/* The descriptor that a path such as /dev/fd/3 names, or -1. */
static int named_descriptor(const char *path)
{
    char *folder = text_format("%.*s.", (int)(path_base(path) - path), path), *end = NULL;
    const long fd = strtol(path_base(path), &end, 10);
    struct stat status, own;
    const bool is_own = *path_base(path) && !*end && stat(folder, &status) == 0 &&
                        stat("/dev/fd", &own) == 0 && status.st_dev == own.st_dev &&
                        status.st_ino == own.st_ino;
    free(folder);
    return is_own && fd <= INT_MAX ? (int)fd : -1;
}

/* Follows links, dangling ones too, but not through a descriptor. The caller frees the result. */
static char *follow_links(const char *path)
{
    char *now = text_format("%s", path), link[4096];
    ssize_t size = 0;
    for (int hops = 0; hops < MOST_LINKS && named_descriptor(now) < 0 &&
                       (size = readlink(now, link, sizeof link)) > 0;
         hops++) {
        char *next = text_format("%.*s%.*s", link[0] == '/' ? 0 : (int)(path_base(now) - now), now,
                                 (int)size, link);
        free(now);
        now = next;
    }
    return now;
}

/* The open descriptor that a path leads to, or -1. Its file is the caller's, and is not replaced.
 */
static int descriptor_of(const char *path)
{
    if (is_standard_stream(path))
        return STDOUT_FILENO;
    char *target = follow_links(path);
    const int fd = named_descriptor(target);
    free(target);
    return fd;
}

/* A pipe or a device cannot be replaced, only written to. */
static bool is_stream(const char *path)
{
    struct stat status;
    return descriptor_of(path) >= 0 || (stat(path, &status) == 0 && !S_ISREG(status.st_mode));
}

static bool may_write(const char *path)
{
    if (output_is_protected(path)) {
        complain("%s: this is an input, and is never overwritten", output_label(path));
        return false;
    }
    if (is_standard_stream(path))
        return true;
    if (is_folder(path)) {
        errno = EISDIR;
        return fail(path);
    }
    return access(path, W_OK) == 0 || errno == ENOENT || fail(path);
}

static int open_stream(const char *path)
{
    return descriptor_of(path) >= 0 ? dup(descriptor_of(path)) : open(path, O_WRONLY | O_TRUNC);
}

/* Keeps the errno of the first failure. */
static bool close_after(bool written, int fd)
{
    int cause = errno;
    bool closed = fd >= 0 && close(fd) == 0;
    if (!written)
        errno = cause;
    return written && closed;
}

bool output_open(struct output *output, const char *path)
{
    *output = (struct output){.path = path, .fd = -1};
    if (!may_write(path))
        return false;
    char *folder = NULL;
    if (!is_stream(path)) {
        char *target = follow_links(path);
        folder = text_format("%.*s.", (int)(path_base(target) - target), target);
        output->target = target;
    }
    output->fd = temporary_create(folder, &output->draft);
    if (output->fd < 0) {
        fail(folder ? path : "a temporary file");
        output_discard(output);
    }
    free(folder);
    return output->fd >= 0;
}

bool output_check(const char *path)
{
    struct output output;
    if (is_stream(path))
        return may_write(path);
    if (!output_open(&output, path))
        return false;
    output_discard(&output);
    return true;
}

static bool copy_to_stream(const struct output *output)
{
    char block[1 << 16];
    int fd = open_stream(output->path);
    bool copied = fd >= 0 && lseek(output->fd, 0, SEEK_SET) == 0;
    for (ssize_t size; copied && (size = read(output->fd, block, sizeof block)) != 0;)
        copied = size > 0 && write_all(fd, block, (size_t)size);
    return close_after(copied, fd);
}

static bool move_into_place(const struct output *output)
{
    struct stat old;
    if (stat(output->target, &old) == 0) {
        /* Only root can give a file away; others may still keep its group. */
        const bool is_kept = fchown(output->fd, old.st_uid, old.st_gid) == 0 ||
                             fchown(output->fd, (uid_t)-1, old.st_gid) == 0;
        fchmod(output->fd, old.st_mode & (is_kept ? 0777 : 0707));
    }
    bool stored = fsync(output->fd) == 0 || errno == EINVAL || errno == ENOTSUP;
    return stored && rename(output->draft, output->target) == 0;
}

bool output_commit(struct output *output)
{
    bool done = output->target ? move_into_place(output) : copy_to_stream(output);
    if (!done)
        fail(output->path);
    output_discard(output);
    return done;
}

void output_discard(struct output *output)
{
    if (output->fd >= 0)
        close(output->fd);
    temporary_destroy(output->draft);
    free(output->target);
    *output = (struct output){.fd = -1};
}

bool output_write(const char *path, ht_bytes bytes)
{
    if (is_stream(path)) {
        if (!may_write(path))
            return false;
        int fd = open_stream(path);
        return close_after(fd >= 0 && write_all(fd, bytes.data, bytes.size), fd) || fail(path);
    }
    struct output output;
    if (!output_open(&output, path))
        return false;
    if (write_all(output.fd, bytes.data, bytes.size))
        return output_commit(&output);
    fail(path);
    output_discard(&output);
    return false;
}

bool make_folder(const char *path)
{
    char *part = text_format("%s", path);
    for (char *slash = part; *slash && (slash = strchr(slash + 1, '/'));) {
        *slash = '\0';
        mkdir(part, 0777);
        *slash = '/';
    }
    free(part);
    int cause = mkdir(path, 0777) == 0 ? 0 : errno;
    if (is_folder(path))
        return true;
    complain("%s: cannot make this folder: %s", path,
             cause == EEXIST ? "a file has that name" : strerror(cause));
    return false;
}
