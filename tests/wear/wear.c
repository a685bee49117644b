/* The damage simulator as a command, for the samples and for trying things by hand.
 *
 *     wear OUT RATE PART...
 *
 * A part is `speech`, `music`, a mono case of tests/simulator/cases.c (a random file), or
 * CASE=IMAGE (the files of a 500-baud image). OUT is 8-bit FLAC if so named, else 16-bit WAV. */
#include "tests/simulator/parts.h"

#include <sndfile.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const double SOUND_S = 3;

static _Noreturn void give_up(const char *about, const char *cause)
{
    fprintf(stderr, "wear: %s: %s\n", about, cause);
    exit(2);
}

static sim_recording record_image(const char *path, const sim_damage *damage, uint64_t seed)
{
    static uint8_t image[1 << 20];
    FILE *stream = fopen(path, "rb");
    if (!stream)
        give_up(path, "cannot be opened");
    ht_bytes bytes = {image, fread(image, 1, sizeof image, stream)};
    fclose(stream);
    ht_error error = {"out of memory"};
    ht_tape *tape = ht_tape_create();
    if (!tape || ht_tape_read(tape, bytes, NULL, &error) != HT_OK)
        give_up(path, error.message);
    sim_file files[SIM_MAX_FILES];
    size_t count = 0;
    for (; count < ht_tape_count(tape) && count < SIM_MAX_FILES; count++) {
        const ht_file *file = ht_tape_file(tape, count);
        bytes = ht_file_bytes(file);
        files[count] = (sim_file){SIM_500,
                                  ht_file_kind(file) == HT_KIND_BASIC ? SIM_BASIC : SIM_SYSTEM,
                                  {.data = (uint8_t *)bytes.data, .size = bytes.size}};
    }
    sim_recording recording = sim_record_files(files, count, damage, seed);
    ht_tape_destroy(tape);
    return recording;
}

static sim_audio record_part(char *part, double rate_hz, uint64_t seed)
{
    if (strcmp(part, "speech") == 0 || strcmp(part, "music") == 0)
        return sim_sound_create(part[0] == 's' ? SIM_SPEECH : SIM_MUSIC, SOUND_S, rate_hz, seed);
    char *image = strchr(part, '=');
    if (image)
        *image++ = '\0';
    sim_damage damage = *sim_named(part);
    if (damage.channels != SIM_MONO || damage.takes > 1)
        give_up(part, "this case is no single mono recording");
    damage.rate_hz = rate_hz;
    sim_recording recording =
        image ? record_image(image, &damage, seed) : sim_record(SIM_500, &damage, seed);
    sim_audio audio = sim_audio_copy(&recording.takes[0]);
    sim_recording_free(&recording);
    return audio;
}

int main(int argc, char **argv)
{
    double rate_hz = argc > 3 ? strtod(argv[2], NULL) : 0;
    if (!(rate_hz >= 8000 && rate_hz <= 192000))
        give_up("usage", "wear OUT RATE [speech | music | CASE | CASE=IMAGE]...");
    sim_audio audio = {0};
    for (int i = 3; i < argc; i++)
        sim_append(&audio, record_part(argv[i], rate_hz, (uint64_t)i - 3));
    int format = strstr(argv[1], ".flac") ? SF_FORMAT_FLAC | SF_FORMAT_PCM_S8
                                          : SF_FORMAT_WAV | SF_FORMAT_PCM_16;
    if (!sim_audio_save(&audio, argv[1], format))
        give_up(argv[1], "cannot be written");
    sim_audio_free(&audio);
    return 0;
}
