/* Messages, colour and the progress bar. Any thread may call these. Control codes in what is
 * printed, from a path or from a tape, are shown as escapes; so is a line feed, unless it comes
 * last. */
#ifndef HTTAPE_TOOLS_TERMINAL_H
#define HTTAPE_TOOLS_TERMINAL_H

#include <stdio.h>

#include "tools/base/text.h"

enum colour {
    COLOUR_NONE = 0,
    COLOUR_BOLD = 1,
    COLOUR_RED = 31,
    COLOUR_GREEN = 32,
    COLOUR_YELLOW = 33,
    COLOUR_CYAN = 36,
};

void terminal_set_quiet(bool quiet);
bool terminal_is_quiet(void);
bool is_terminal(FILE *stream);

void print(FILE *stream, const char *format, ...) PRINTF_LIKE(2);
/* Plain unless `stream` is a terminal and NO_COLOR is unset. */
void print_coloured(FILE *stream, enum colour colour, const char *format, ...) PRINTF_LIKE(3);
/* A line on standard error: "httape: ..." for what is wrong, and a note that --quiet drops. */
void complain(const char *format, ...) PRINTF_LIKE(1);
void note(const char *format, ...) PRINTF_LIKE(1);

/* Flushes standard output. If that, or any earlier write to it, failed, it sets errno. */
bool flush_results(void);

/* Keeps other threads' lines out of a paragraph. The calls may nest. */
void terminal_lock(void);
void terminal_unlock(void);

/* Draws the bar, on a terminal and once the work has proved long. A negative `fraction` is work of
 * unknown length. Any other output wipes the bar. */
void progress_show(const char *label, double fraction);
void progress_clear(void);

/* A front end without a terminal sets this, before any command runs. */
extern const struct watcher {
    void (*on_progress)(double fraction);
    void (*on_file)(const ht_file *file); /* as it is heard */
} * terminal_watcher;

#endif
