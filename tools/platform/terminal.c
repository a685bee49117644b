#include "tools/platform/terminal.h"

#include <errno.h>
#include <math.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "tools/base/system.h"

static const double PROGRESS_DELAY_S = 0.3;
static const double PROGRESS_PERIOD_S = 0.1;
enum {
    BAR_CELLS = 24
};

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static _Thread_local unsigned lock_depth;
static bool is_quiet;
static struct {
    double next_s; /* when to draw again; 0 before any work */
    bool drawn;
} progress; /* guarded by the lock */

void terminal_set_quiet(bool quiet)
{
    is_quiet = quiet;
}

bool terminal_is_quiet(void)
{
    return is_quiet;
}

bool is_terminal(FILE *stream)
{
    return isatty(fileno(stream));
}

static bool obeys_escapes(FILE *stream)
{
    const char *type = getenv("TERM");
    return is_terminal(stream) && !(type && strcmp(type, "dumb") == 0);
}

static bool takes_colour(FILE *stream)
{
    const char *refusal = getenv("NO_COLOR");
    return !(refusal && *refusal) && obeys_escapes(stream);
}

void terminal_lock(void)
{
    if (lock_depth++ == 0)
        pthread_mutex_lock(&lock);
}

void terminal_unlock(void)
{
    if (--lock_depth == 0)
        pthread_mutex_unlock(&lock);
}

/* Stops after `width` characters. */
static void put_safely(FILE *stream, const char *text, size_t width)
{
    for (; *text && width > 0; width--) {
        uint32_t character = 0;
        size_t size = text_next(text, &character);
        bool is_bad = size == 1 && character > 0x7F;
        bool ends_line = character == '\n' && !text[1]; /* within a path, it would forge a line */
        if (is_bad || (is_control(character) && !ends_line && character != '\t')) {
            for (size_t i = 0; i < size; i++)
                fprintf(stream, "\\x%02X", (uint8_t)text[i]);
        } else {
            fwrite(text, 1, size, stream);
        }
        text += size;
    }
}

static void put_formatted(FILE *stream, enum colour colour, const char *format, va_list arguments)
{
    char *text = text_vformat(format, arguments);
    bool coloured = colour != COLOUR_NONE && takes_colour(stream);
    terminal_lock();
    progress_clear();
    if (coloured)
        fprintf(stream, "\033[%dm", colour);
    put_safely(stream, text, SIZE_MAX);
    if (coloured)
        fputs("\033[0m", stream);
    if (stream == stderr && strchr(text, '\n')) /* not every C library buffers by lines */
        fflush(stream);
    terminal_unlock();
    free(text);
}

void print(FILE *stream, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    put_formatted(stream, COLOUR_NONE, format, arguments);
    va_end(arguments);
}

void print_coloured(FILE *stream, enum colour colour, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    put_formatted(stream, colour, format, arguments);
    va_end(arguments);
}

static void put_line(const char *prefix, const char *format, va_list arguments)
{
    char *text = text_vformat(format, arguments);
    print(stderr, "%s%s\n", prefix, text);
    free(text);
}

void complain(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    put_line("httape: ", format, arguments);
    va_end(arguments);
}

void note(const char *format, ...)
{
    if (is_quiet)
        return;
    va_list arguments;
    va_start(arguments, format);
    put_line("", format, arguments);
    va_end(arguments);
}

bool flush_results(void)
{
    static int failure;
    if ((fflush(stdout) != 0 || ferror(stdout)) && !failure)
        failure = errno ? errno : EIO;
    errno = failure;
    return !failure;
}

static void draw_bar(const char *label, double fraction)
{
    const int width = system_terminal_width();
    int room = (width ? width : 80) - 1; /* a line that wraps cannot be wiped */
    fputc('\r', stderr);
    if (fraction >= 0 && room > 2 * BAR_CELLS) {
        char bar[BAR_CELLS + 1] = "";
        fraction = fmin(fraction, 1);
        memset(bar, '#', (size_t)(fraction * BAR_CELLS));
        room -= fprintf(stderr, "[%-*s] %3.0f%% ", BAR_CELLS, bar, floor(fraction * 100));
    }
    put_safely(stderr, label, (size_t)room);
    fputs("\033[K", stderr);
    fflush(stderr);
    progress.drawn = true;
}

const struct watcher *terminal_watcher;

void progress_show(const char *label, double fraction)
{
    if (terminal_watcher)
        terminal_watcher->on_progress(fraction);
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    double now_s = (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
    terminal_lock();
    if (progress.next_s == 0) {
        progress.next_s = now_s + PROGRESS_DELAY_S;
    } else if (now_s >= progress.next_s) {
        progress.next_s = now_s + PROGRESS_PERIOD_S;
        if (!is_quiet && obeys_escapes(stderr))
            draw_bar(label, fraction);
    }
    terminal_unlock();
}

void progress_clear(void)
{
    terminal_lock();
    if (progress.drawn) {
        fputs("\r\033[K", stderr);
        fflush(stderr);
    }
    progress.drawn = false;
    terminal_unlock();
}
