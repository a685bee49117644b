#include "tools/base/system.h"

#ifndef _WIN32
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "tools/base/path.h"
#include "tools/base/text.h"

enum {
    MOST_LINKS = 40
};

extern char **environ; // NOLINT(readability-redundant-declaration): not every unistd.h has it
static bool (*stop_handler)(void);

/* A standard stream that is closed would become the next file opened, and messages would land in
 * that. Its stand-in is open the wrong way, so using it still fails. */
void system_start(int count, char **words)
{
    (void)count, (void)words;
    for (int fd = STDIN_FILENO; fd <= STDERR_FILENO; fd++)
        if (fcntl(fd, F_GETFD) < 0)
            (void)open("/dev/null", fd == STDIN_FILENO ? O_WRONLY : O_RDONLY);
    /* A closed pipe and a file too large become errors, which can be reported. */
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
}

bool system_takes_drops(void)
{
    return false;
}

void system_end(void)
{
}

static void on_signal(int number)
{
    if (!stop_handler())
        return;
    sigaction(number, &(struct sigaction){.sa_handler = SIG_DFL}, NULL);
    raise(number);
}

void system_catch_stop(bool (*on_stop)(void))
{
    static const int ENDING[] = {SIGINT, SIGTERM, SIGHUP};
    stop_handler = on_stop;
    for (size_t i = 0; i < sizeof ENDING / sizeof *ENDING; i++) {
        struct sigaction before, action = {.sa_handler = on_signal, .sa_flags = SA_RESTART};
        if (sigaction(ENDING[i], NULL, &before) == 0 && before.sa_handler != SIG_IGN) /* nohup */
            sigaction(ENDING[i], &action, NULL);
    }
}

unsigned system_cores(void)
{
    return (unsigned)labs(sysconf(_SC_NPROCESSORS_ONLN));
}

int system_terminal_width(void)
{
    struct winsize window = {0};
    ioctl(STDERR_FILENO, TIOCGWINSZ, &window);
    return window.ws_col;
}

const char *system_temporary_folder(void)
{
    return "/tmp";
}

bool system_identify(const char *path, int fd, struct identity *identity)
{
    struct stat status;
    if ((path ? stat(path, &status) : fstat(fd, &status)) != 0)
        return false;
    *identity = (struct identity){(uint64_t)status.st_dev, status.st_ino};
    return S_ISREG(status.st_mode);
}

bool system_is_link(const char *path)
{
    struct stat status;
    return lstat(path, &status) == 0 && S_ISLNK(status.st_mode);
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

char *system_follow_links(const char *path, int *fd)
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
    *fd = named_descriptor(now);
    return now;
}

bool system_make_folder(const char *path)
{
    return mkdir(path, 0777) == 0;
}

bool system_sync(int fd)
{
    return fsync(fd) == 0 || errno == EINVAL || errno == ENOTSUP;
}

bool system_replace(int fd, const char *draft, const char *target)
{
    struct stat old;
    if (stat(target, &old) == 0) {
        /* Only root can give a file away; others may still keep its group. */
        const bool is_kept =
            fchown(fd, old.st_uid, old.st_gid) == 0 || fchown(fd, (uid_t)-1, old.st_gid) == 0;
        fchmod(fd, old.st_mode & (is_kept ? 0777 : 0707));
    }
    const bool replaced = system_sync(fd) && rename(draft, target) == 0;
    const int cause = errno;
    close(fd);
    errno = cause;
    return replaced;
}

bool system_pipe(int ends[2])
{
    return pipe(ends) == 0;
}

bool system_can_read(int fd, int within_ms)
{
    return poll(&(struct pollfd){fd, POLLIN, 0}, 1, within_ms) > 0;
}

bool system_run(const char *const *words, int fd)
{
#ifdef __EMSCRIPTEN__ /* a browser runs no programs */
    (void)words, (void)fd;
    return false;
#else
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    posix_spawn_file_actions_adddup2(&actions, fd, STDOUT_FILENO);
    pid_t child = 0;
    int status = posix_spawnp(&child, words[0], &actions, NULL, (char *const *)words, environ);
    while (status == 0 && waitpid(child, &status, 0) < 0)
        status = errno != EINTR;
    posix_spawn_file_actions_destroy(&actions);
    return status == 0;
#endif
}

FILE *system_open_sheet(char **data, size_t *size)
{
    return open_memstream(data, size);
}

/* NOLINTNEXTLINE(readability-non-const-parameter): the stream sets both */
bool system_show_sheet(FILE *sheet, char **data, size_t *size)
{
    (void)data, (void)size;
    return fflush(sheet) == 0 && !ferror(sheet);
}
#endif
