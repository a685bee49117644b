#include "tools/input/player.h"

#include <stdlib.h>

#include "tools/base/memory.h"

enum {
    BLOCK_FRAMES = 8192
};

static ht_result play(void *context, int64_t frame, float *samples, size_t frames, size_t *got,
                      ht_error *error)
{
    struct player *player = context;
    int64_t length = ht_audio_frames(player->audio);
    *got = 0;
    if (length >= 0 && frame >= length)
        return HT_OK;
    ht_result result = HT_OK;
    if (frame != player->next_frame)
        result = ht_audio_seek(player->audio, frame, error);
    if (result == HT_OK)
        result = ht_audio_read(player->audio, player->block,
                               frames < BLOCK_FRAMES ? frames : BLOCK_FRAMES, got, error);
    unsigned channels = ht_audio_channels(player->audio);
    for (size_t i = 0; i < *got; i++)
        samples[i] = player->block[i * channels + player->channel % channels];
    player->next_frame = result == HT_OK ? frame + (int64_t)*got : -1;
    return result;
}

ht_result player_open(struct player *player, const char *path, ht_error *error)
{
    *player = (struct player){0};
    ht_result result = ht_audio_open(path, &player->audio, error);
    if (result != HT_OK)
        return result;
    player->block = allocate(BLOCK_FRAMES, ht_audio_channels(player->audio) * sizeof(float));
    player->deck = (ht_player){play, player, ht_audio_rate_hz(player->audio)};
    return HT_OK;
}

unsigned player_loudest(struct player *player, double from_s, double to_s)
{
    unsigned channels = ht_audio_channels(player->audio), loudest = 0;
    int64_t frame = (int64_t)(from_s * player->deck.rate_hz);
    player->next_frame = -1;
    if (channels == 1 || ht_audio_seek(player->audio, frame, NULL) != HT_OK)
        return 0;
    double *energies = allocate(channels, sizeof *energies);
    for (size_t got = 1; got > 0 && (double)frame < to_s * player->deck.rate_hz;
         frame += (int64_t)got) {
        if (ht_audio_read(player->audio, player->block, BLOCK_FRAMES, &got, NULL) != HT_OK)
            break;
        /* Of the steps between samples, so that hum and offset count for little. */
        for (size_t i = channels; i < got * channels; i++) {
            double step = player->block[i] - player->block[i - channels];
            energies[i % channels] += step * step;
        }
    }
    for (unsigned channel = 1; channel < channels; channel++)
        loudest = energies[channel] > energies[loudest] ? channel : loudest;
    free(energies);
    return loudest;
}

void player_close(struct player *player)
{
    ht_audio_destroy(player->audio);
    free(player->block);
}
