/* The sound card, and the file that the recording is kept in. */
#include "tests/simulator/parts.h"

#include <math.h>
#include <sndfile.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum {
    FORMAT_MP3 = 0x230082, /* named only since libsndfile 1.1 */
    SET_BITRATE_MODE = 0x1305,
};

static bool write_all(SNDFILE *file, const sim_audio *audio)
{
    sf_count_t frames = (sf_count_t)audio->frames;
    bool written = file && sf_writef_float(file, audio->samples, frames) == frames;
    return file && sf_close(file) == 0 && written;
}

static SF_INFO info_of(const sim_audio *audio, int format)
{
    return (SF_INFO){
        .samplerate = (int)audio->rate_hz, .channels = (int)audio->channels, .format = format};
}

bool sim_audio_save(const sim_audio *audio, const char *path, int format)
{
    SF_INFO info = info_of(audio, format);
    return write_all(sf_open(path, SFM_WRITE, &info), audio);
}

/* Where libsndfile has no MP3 encoder, Vorbis stands in for it. */
static void compress(sim_audio *audio)
{
    FILE *store = tmpfile();
    if (!store)
        abort();
    SF_INFO info = info_of(audio, FORMAT_MP3);
    SNDFILE *file = sf_open_fd(fileno(store), SFM_WRITE, &info, SF_FALSE);
    if (!file) {
        info = info_of(audio, SF_FORMAT_OGG | SF_FORMAT_VORBIS);
        file = sf_open_fd(fileno(store), SFM_WRITE, &info, SF_FALSE);
    }
    int constant = 0;
    double level = 1 - (64.0 * audio->channels - 32) / (320 - 32); /* the encoder's range */
    sf_command(file, SET_BITRATE_MODE, &constant, sizeof constant);
    sf_command(file, SFC_SET_COMPRESSION_LEVEL, &level, sizeof level);
    if (!write_all(file, audio) || lseek(fileno(store), 0, SEEK_SET) != 0)
        abort();
    info = (SF_INFO){0};
    file = sf_open_fd(fileno(store), SFM_READ, &info, SF_FALSE);
    if (!file)
        abort();
    audio->frames = (size_t)sf_readf_float(file, audio->samples, (sf_count_t)audio->frames);
    sf_close(file);
    fclose(store);
}

sim_audio sim_transfer(sim_audio *sides, unsigned count, const sim_damage *damage)
{
    sim_audio audio = sides[0];
    audio.channels = count;
    audio.samples = sim_resize(NULL, audio.frames * count, sizeof(float));
    for (unsigned side = 0; side < count; side++) {
        for (size_t i = 0; i < audio.frames; i++)
            audio.samples[i * count + side] = sides[side].samples[i] + (float)damage->offset;
        sim_audio_free(&sides[side]);
    }
    size_t total = audio.frames * count;
    if (damage->overload > 0) /* the rails are not quite alike */
        for (size_t i = 0; i < total; i++)
            audio.samples[i] = fminf(fmaxf(audio.samples[i] * (float)damage->overload, -0.9F), 1);
    else
        sim_scale(&audio, 0.8 / sim_peak(&audio));
    if (damage->mp3)
        compress(&audio);
    float steps = ldexpf(1, (int)damage->bits - 1);
    for (size_t i = 0; damage->bits && i < total; i++)
        audio.samples[i] = fminf(rintf(audio.samples[i] * steps), steps - 1) / steps;
    return audio;
}
