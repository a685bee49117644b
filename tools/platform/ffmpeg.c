#include "tools/platform/ffmpeg.h"

#include <errno.h>
#include <fcntl.h>
#include <spawn.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#include "tools/base/text.h"

extern char **environ; // NOLINT(readability-redundant-declaration): not every unistd.h has it

bool ffmpeg_convert(const char *path, int fd)
{
    /* No shell sees the name, and a file that names other sources cannot reach the network. */
    char *input = text_format("file:%s", path);
    const char *words[] = {"ffmpeg",    "-nostdin", "-v",  "quiet", "-protocol_whitelist",
                           "file",      "-i",       input, "-vn",   "-c:a",
                           "pcm_s16le", "-f",       "wav", "-",     NULL};
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    posix_spawn_file_actions_adddup2(&actions, fd, STDOUT_FILENO);
    pid_t child = 0;
    int status = posix_spawnp(&child, words[0], &actions, NULL, (char *const *)words, environ);
    while (status == 0 && waitpid(child, &status, 0) < 0)
        status = errno != EINTR;
    posix_spawn_file_actions_destroy(&actions);
    free(input);
    return status == 0;
}
