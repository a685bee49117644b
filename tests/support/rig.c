#include "tests/support/rig.h"

#include "formats/buffer.h"
#include "formats/machine.h"
#include "formats/records/records.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void rig_check_near(double value, double expected, double tolerance, int line)
{
    if (!(fabs(value - expected) <= tolerance))
        fail_msg("line %d: %g is not within %g of %g", line, value, tolerance, expected);
}

/* ---- Tapes ---- */

void rig_add(ht_tape *tape, ht_machine machine, ht_bytes bytes)
{
    assert_int_equal(ht_tape_adopt(tape, ht_record_read(machine, bytes), NULL), HT_OK);
}

ht_tape *rig_tape(ht_machine machine, ht_bytes bytes)
{
    ht_tape *tape = ht_tape_create();
    rig_add(tape, machine, bytes);
    return tape;
}

static ht_tape *read_tape(ht_bytes input, ht_format_options options)
{
    ht_tape *tape = ht_tape_create();
    ht_error error;
    if (ht_tape_read(tape, input, &options, &error) != HT_OK)
        fail_msg("%s", error.message);
    return tape;
}

ht_tape *rig_listing_tape(ht_machine machine, const char *listing)
{
    return read_tape((ht_bytes){(const uint8_t *)listing, strlen(listing)},
                     (ht_format_options){HT_FORMAT_BASIC, machine, .name = "A"});
}

ht_tape *rig_random_tape(ht_machine machine, ht_kind kind, size_t size)
{
    enum {
        LINE_SIZE = 25
    };
    ht_buffer bytes = {0};
    uint32_t seed = 1;
    for (size_t index = 0; index < size; index++) {
        seed = seed * 1664525 + 1013904223;
        if (kind == HT_KIND_BASIC && index % LINE_SIZE == 0)
            ht_buffer_printf(&bytes, "\n%zu REM ", 10 * (index / LINE_SIZE + 1));
        ht_buffer_byte(&bytes, kind == HT_KIND_SYSTEM ? seed >> 24 : 'A' + (seed >> 24) % 20);
    }
    ht_tape *tape;
    if (kind == HT_KIND_BASIC) {
        tape = rig_listing_tape(machine, ht_buffer_string(&bytes));
    } else if (kind == HT_KIND_SYSTEM) {
        tape = read_tape(ht_buffer_bytes(&bytes),
                         (ht_format_options){HT_FORMAT_BINARY, machine, .name = "TEST",
                                             .has_load = true, .load = 0x5000});
    } else {
        ht_buffer_byte(&bytes, '\r');
        tape = rig_tape(machine, ht_buffer_bytes(&bytes));
    }
    ht_buffer_free(&bytes);
    assert_int_equal(ht_file_kind(ht_tape_file(tape, 0)), kind);
    return tape;
}

/* ---- Audio ---- */

rig_audio rig_master(const ht_tape *tape, const ht_master_options *options)
{
    ht_master *master;
    assert_int_equal(ht_master_create(tape, options, &master, NULL), HT_OK);
    rig_audio audio = {.frames = (size_t)ht_master_frames(master),
                       .rate_hz = ht_master_rate_hz(master)};
    audio.samples = malloc(audio.frames * sizeof *audio.samples);
    assert_int_equal(ht_master_read(master, 0, audio.samples, audio.frames), audio.frames);
    ht_master_span(master, 0, &audio.from_s, &audio.to_s);
    ht_master_destroy(master);
    return audio;
}

void rig_cut(rig_audio *audio, double from_s, double seconds)
{
    size_t from = (size_t)(from_s * audio->rate_hz), count = (size_t)(seconds * audio->rate_hz);
    audio->frames -= count;
    memmove(audio->samples + from, audio->samples + from + count,
            (audio->frames - from) * sizeof(float));
}

void rig_mute(rig_audio *audio, double from_s, double seconds)
{
    memset(audio->samples + (size_t)(from_s * audio->rate_hz), 0,
           (size_t)(seconds * audio->rate_hz) * sizeof(float));
}

static ht_result play(void *context, int64_t frame, float *samples, size_t frames, size_t *got,
                      ht_error *error)
{
    (void)error;
    const rig_audio *audio = context;
    size_t from = ht_min((size_t)frame, audio->frames);
    *got = ht_min(frames, audio->frames - from);
    memcpy(samples, audio->samples + from, *got * sizeof *samples);
    return HT_OK;
}

ht_player rig_player(rig_audio *audio)
{
    return (ht_player){play, audio, audio->rate_hz};
}

ht_verdict rig_verify(const ht_tape *tape, rig_audio *audio, const ht_verify_options *options)
{
    rig_audio own = audio ? *audio : rig_master(tape, NULL);
    ht_player player = rig_player(&own);
    ht_verdict verdict;
    ht_error error;
    ht_result result =
        ht_verify(ht_tape_file(tape, 0), &player, own.from_s, own.to_s, options, &verdict, &error);
    if (!audio)
        free(own.samples);
    if (result != HT_OK)
        fail_msg("%s", error.message);
    return verdict;
}

void rig_assert_verdict(ht_verdict verdict, ht_load load, const char *words)
{
    if (verdict.load != load || !strstr(verdict.reason, words))
        fail_msg("verdict %d, \"%s\"; expected %d, \"%s\"", verdict.load, verdict.reason, load,
                 words);
}

/* ---- ROMs ---- */

ht_bytes rig_rom(const char *name)
{
    static uint8_t rom[0x4000];
    const char *folder = getenv("HTTAPE_ROMS");
    if (!name)
        return (ht_bytes){0};
    char path[4096];
    snprintf(path, sizeof path, "%s/%s", folder ? folder : "", name);
    FILE *file = folder ? fopen(path, "rb") : NULL;
    if (!file) {
        print_message("needs %s in the folder $HTTAPE_ROMS\n", name);
        skip();
        return (ht_bytes){0};
    }
    size_t size = fread(rom, 1, sizeof rom, file);
    fclose(file);
    return (ht_bytes){rom, size};
}
