#include "tools/base/path.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "tools/base/text.h"

bool is_standard_stream(const char *path)
{
    return strcmp(path, "-") == 0;
}

bool is_folder(const char *path)
{
    struct stat status;
    char *inside = text_format("%s/.", path); /* Windows finds no path that ends with a slash */
    const bool is =
        *path && !is_standard_stream(path) && stat(inside, &status) == 0 && S_ISDIR(status.st_mode);
    free(inside);
    return is;
}

bool is_pipe(const char *path)
{
    struct stat status;
    int failed = is_standard_stream(path) ? fstat(STDIN_FILENO, &status) : stat(path, &status);
    return !failed && !S_ISREG(status.st_mode) && !S_ISDIR(status.st_mode);
}

const char *path_base(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

const char *path_extension(const char *path)
{
    const char *base = path_base(path), *dot = strrchr(base, '.');
    return dot && dot > base + strspn(base, ".") ? dot + 1 : "";
}

char *path_stem(const char *path)
{
    const char *base = path_base(path), *extension = path_extension(path);
    return text_format("%.*s", (int)(*extension ? (size_t)(extension - 1 - base) : strlen(base)),
                       base);
}

char *path_join(const char *folder, const char *name)
{
    size_t size = strlen(folder);
    return text_format("%s%s%s", folder, size == 0 || folder[size - 1] == '/' ? "" : "/", name);
}
