#include "decode/decode.h"

#include "decode/account.h"
#include "decode/merge/match.h"

#include <stdlib.h>

enum {
    MOST_TAKES = 64
};

struct ht_decoder {
    ht_decode_options options;
    ht_tuning tuning;
    ht_copies copies; /* of all takes so far, merged */
    unsigned take_count;
    ht_take takes[MOST_TAKES];
};

ht_decoder *ht_decoder_create(const ht_decode_options *options)
{
    ht_decoder *decoder = calloc(1, sizeof *decoder);
    if (!decoder)
        return NULL;
    decoder->options = options ? *options : (ht_decode_options){0};
    decoder->tuning = ht_usual_tuning;
    return decoder;
}

ht_tuning *ht_decoder_tuning(ht_decoder *decoder)
{
    return &decoder->tuning;
}

void ht_decoder_destroy(ht_decoder *decoder)
{
    if (!decoder)
        return;
    for (unsigned i = 0; i < decoder->take_count; i++)
        ht_take_free(&decoder->takes[i]);
    ht_copies_free(&decoder->copies);
    free(decoder);
}

ht_result ht_decoder_listen(ht_decoder *decoder, ht_audio *audio, ht_error *error)
{
    if (decoder->take_count == MOST_TAKES)
        return ht_fail(error, HT_ERROR_LIMIT, "more than %d takes of one tape", MOST_TAKES);
    ht_take *take = &decoder->takes[decoder->take_count];
    take->index = (uint8_t)decoder->take_count++;
    take->tuning = &decoder->tuning;
    ht_copies copies = {0};
    const ht_result result = ht_take_listen(take, audio, &decoder->options, &copies, error);
    ht_take_correct_speeds(take, &copies);
    const bool surveyed = ht_account(take, &copies);
    ht_join_take(&decoder->copies, &copies);
    return result == HT_OK && (!surveyed || decoder->copies.failed) ? ht_fail_memory(error)
                                                                    : result;
}

ht_result ht_decoder_finish(ht_decoder *decoder, ht_tape *tape, ht_error *error)
{
    const size_t first = tape->count;
    ht_result result = HT_OK;
    for (int i = 0; i < decoder->copies.count && result == HT_OK; i++) {
        const ht_copy *copy = &decoder->copies.at[i];
        const ht_take *take = &decoder->takes[copy->take];
        result = ht_tape_adopt(
            tape,
            ht_take_complete_file(take, copy, ht_best_file(&decoder->copies, i, &decoder->tuning)),
            error);
        if (i >= HT_COPY_REACH) /* its soft bits live on in its file */
            ht_cells_free(&decoder->copies.at[i - HT_COPY_REACH].cells);
    }
    ht_copies_free(&decoder->copies);
    return result != HT_OK || ht_tape_doubt_strays(tape, first) ? result : ht_fail_memory(error);
}

bool ht_decoder_reading(const ht_decoder *decoder, unsigned take, size_t index, ht_reading *reading)
{
    return take < decoder->take_count && ht_take_reading(&decoder->takes[take], index, reading);
}

bool ht_decoder_stretch(const ht_decoder *decoder, unsigned take, size_t index, ht_stretch *stretch)
{
    if (take >= decoder->take_count || index >= decoder->takes[take].stretch_count)
        return false;
    *stretch = decoder->takes[take].stretches[index].stretch;
    return true;
}

bool ht_decoder_fitted(const ht_decoder *decoder, unsigned take, size_t index, ht_fitted *fitted)
{
    return take < decoder->take_count && ht_take_fitted(&decoder->takes[take], index, fitted);
}

const char *ht_decoder_stretch_computer(const ht_decoder *decoder, unsigned take, size_t index)
{
    const bool exists = take < decoder->take_count && index < decoder->takes[take].stretch_count;
    return exists ? decoder->takes[take].stretches[index].computer : NULL;
}
