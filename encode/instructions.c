/* What an owner types to load a file. */
#include "encode/emulator/operator.h"
#include "encode/emulator/takeover.h"
#include "formats/buffer.h"
#include "formats/model.h"
#include "formats/text/text.h"

enum {
    MAT_BASIC_START = 0x5573 /* where the MAT extension moves BASIC programs to */
};

/* Where the first line lay when the program was saved: its link less its length. */
static long saved_at(const ht_file *file)
{
    const ht_part *line = file->part_count > 0 ? file->parts : NULL;
    return line && line->size >= 2 ? (long)ht_u16(file->bytes + line->offset) - (long)line->size
                                   : -1;
}

static void describe_letters(const ht_file *file, ht_buffer *text)
{
    const ht_charset charset = ht_file_guess_charset(file);
    if (charset == HT_CHARSET_HT2)
        ht_buffer_text(text, "; its accented letters need a series II machine");
    else if (charset == HT_CHARSET_HT64)
        ht_buffer_text(text, "; its accented letters need an HT-1080Z/64");
}

static void describe_basic(const ht_file *file, const char *name, ht_buffer *text)
{
    const char *quote = *name ? "\"" : "";
    const bool is_level2 = file->machine == HT_MACHINE_HT || file->machine == HT_MACHINE_MODEL1;
    if (is_level2 && saved_at(file) == MAT_BASIC_START)
        ht_buffer_text(text,
                       "it was saved under the MAT extension, so load and start that first; ");
    ht_buffer_printf(text, "type CLOAD%s%s%s", quote, name, quote);
    if (file->machine == HT_MACHINE_HT)
        ht_buffer_printf(text, " (external socket: CLOAD#-2,%s%s%s)", quote, name, quote);
    ht_buffer_text(text, ", then RUN");
    if (is_level2)
        describe_letters(file, text);
}

/* SYSTEM always selects the built-in recorder. So the owner selects the socket, and starts the
 * motor at 0215h with the sync search (0296h) and the block reader (02E7h) on SYSTEM's stack. */
static const char EXTERNAL_SYSTEM[] =
    " (external socket: first type OUT 254,255:POKE 17032,150:POKE 17033,2:POKE 17034,231:"
    "POKE 17035,2 and then /533 in place of the name)";

static void describe_system(const ht_file *file, const char *name, ht_buffer *text)
{
    if (file->machine == HT_MACHINE_LEVEL1)
        ht_buffer_text(text, "type CLOAD; the program starts itself");
    else if (!*name)
        ht_buffer_text(text,
                       "rename it first: SYSTEM asks for a name, and this one cannot be typed");
    else
        ht_buffer_printf(text, "type SYSTEM, at *? type %s%s%s", name,
                         ht_starts_itself(file) ? "; the program starts itself"
                                                : ", and at the next *? type /",
                         file->machine == HT_MACHINE_HT ? EXTERNAL_SYSTEM : "");
}

static void describe_primo(const ht_file *file, ht_buffer *text)
{
    if (file->kind == HT_KIND_DATA)
        ht_buffer_printf(text, "a program reads it with OPEN \"%s\" and INPUT#", file->name);
    else
        ht_buffer_printf(text, "type LOAD%s",
                         ht_starts_itself(file)        ? "; the program starts itself"
                         : file->kind == HT_KIND_BASIC ? ", then RUN"
                                                       : "");
}

ht_result ht_load_instructions(const ht_file *file, ht_buffer *text, ht_error *error)
{
    char name[HT_TYPED_NAME_SIZE];
    ht_operator_name(file, name);
    bool is_program = file->kind == HT_KIND_BASIC || file->kind == HT_KIND_SYSTEM;
    if (is_program &&
        (file->machine == HT_MACHINE_MODEL3 || file->machine == HT_MACHINE_MODEL3_1500))
        ht_buffer_printf(text, "answer Cass? with %c, ",
                         file->machine == HT_MACHINE_MODEL3 ? 'L' : 'H');

    if (file->kind == HT_KIND_UNKNOWN)
        ht_buffer_text(text, "the ROM cannot load it; the program that it belongs to does");
    else if (file->machine == HT_MACHINE_PRIMO)
        describe_primo(file, text);
    else if (file->kind == HT_KIND_BASIC)
        describe_basic(file, name, text);
    else if (file->kind == HT_KIND_SYSTEM)
        describe_system(file, name, text);
    else if (file->kind == HT_KIND_EDTASM)
        ht_buffer_printf(text, "in EDTASM, type L %s", file->name);
    else
        ht_buffer_printf(text, "a program reads it with INPUT#-1%s",
                         file->machine == HT_MACHINE_HT ? " (external socket: INPUT#-2)" : "");
    return ht_buffer_result(text, error);
}
