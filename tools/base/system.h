/* All that differs between operating systems. posix.c and windows.c each have the whole of it.
 * Paths are UTF-8, with / between their parts. A function that fails sets errno. */
#ifndef HTTAPE_TOOLS_SYSTEM_H
#define HTTAPE_TOOLS_SYSTEM_H

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

/* Makes the standard streams and the arguments as the rest expects them. */
void system_start(int count, char **words);
/* Whether files that are dropped on the program's icon come as its arguments. */
bool system_takes_drops(void);
/* Keeps a window open that would close with the program. */
void system_end(void);

/* For Ctrl-C and its like. If `on_stop` returns true, the program ends. */
void system_catch_stop(bool (*on_stop)(void));
unsigned system_cores(void);
int system_terminal_width(void); /* 0 if unknown */
const char *system_temporary_folder(void);

struct identity {
    uint64_t device, number;
};

/* Of a regular file; of `fd` if there is no path. */
bool system_identify(const char *path, int fd, struct identity *identity);
bool system_is_link(const char *path);
/* Follows links, dangling ones too. Sets `*fd` to the open descriptor that the path leads to, as
 * /dev/fd/3 does, or to -1. The caller frees the result. */
char *system_follow_links(const char *path, int *fd);
bool system_make_folder(const char *path);
bool system_sync(int fd);
/* Puts a draft in its target's place in one step, with that one's owner and rights. Closes `fd`. */
bool system_replace(int fd, const char *draft, const char *target);

bool system_pipe(int ends[2]);
bool system_can_read(int fd, int within_ms);
/* Runs a program from PATH, without a shell, with its output to `fd`. Returns whether it succeeded.
 */
bool system_run(const char *const *words, int fd);

/* A stream whose bytes `system_show_sheet` puts into `*data`, with a NUL after them. The caller
 * closes the one and frees the other. */
FILE *system_open_sheet(char **data, size_t *size);
bool system_show_sheet(FILE *sheet, char **data, size_t *size);

#endif
