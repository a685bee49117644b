#include "tools/platform/output.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "tools/base/path.h"
#include "tools/base/system.h"
#include "tools/platform/io.h"
#include "tools/platform/signals.h"
#include "tools/platform/terminal.h"

static struct identity *inputs;
static size_t input_count;

/* "-" stands for the stream `fd`. */
static bool identify(const char *path, int fd, struct identity *identity)
{
    return system_identify(is_standard_stream(path) ? NULL : path, fd, identity);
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
        if (inputs[i].device == identity.device && inputs[i].number == identity.number)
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

/* The open descriptor that a path leads to, or -1. Its file is the caller's, and is not replaced.
 */
static int descriptor_of(const char *path)
{
    if (is_standard_stream(path))
        return STDOUT_FILENO;
    int fd = -1;
    free(system_follow_links(path, &fd));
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
        char *target = system_follow_links(path, &(int){0});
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

bool output_commit(struct output *output)
{
    bool done = output->target ? system_replace(output->fd, output->draft, output->target)
                               : copy_to_stream(output);
    output->fd = output->target ? -1 : output->fd;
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
        system_make_folder(part);
        *slash = '/';
    }
    free(part);
    int cause = system_make_folder(path) ? 0 : errno;
    if (is_folder(path))
        return true;
    complain("%s: cannot make this folder: %s", path,
             cause == EEXIST ? "a file has that name" : strerror(cause));
    return false;
}
