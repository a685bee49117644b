#include "tools/input/inputs.h"

#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <time.h>

#include "tools/base/path.h"
#include "tools/base/system.h"
#include "tools/input/source.h"
#include "tools/platform/ledger.h"
#include "tools/platform/output.h"
#include "tools/platform/terminal.h"

/* A pipe has no name of its own, so it is named after the hour. */
static char *plain_name(const char *path)
{
    if (!is_standard_stream(path) && !is_pipe(path))
        return *path_extension(path) ? path_stem(path) : text_format("%s-files", path_base(path));
    char name[64];
    strftime(name, sizeof name, "tape-%Y%m%d-%H%M%S", localtime(&(time_t){time(NULL)}));
    return text_format("%s", name);
}

/* Some file systems ignore case. */
static bool is_taken(const struct inputs *inputs, const char *name)
{
    for (size_t i = 0; i < inputs->count; i++)
        if (strcasecmp(inputs->names[i], name) == 0)
            return true;
    return false;
}

/* `within` is the way from the folder that was named to this file's. */
static void add_input(struct inputs *inputs, const char *path, const char *within)
{
    char *plain = plain_name(path), *first = path_join(within, plain);
    char *name = text_format("%s", first);
    for (unsigned number = 2; is_taken(inputs, name); number++) {
        free(name);
        name = text_format("%s-%u", first, number);
    }
    free(plain);
    free(first);
    inputs->paths = grow(inputs->paths, inputs->count, sizeof *inputs->paths);
    inputs->names = grow(inputs->names, inputs->count, sizeof *inputs->names);
    inputs->paths[inputs->count] = text_format("%s", path);
    inputs->names[inputs->count++] = name;
    output_protect(path);
}

/* Photos and notes lie beside the tapes. Audio counts even if it is broken or cannot be read, so
 * that the user hears of it. */
static bool is_tape(const char *path)
{
    ht_format format = ht_format_of_path(path);
    if (format != HT_FORMAT_AUTO ? is_image(format) : ht_master_can_write(path_extension(path)))
        return true;
    ht_audio *audio = NULL;
    ht_result result = ht_audio_open(path, &audio, NULL);
    ht_audio_destroy(audio);
    return result != HT_ERROR_UNKNOWN;
}

/* A link could lead in a circle, and an output folder holds what was rescued already. */
static bool is_worth_entering(const char *path)
{
    return is_folder(path) && !system_is_link(path) && !has_ledger(path);
}

static int by_name(const void *first, const void *second)
{
    return strcmp(*(char *const *)first, *(char *const *)second);
}

/* In order. Returns how many, or -1. */
static int list_folder(const char *folder, char ***names)
{
    DIR *listing = opendir(folder);
    size_t count = 0;
    for (const struct dirent *entry; listing && (entry = readdir(listing));) {
        *names = (char **)grow((void *)*names, count, sizeof **names);
        (*names)[count++] = text_format("%s", entry->d_name);
    }
    if (!listing)
        return -1;
    closedir(listing);
    if (count > 0)
        qsort((void *)*names, count, sizeof **names, by_name);
    return (int)count;
}

/* NOLINTNEXTLINE(misc-no-recursion): as deep as the folders, which a path's length limits */
static bool add_folder(struct inputs *inputs, const char *folder, const char *within)
{
    char **entries = NULL;
    int count = list_folder(folder, &entries);
    bool readable = count >= 0;
    if (!readable)
        complain("%s: cannot be read: %s", folder, strerror(errno));
    for (int i = 0; i < count; i++) {
        const char *name = entries[i];
        char *path = path_join(folder, name), *deeper = path_join(within, name);
        if (name[0] != '.' && is_worth_entering(path))
            readable &= add_folder(inputs, path, deeper);
        else if (name[0] != '.' && !is_folder(path) && !is_pipe(path) && is_tape(path))
            add_input(inputs, path, within);
        free(path);
        free(deeper);
        free(entries[i]);
    }
    free(entries);
    return readable;
}

enum outcome inputs_gather(struct inputs *inputs, const char *const *paths, size_t count)
{
    enum outcome outcome = OUTCOME_SOUND;
    *inputs = (struct inputs){0};
    for (size_t i = 0; i < count; i++) {
        size_t before = inputs->count;
        inputs->from_folder |= is_folder(paths[i]);
        if (!is_folder(paths[i])) {
            add_input(inputs, paths[i], "");
        } else if (!add_folder(inputs, paths[i], "")) {
            outcome = OUTCOME_FAILED;
        } else if (inputs->count == before) {
            complain("%s: no recordings or tape images in this folder", paths[i]);
            outcome = worse(outcome, OUTCOME_UNSOUND);
        }
    }
    return outcome;
}

void inputs_free(struct inputs *inputs)
{
    for (size_t i = 0; i < inputs->count; i++) {
        free(inputs->paths[i]);
        free(inputs->names[i]);
    }
    free(inputs->paths);
    free(inputs->names);
}
