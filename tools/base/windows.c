/* The program's manifest makes UTF-8 its code page, so the C library's own calls take any name. */
#include "tools/base/system.h"

#ifdef _WIN32
#include <windows.h>

#include <direct.h>
#include <errno.h>
#include <fcntl.h>
#include <io.h>
#include <stdlib.h>
#include <string.h>

#include "formats/system.h"
#include "tools/base/text.h"

int _dowildcard = -1; /* no shell does it */
static UINT console_page;
static bool (*stop_handler)(void);

static HANDLE handle_of(int fd)
{
    return (HANDLE)_get_osfhandle(fd);
}

static void restore_console(void)
{
    fflush(NULL);
    SetConsoleOutputCP(console_page);
}

void system_start(int count, char **words)
{
    _fmode = _O_BINARY;
    console_page = GetConsoleOutputCP();
    SetConsoleOutputCP(CP_UTF8);
    atexit(restore_console);
    for (int fd = 0; fd <= 2; fd++) {
        DWORD mode = 0;
        _setmode(fd, _O_BINARY);
        if (fd > 0 && GetConsoleMode(handle_of(fd), &mode) &&
            !SetConsoleMode(handle_of(fd), mode | ENABLE_VIRTUAL_TERMINAL_PROCESSING))
            _putenv("TERM=dumb");
    }
    setvbuf(stdout, NULL, _IOFBF, BUFSIZ); /* a console must get each letter's bytes at once */
    for (int i = 1; i < count; i++) {
        const bool is_name =
            strncmp(words[i], "--name=", 7) == 0 || strcmp(words[i - 1], "--name") == 0;
        for (char *c = words[i]; !is_name && (c = strchr(c, '\\'));)
            *c = '/';
    }
}

bool system_takes_drops(void)
{
    return true;
}

void system_end(void)
{
    DWORD processes[2], mode = 0;
    if (GetConsoleProcessList(processes, 2) != 1 || !GetConsoleMode(handle_of(0), &mode) ||
        !GetConsoleMode(handle_of(2), &mode))
        return;
    fputs("\nPress Enter to close this window.\n", stderr);
    fflush(NULL);
    (void)getchar();
}

static BOOL WINAPI on_event(DWORD event)
{
    if (stop_handler())
        return FALSE;
    /* A window that is being closed ends the program as soon as this returns. */
    if (event == CTRL_CLOSE_EVENT)
        Sleep(INFINITE);
    return TRUE;
}

void system_catch_stop(bool (*on_stop)(void))
{
    stop_handler = on_stop;
    SetConsoleCtrlHandler(on_event, TRUE);
}

unsigned system_cores(void)
{
    SYSTEM_INFO info;
    GetSystemInfo(&info);
    return info.dwNumberOfProcessors;
}

int system_terminal_width(void)
{
    CONSOLE_SCREEN_BUFFER_INFO info;
    return GetConsoleScreenBufferInfo(handle_of(2), &info) ? info.dwSize.X : 0;
}

const char *system_temporary_folder(void)
{
    const char *folder = getenv("TEMP");
    return folder ? folder : ".";
}

bool system_identify(const char *path, int fd, struct identity *identity)
{
    const DWORD sharing = FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE;
    HANDLE file =
        path ? CreateFileA(path, 0, sharing, NULL, OPEN_EXISTING, 0, NULL) : handle_of(fd);
    BY_HANDLE_FILE_INFORMATION info;
    const bool known =
        GetFileType(file) == FILE_TYPE_DISK && GetFileInformationByHandle(file, &info);
    if (known)
        *identity = (struct identity){info.dwVolumeSerialNumber,
                                      (uint64_t)info.nFileIndexHigh << 32 | info.nFileIndexLow};
    if (path && file != INVALID_HANDLE_VALUE)
        CloseHandle(file);
    return known;
}

/* Files that a cloud service holds are reparse points too, but no links. */
bool system_is_link(const char *path)
{
    WIN32_FIND_DATAA found;
    HANDLE search = FindFirstFileA(path, &found);
    if (search == INVALID_HANDLE_VALUE)
        return false;
    FindClose(search);
    return found.dwFileAttributes & FILE_ATTRIBUTE_REPARSE_POINT &&
           IsReparseTagNameSurrogate(found.dwReserved0);
}

char *system_follow_links(const char *path, int *fd)
{
    *fd = -1;
    return text_format("%s", path);
}

bool system_make_folder(const char *path)
{
    return _mkdir(path) == 0;
}

bool system_sync(int fd)
{
    return _commit(fd) == 0;
}

bool system_replace(int fd, const char *draft, const char *target)
{
    const bool stored = system_sync(fd);
    if (_close(fd) != 0 || !stored)
        return false;
    errno = EACCES; /* mostly, another program has it open */
    return MoveFileExA(draft, target, MOVEFILE_REPLACE_EXISTING | MOVEFILE_WRITE_THROUGH);
}

bool system_pipe(int ends[2])
{
    return _pipe(ends, 1 << 16, _O_BINARY | _O_NOINHERIT) == 0;
}

/* What is no pipe, or has ended, can be read at once. */
bool system_can_read(int fd, int within_ms)
{
    for (DWORD waiting = 0;
         PeekNamedPipe(handle_of(fd), NULL, 0, NULL, &waiting, NULL) && waiting == 0;
         within_ms -= 5) {
        if (within_ms <= 0)
            return false;
        Sleep(5);
    }
    return true;
}

/* No word has a quote in it, or a backslash at its end. */
bool system_run(const char *const *words, int fd)
{
    char *line = text_format("\"%s\"", words[0]);
    for (size_t i = 1; words[i]; i++) {
        char *longer = text_format("%s \"%s\"", line, words[i]);
        free(line);
        line = longer;
    }
    char program[MAX_PATH];
    STARTUPINFOA start = {
        .cb = sizeof start, .dwFlags = STARTF_USESTDHANDLES, .hStdOutput = handle_of(fd)};
    PROCESS_INFORMATION child;
    DWORD status = 1;
    /* Not in the current folder, which may hold anything that came with the tapes. */
    const char *folders = getenv("PATH");
    const DWORD size =
        folders ? SearchPathA(folders, words[0], ".exe", sizeof program, program, NULL) : 0;
    if (size > 0 && size < sizeof program &&
        CreateProcessA(program, line, NULL, NULL, TRUE, 0, NULL, NULL, &start, &child)) {
        WaitForSingleObject(child.hProcess, INFINITE);
        GetExitCodeProcess(child.hProcess, &status);
        CloseHandle(child.hThread);
        CloseHandle(child.hProcess);
    }
    free(line);
    return status == 0;
}

FILE *system_open_sheet(char **data, size_t *size)
{
    *data = NULL;
    *size = 0;
    return ht_temporary_file();
}

bool system_show_sheet(FILE *sheet, char **data, size_t *size)
{
    const long end = fflush(sheet) == 0 && !ferror(sheet) ? ftell(sheet) : -1;
    if (end < 0)
        return false;
    *size = (size_t)end;
    *data = need(realloc(*data, *size + 1));
    (*data)[*size] = '\0';
    return fseek(sheet, 0, SEEK_SET) == 0 && fread(*data, 1, *size, sheet) == *size &&
           fseek(sheet, 0, SEEK_END) == 0;
}
#endif
