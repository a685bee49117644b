/* A recording as the emulator wants it: one channel that can be wound to any place. */
#ifndef HTTAPE_TOOLS_PLAYER_H
#define HTTAPE_TOOLS_PLAYER_H

#include "decode/decode.h"
#include "encode/encode.h"

struct player {
    ht_player deck;   /* points back here, so the player must not move */
    unsigned channel; /* from 0; it may be changed between loads */
    ht_audio *audio;
    int64_t next_frame;
    float *block;
};

/* Close `player` after a failure too. */
ht_result player_open(struct player *player, const char *path, ht_error *error);
void player_close(struct player *player);

/* The channel, from 0, with the most energy between these times. */
unsigned player_loudest(struct player *player, double from_s, double to_s);

#endif
