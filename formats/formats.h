/* libhttape: the tape model and the file formats.
 *
 *     audio --decode.h--> TAPE <--formats.h--> .cas .bas .cmd .hex .bin .txt .ptp ...
 *                          |
 *                          +--encode.h--> audio
 *
 * A tape is a list of files. A file is the bytes after a sync byte, with its machine, kind,
 * status and faults and, if it came from audio, each bit's time and confidence.
 *
 * Throughout the library:
 *  - What `_create` or a reader returns, the caller ends with `_destroy`, which accepts NULL.
 *    What an accessor returns lives as long as the object it came from.
 *  - A function that can fail returns ht_result and describes the failure in `error`, if given.
 *  - A zeroed options struct, or NULL, gives the defaults.
 *  - Our own code neither prints nor exits; FFTW aborts when its planner runs out of memory, and
 *    libmpg123 prints of a damaged MP3. One object belongs to one thread at a time.
 */
#ifndef HTTAPE_FORMATS_H
#define HTTAPE_FORMATS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define HT_VERSION "1.1.0"

/* Marks what the shared library exports. */
#if defined(__GNUC__) && !defined(_WIN32)
#define HT_API __attribute__((visibility("default")))
#else
#define HT_API
#endif

typedef enum {
    HT_OK,
    HT_ERROR_MEMORY,
    HT_ERROR_IO,
    HT_ERROR_ARGUMENT,    /* an option is out of range, or one is needed */
    HT_ERROR_UNKNOWN,     /* the input is of no type that this reader knows */
    HT_ERROR_INPUT,       /* the type is known, but the input breaks its rules */
    HT_ERROR_CANNOT_HOLD, /* the target has no way to store this */
    HT_ERROR_LIMIT,
} ht_result;

typedef struct {
    char message[1024]; /* UTF-8: the place and the cause; the caller adds the file's name */
} ht_error;

typedef struct {
    const uint8_t *data;
    size_t size;
} ht_bytes;

/* Growing output. Start it zeroed; writers append, and keep a NUL after the last byte. */
typedef struct {
    uint8_t *data;
    size_t size, capacity;
    bool failed; /* memory ran out, and appends since were dropped */
} ht_buffer;

HT_API void ht_buffer_free(ht_buffer *buffer);

/* ---- Machines ---- */

typedef enum {
    HT_MACHINE_AUTO,        /* reading: detect it; writing: each file's own */
    HT_MACHINE_HT,          /* HT-1080Z, Video Genie, Model I with ROM 1.2 */
    HT_MACHINE_MODEL1,      /* Model I with ROM 1.3 */
    HT_MACHINE_MODEL3,      /* at 500 baud */
    HT_MACHINE_MODEL3_1500, /* at 1500 baud */
    HT_MACHINE_LEVEL1,
    HT_MACHINE_CGENIE,
    HT_MACHINE_PRIMO,
} ht_machine;

HT_API const char *ht_machine_name(ht_machine machine);  /* NULL past the last one */
HT_API const char *ht_machine_title(ht_machine machine); /* for people, as in "Colour Genie" */
HT_API ht_result ht_machine_find(const char *name, ht_machine *machine, ht_error *error);

/* ---- Tapes and files ---- */

typedef struct ht_tape ht_tape;
typedef struct ht_file ht_file;

typedef enum {
    HT_KIND_UNKNOWN, /* kept byte for byte */
    HT_KIND_SYSTEM,  /* machine code, on any machine */
    HT_KIND_BASIC,
    HT_KIND_DATA,
    HT_KIND_EDTASM,
    HT_KIND_SCREEN,
} ht_kind;

/* The first three are sound: the estimated chance of any wrong byte is under 1 in 1000. So is the
 * last, which only ht_tape_mend and its like give, on a person's word. */
typedef enum {
    HT_STATUS_VERIFIED, /* checksums and structure hold, and the signal agrees */
    HT_STATUS_CLEAN,    /* no checksum exists; structure and signal leave no real doubt */
    HT_STATUS_REPAIRED, /* bytes were changed or merged, and each is listed */
    HT_STATUS_DOUBTFUL,
    HT_STATUS_DAMAGED,
    HT_STATUS_MENDED, /* bytes were set by hand, and nothing is left open or speaks against them */
} ht_status;

typedef enum {
    HT_BYTE_READ,
    HT_BYTE_REPAIRED,
    HT_BYTE_DOUBTFUL,
    HT_BYTE_MISSING, /* stored as 00 */
} ht_byte_state;

/* Where a byte lies in the recording. */
typedef struct {
    double seconds; /* negative if the file did not come from audio */
    int64_t sample;
    unsigned take, channel; /* from 0 */
} ht_place;

typedef struct {
    size_t offset, size; /* in the file's bytes */
    const char *cause;   /* names the block or line */
    ht_place place;
} ht_fault;

/* What a piece of advice is about. */
typedef struct {
    const char *code; /* such as "echo" or "tape-flaw"; it keeps its meaning in every release */
    const double *seconds; /* the first places in the recording; none if it holds all along */
    size_t count;
} ht_cause;

typedef struct {
    size_t offset;
    int before; /* as first read; -1 if it was missing */
    uint8_t after;
    const char *reason;
    ht_place place;
} ht_change;

/* What a byte may be, by the signal, the checksum and the rest of the program. */
typedef struct {
    uint8_t value;
    double chance;
    char text[24]; /* as it would read: "PRINT", "=", "3E" */
} ht_alternative;

typedef struct {
    size_t offset;
    char where[48];             /* "line 120, column 17", or "6103h" */
    long line, column, address; /* each -1 if it has none */
    size_t count;
    ht_alternative readings[4]; /* the likeliest first */
} ht_guess;

typedef struct {
    double seconds;    /* of the clock pulse, or the edge that opens the bit */
    double confidence; /* 0.5 to 1: the chance, by the signal alone, that `value` is right */
    bool value;        /* as the signal reads, before any repair */
} ht_bit;

HT_API ht_tape *ht_tape_create(void);
HT_API void ht_tape_destroy(ht_tape *tape);
HT_API size_t ht_tape_count(const ht_tape *tape);
HT_API const ht_file *ht_tape_file(const ht_tape *tape, size_t index);
HT_API ht_result ht_tape_append(ht_tape *tape, const ht_file *file, ht_error *error); /* copies */

HT_API const char *ht_kind_name(ht_kind kind);
HT_API const char *ht_status_name(ht_status status);
HT_API bool ht_status_is_sound(ht_status status);

HT_API ht_machine ht_file_machine(const ht_file *file);
HT_API ht_kind ht_file_kind(const ht_file *file);
HT_API ht_status ht_file_status(const ht_file *file);
HT_API const char *ht_file_name(const ht_file *file); /* printable UTF-8; may be empty */
HT_API ht_bytes ht_file_bytes(const ht_file *file);   /* up to the logical end */
HT_API ht_bytes ht_file_trailing(const ht_file *file);
HT_API uint32_t ht_file_crc32(const ht_file *file);
HT_API bool ht_file_is_fragment(const ht_file *file); /* its header was lost */
/* BASIC, data, assembler source, or a record of unknown kind that is mostly letters. */
HT_API bool ht_file_is_text(const ht_file *file);

/* Each of these returns false, or NULL, past the last one. */
HT_API bool ht_file_fault(const ht_file *file, size_t index, ht_fault *fault);
HT_API bool ht_file_change(const ht_file *file, size_t index, ht_change *change);
HT_API const char *ht_file_advice(const ht_file *file, size_t index);
HT_API bool ht_file_cause(const ht_file *file, size_t index, ht_cause *cause); /* of that advice */
/* The least sure first. A guessed byte is HT_BYTE_DOUBTFUL, so its file is never sound. */
HT_API bool ht_file_guess(const ht_file *file, size_t index, ht_guess *guess);
HT_API bool ht_file_is_by_hand(const ht_file *file, size_t offset);

/* What the signal said. Offsets run on into the trailing bytes. */
HT_API double ht_file_doubt(const ht_file *file); /* the chance that any byte is wrong */
HT_API ht_byte_state ht_file_byte_state(const ht_file *file, size_t offset);
HT_API ht_place ht_file_place(const ht_file *file, size_t offset);
/* These two return false for a file that did not come from audio. The span includes the leader. */
HT_API bool ht_file_span(const ht_file *file, double *from_s, double *to_s);
HT_API bool ht_file_bits(const ht_file *file, size_t offset, ht_bit bits[8]);

/* ---- Formats ---- */

typedef enum {
    HT_FORMAT_AUTO, /* reading: detect it; writing: PTP for the PRIMO, else CAS */
    HT_FORMAT_CAS,
    HT_FORMAT_TEXT,       /* whichever of the next three fits */
    HT_FORMAT_BASIC,      /* as text */
    HT_FORMAT_DATA,       /* as text, a record to a line */
    HT_FORMAT_EDTASM,     /* as text */
    HT_FORMAT_DISK_BASIC, /* tokenised */
    HT_FORMAT_CMD,
    HT_FORMAT_HEX,
    HT_FORMAT_BINARY,
    HT_FORMAT_PTP,
    HT_FORMAT_PRI,
    HT_FORMAT_DUMP,   /* machine code as text that can be mended */
    HT_FORMAT_SIGNAL, /* files with all that the signal said of them, for mending later */
    HT_FORMAT_PNG,    /* a PRIMO's screen; only written */
} ht_format;

/* Which letters the codes of a text stand for. Nothing on a tape tells. */
typedef enum {
    HT_CHARSET_AUTO, /* ASCII, unless the text is plainly Hungarian */
    HT_CHARSET_HT1,  /* series I: plain ASCII */
    HT_CHARSET_HT2,  /* series II */
    HT_CHARSET_HT64,
    HT_CHARSET_MODEL1,
    HT_CHARSET_PRIMO,
} ht_charset;

typedef struct {
    ht_format format;
    ht_machine machine; /* whose files these are; ht_tape_retarget: whose they become */
    ht_charset charset;
    const char *encoding; /* of text that is read and is not Unicode: "cp852", "windows-1250"... */
    const char *path;     /* of the input: a hint at its format, and the default name */
    const char *name;     /* on tape, in UTF-8, for input that carries none */
    const char *arrays;   /* lists an unknown record as FIELD PRINT arrays: "int,single,string" */
    bool has_load, has_entry;
    uint16_t load;  /* where raw binary goes */
    uint16_t entry; /* replaces the entry address of /CMD, Intel HEX and raw binary */
    void (*warn)(void *context, const char *message); /* UTF-8, one line */
    void *context;
    void *reserved[8];
} ht_format_options;

HT_API const char *ht_format_name(ht_format format);      /* NULL past the last one */
HT_API const char *ht_format_extension(ht_format format); /* the usual one, without its dot */
HT_API ht_result ht_format_find(const char *name, ht_format *format, ht_error *error);
HT_API ht_format ht_format_of_path(const char *path);   /* by extension; AUTO if that is unknown */
HT_API const char *ht_charset_name(ht_charset charset); /* NULL past the last one */
HT_API ht_result ht_charset_find(const char *name, ht_charset *charset, ht_error *error);

enum {
    HT_MAX_INPUT_BYTES = 16 * 1024 * 1024
};
/* How long an input that opens so may be. Only a signal file may be longer than that. */
HT_API size_t ht_input_limit(ht_bytes opening);

/* What ht_tape_read would take `input` for; AUTO if nothing. */
HT_API ht_format ht_format_detect(ht_bytes input, const ht_format_options *options);

/* Appends the files of an image, listing or program to `tape`: all of them, or on failure none.
 * Damage is no failure; it shows in each file's status. HT_ERROR_UNKNOWN means that `input` is
 * none of the formats above. Audio is for decode.h, and should be ruled out first. */
HT_API ht_result ht_tape_read(ht_tape *tape, ht_bytes input, const ht_format_options *options,
                              ht_error *error);

/* Appends `tape` to `output` in options->format. Only CAS, PTP and text hold several files. */
HT_API ht_result ht_tape_write(const ht_tape *tape, const ht_format_options *options,
                               ht_buffer *output, ht_error *error);

/* Rewrites every file for options->machine, and gives it options->name if that is set. What will
 * not work there draws a warning; what cannot be stored there fails, and leaves `tape` as it was.
 */
HT_API ht_result ht_tape_retarget(ht_tape *tape, const ht_format_options *options, ht_error *error);

/* ---- Looking into a file ---- */

/* A stretch of a listing, and the bytes of the file that it shows. */
typedef struct {
    size_t text_offset, text_size;
    size_t offset, size;
} ht_span;

typedef struct {
    ht_buffer text; /* UTF-8, with no control codes but tab and line feed */
    ht_span *spans; /* in the order of the text; they do not overlap there */
    size_t span_count;
} ht_listing;

/* Shows any file: as BASIC, data, assembler source, a disassembly or a hex dump. Start `listing`
 * zeroed, and free it even after a failure. */
HT_API ht_result ht_file_list(const ht_file *file, const ht_format_options *options,
                              ht_listing *listing, ht_error *error);
HT_API void ht_listing_free(ht_listing *listing);

/* A run of bytes that a file loads. */
typedef struct {
    ht_kind kind;
    unsigned address; /* of BASIC and of a screen, from where those start */
    size_t size;
} ht_region;

/* Of a file with blocks, in the order of loading. Returns false past the last one. */
HT_API bool ht_file_region(const ht_file *file, size_t index, ht_region *region);

/* Memory after a file has been loaded. It is too big for a thread's stack. */
typedef struct {
    uint8_t bytes[0x10000];
    int32_t offsets[0x10000]; /* where each byte lies in the file; -1 if nothing was loaded there */
    int32_t entry;            /* -1 if there is none */
} ht_memory;

/* For SYSTEM and BASIC files. BASIC lies where its machine would put it, with its links rebuilt. */
HT_API ht_result ht_file_memory(const ht_file *file, ht_memory *memory, ht_error *error);

#ifdef __cplusplus
}
#endif
#endif
