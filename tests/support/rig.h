/* A test rig for masters and the emulator: files of every kind, audio in memory, and real ROMs. */
#ifndef HTTAPE_TESTS_RIG_H
#define HTTAPE_TESTS_RIG_H

#include "encode/encode.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

#define RIG_BYTES(literal) ((ht_bytes){(const uint8_t *)(literal), sizeof(literal) - 1})
#define RIG_COUNT(array) (sizeof(array) / sizeof *(array))

#define rig_assert_near(value, expected, tolerance)                                                \
    rig_check_near(value, expected, tolerance, __LINE__)
void rig_check_near(double value, double expected, double tolerance, int line);

/* ---- Tapes ---- */

ht_tape *rig_tape(ht_machine machine, ht_bytes bytes);
void rig_add(ht_tape *tape, ht_machine machine, ht_bytes bytes);
/* One file of about `size` bytes: random code at 5000h named TEST, BASIC named A, or a record. */
ht_tape *rig_random_tape(ht_machine machine, ht_kind kind, size_t size);
ht_tape *rig_listing_tape(ht_machine machine, const char *listing);

/* ---- Audio ---- */

typedef struct {
    float *samples;
    size_t frames;
    double rate_hz;
    double from_s, to_s; /* of the first file */
} rig_audio;

rig_audio rig_master(const ht_tape *tape, const ht_master_options *options);
void rig_cut(rig_audio *audio, double from_s, double seconds);
void rig_mute(rig_audio *audio, double from_s, double seconds);
ht_player rig_player(rig_audio *audio);

/* Loads the tape's first file from `audio`, or if that is NULL from its default master. */
ht_verdict rig_verify(const ht_tape *tape, rig_audio *audio, const ht_verify_options *options);
void rig_assert_verdict(ht_verdict verdict, ht_load load, const char *words);

/* ---- ROMs ---- */

#define RIG_GENIE "system80_original.rom"
#define RIG_ROM_1_2 "M1L2_1.2.bin"
#define RIG_ROM_1_3 "M1L2_1.3.bin"
#define RIG_MODEL3 "Model3-RevC-2EF8.bin"
#define RIG_LEVEL1 "M1L1.bin"

/* Reads it from the folder $HTTAPE_ROMS, or skips the test; so call it before allocating. The bytes
 * last until the next call. NULL gives no ROM, and so the built-in loader. */
ht_bytes rig_rom(const char *name);

#endif
