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
 *  - There is no global state; nothing prints or exits. One object belongs to one thread at a time.
 */
#ifndef HTTAPE_FORMATS_H
#define HTTAPE_FORMATS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define HT_VERSION "1.0.0"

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

HT_API const char *ht_machine_name(ht_machine machine); /* NULL past the last one */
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

/* The first three are sound: the estimated chance of any wrong byte is under 1 in 1000. */
typedef enum {
    HT_STATUS_VERIFIED, /* checksums and structure hold, and the signal agrees */
    HT_STATUS_CLEAN,    /* no checksum exists; structure and signal leave no real doubt */
    HT_STATUS_REPAIRED, /* bytes were changed or merged, and each is listed */
    HT_STATUS_DOUBTFUL,
    HT_STATUS_DAMAGED,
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

typedef struct {
    size_t offset;
    int before; /* as first read; -1 if it was missing */
    uint8_t after;
    const char *reason;
    ht_place place;
} ht_change;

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

/* Each of these returns false, or NULL, past the last one. */
HT_API bool ht_file_fault(const ht_file *file, size_t index, ht_fault *fault);
HT_API bool ht_file_change(const ht_file *file, size_t index, ht_change *change);
HT_API const char *ht_file_advice(const ht_file *file, size_t index);

/* What the signal said. Offsets run on into the trailing bytes. */
HT_API double ht_file_doubt(const ht_file *file); /* the chance that any byte is wrong */
HT_API ht_byte_state ht_file_byte_state(const ht_file *file, size_t offset);
HT_API ht_place ht_file_place(const ht_file *file, size_t offset);
/* These two return false for a file that did not come from audio. The span includes the leader. */
HT_API bool ht_file_span(const ht_file *file, double *from_s, double *to_s);
HT_API bool ht_file_bits(const ht_file *file, size_t offset, ht_bit bits[8]);

#ifdef __cplusplus
}
#endif
#endif
