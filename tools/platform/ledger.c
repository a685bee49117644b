#include "tools/platform/ledger.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "tools/base/path.h"
#include "tools/base/system.h"
#include "tools/platform/io.h"
#include "tools/platform/output.h"
#include "tools/platform/terminal.h"

enum {
    HASH_DIGITS = 16
};

struct entry {
    char *name;
    uint64_t hash;
    bool current; /* it belongs to this run */
};

struct ledger {
    const char *folder, *name;
    struct entry *entries;
    size_t count;
    bool failed;
};

bool has_ledger(const char *folder)
{
    char *path = path_join(folder, LEDGER_OF_TAPE);
    bool found = access(path, F_OK) == 0;
    free(path);
    return found;
}

static struct entry *find_entry(const struct ledger *ledger, const char *name)
{
    for (size_t i = 0; i < ledger->count; i++)
        if (strcmp(ledger->entries[i].name, name) == 0)
            return &ledger->entries[i];
    return NULL;
}

static void record(struct ledger *ledger, const char *name, uint64_t hash, bool current)
{
    struct entry *entry = find_entry(ledger, name);
    if (!entry) {
        ledger->entries = grow(ledger->entries, ledger->count, sizeof *ledger->entries);
        entry = &ledger->entries[ledger->count++];
        entry->name = text_format("%s", name);
    }
    entry->hash = hash;
    entry->current = current;
}

/* A ledger that is lost or spoilt only makes every file count as edited. */
struct ledger *ledger_open(const char *folder, const char *name)
{
    struct ledger *ledger = allocate(1, sizeof *ledger);
    ledger->folder = folder;
    ledger->name = name;
    char *path = path_join(folder, name);
    FILE *stream = fopen(path, "rb");
    free(path);
    if (!stream)
        return ledger;
    for (char line[512]; fgets(line, sizeof line, stream);) {
        char *end = NULL;
        uint64_t hash = strtoull(line, &end, 16);
        line[strcspn(line, "\r\n")] = '\0';
        if (end == line + HASH_DIGITS && *end == ' ')
            record(ledger, end + 1, hash, false);
    }
    fclose(stream);
    return ledger;
}

enum occupant {
    NOTHING,
    THE_SAME,
    OUR_OLD_FILE,
    THE_USERS_FILE
};

/* A report can be of any size. */
static bool hash_file(const char *path, uint64_t *hash)
{
    FILE *stream = fopen(path, "rb");
    if (!stream)
        return false;
    uint8_t block[1 << 16];
    *hash = hash_bytes((ht_bytes){0});
    while (!feof(stream) && !ferror(stream))
        *hash = hash_more(*hash, (ht_bytes){block, fread(block, 1, sizeof block, stream)});
    const bool whole = !ferror(stream);
    return fclose(stream) == 0 && whole;
}

static enum occupant find_occupant(const char *path, const struct entry *entry, uint64_t new_hash)
{
    struct stat status;
    if (system_is_link(path))
        return THE_USERS_FILE;
    if (stat(path, &status) != 0)
        return NOTHING;
    uint64_t hash = 0;
    bool readable = S_ISREG(status.st_mode) && hash_file(path, &hash);
    if (readable && hash == new_hash)
        return THE_SAME;
    bool ours = readable && entry && entry->hash == hash && !output_is_protected(path);
    return ours ? OUR_OLD_FILE : THE_USERS_FILE;
}

static char *name_for_attempt(const char *name, unsigned attempt)
{
    if (attempt == 0)
        return text_format("%s", name);
    char *stem = path_stem(name);
    char *other = attempt == 1 ? text_format("%s.new.%s", stem, path_extension(name))
                               : text_format("%s.new%u.%s", stem, attempt, path_extension(name));
    free(stem);
    return other;
}

bool ledger_has(const struct ledger *ledger, const char *name)
{
    return find_entry(ledger, name) != NULL;
}

static bool hash_in_folder(const struct ledger *ledger, const char *name, uint64_t *hash)
{
    char *path = path_join(ledger->folder, name);
    const bool readable = !is_pipe(path) && hash_file(path, hash);
    free(path);
    return readable;
}

char *ledger_find(const struct ledger *ledger, const char *name)
{
    const char *last = name;
    for (unsigned attempt = 0; attempt <= ledger->count; attempt++) {
        char *choice = name_for_attempt(name, attempt), *path = path_join(ledger->folder, choice);
        const struct entry *entry = find_entry(ledger, choice);
        last = entry && access(path, F_OK) == 0 ? entry->name : last;
        free(choice);
        free(path);
        if (!entry && attempt > 0)
            break;
    }
    return text_format("%s", last);
}

bool ledger_is_edited(const struct ledger *ledger, const char *name)
{
    const struct entry *entry = find_entry(ledger, name);
    uint64_t hash = 0;
    return hash_in_folder(ledger, name, &hash) &&
           (entry ? hash != entry->hash : ledger->count == 0);
}

void ledger_adopt(struct ledger *ledger, const char *name)
{
    uint64_t hash = 0;
    if (hash_in_folder(ledger, name, &hash))
        record(ledger, name, hash, false);
}

void ledger_write(struct ledger *ledger, const char *name, ht_bytes bytes)
{
    uint64_t hash = hash_bytes(bytes);
    enum occupant occupant = THE_USERS_FILE;
    for (unsigned attempt = 0; !ledger->failed && occupant == THE_USERS_FILE; attempt++) {
        char *choice = name_for_attempt(name, attempt), *path = path_join(ledger->folder, choice);
        struct entry *entry = find_entry(ledger, choice);
        occupant = find_occupant(path, entry, hash);
        if (occupant == NOTHING || occupant == OUR_OLD_FILE)
            ledger->failed = !output_write(path, bytes);
        if (occupant == THE_USERS_FILE && entry)
            entry->current = true;
        if (occupant != THE_USERS_FILE && !ledger->failed) {
            record(ledger, choice, hash, true);
            if (attempt > 0)
                complain("%s: %s is yours or was edited, so it stays; the new one is %s",
                         ledger->folder, name, choice);
        }
        free(choice);
        free(path);
    }
}

static void mention_leftovers(const struct ledger *ledger)
{
    size_t count = 0;
    const char *example = NULL;
    for (size_t i = 0; i < ledger->count; i++) {
        char *path = path_join(ledger->folder, ledger->entries[i].name);
        if (!ledger->entries[i].current && access(path, F_OK) == 0 && count++ == 0)
            example = ledger->entries[i].name;
        free(path);
    }
    if (count > 0)
        note("%s: also holds %zu file%s from an earlier run, such as %s", ledger->folder, count,
             plural(count), example);
}

bool ledger_close(struct ledger *ledger)
{
    if (!ledger->failed)
        mention_leftovers(ledger);
    struct sheet sheet;
    sheet_open(&sheet);
    for (size_t i = 0; i < ledger->count; i++)
        fprintf(sheet.stream, "%0*" PRIx64 " %s\n", HASH_DIGITS, ledger->entries[i].hash,
                ledger->entries[i].name);
    char *path = path_join(ledger->folder, ledger->name);
    bool written =
        (ledger->count == 0 || output_write(path, sheet_bytes(&sheet))) && !ledger->failed;
    sheet_close(&sheet);
    free(path);
    ledger_discard(ledger);
    return written;
}

void ledger_discard(struct ledger *ledger)
{
    for (size_t i = 0; i < ledger->count; i++)
        free(ledger->entries[i].name);
    free(ledger->entries);
    free(ledger);
}
