/* The edges of a TZX file that consists of direct recordings and pauses, as ours do. */
#ifndef HTTAPE_AUDIO_TZX_H
#define HTTAPE_AUDIO_TZX_H

#include "decode/audio/reader.h"

enum {
    HT_TZX_HEAD_SIZE = 10
};

/* Starts zeroed, with the source behind the file's head. */
typedef struct {
    int64_t t; /* of the last edge or the end, at 3.5 MHz */
    bool is_high;
    const char *flaw; /* why the file ended early */
    unsigned blocks;

    int64_t played_t, pause_t; /* the pause is still to come, after the samples */
    uint32_t samples_left, sample_t;
    uint8_t byte, bits_left;
} ht_tzx_reader;

bool ht_tzx_recognise(ht_bytes head);
bool ht_tzx_next_edge(ht_tzx_reader *reader, ht_source *source);

#endif
