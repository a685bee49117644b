/* httape: the command. */
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "tools/base/path.h"
#include "tools/base/system.h"
#include "tools/base/text.h"
#include "tools/commands/command.h"
#include "tools/platform/signals.h"

/* Each recording gets a folder beside it, and a folder of them gets one beside that. */
static enum outcome rescue_dropped(int count, char **paths)
{
    const char *first = paths[0];
    char *stem = is_folder(first) || !*path_extension(first)
                     ? text_format("%s-rescued", path_base(first))
                     : path_stem(first);
    char *folder =
        text_format("%.*s%s/", (int)(path_base(first) - first), first, count > 1 ? "." : stem);
    char decode[] = "decode", option[] = "-o";
    char **words = (char **)allocate((size_t)count + 4, sizeof *words);
    words[0] = decode, words[1] = option, words[2] = folder;
    memcpy((void *)(words + 3), (void *)paths, (size_t)count * sizeof *words);
    const enum outcome outcome = dispatch(count + 3, words);
    free((void *)words);
    free(folder);
    free(stem);
    return outcome;
}

int main(int count, char **words)
{
    system_start(count, words);
    setvbuf(stderr, NULL, _IOLBF, BUFSIZ);
    signals_install();
    keep_freed_memory();
    const bool is_drop =
        system_takes_drops() && count > 1 && !is_command(words[1]) && access(words[1], F_OK) == 0;
    const enum outcome outcome =
        is_drop ? rescue_dropped(count - 1, words + 1) : dispatch(count - 1, words + 1);
    if (is_drop || count == 1)
        system_end();
    return (int)outcome;
}
