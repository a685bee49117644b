/* Opens the input as an audio file, reads it and winds it back. */
#include <math.h>

#include "decode/decode.h"
#include "tests/fuzz/fuzz.h"

enum {
    BLOCK_SAMPLES = 4096,
    MAX_BLOCKS = 32, /* a few bytes of a pulse file can stand for hours */
};

static void read_some(ht_audio *audio)
{
    float samples[BLOCK_SAMPLES];
    size_t channels = ht_audio_channels(audio), got = 1;
    for (int block = 0; block < MAX_BLOCKS && got > 0; block++) {
        if (ht_audio_read(audio, samples, BLOCK_SAMPLES / channels, &got, NULL) != HT_OK)
            return;
        for (size_t i = 0; i < got * channels; i++)
            REQUIRE(isfinite(samples[i]));
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    FILE *file = tmpfile();
    REQUIRE(file && fwrite(data, 1, size, file) == size && fseek(file, 0, SEEK_SET) == 0);
    char path[32];
    snprintf(path, sizeof path, "/dev/fd/%d", fileno(file));
    ht_audio *audio = NULL;
    if (ht_audio_open(path, &audio, NULL) == HT_OK) {
        read_some(audio);
        if (ht_audio_seek(audio, (int64_t)size / 8, NULL) == HT_OK)
            read_some(audio);
    }
    ht_audio_destroy(audio);
    fclose(file);
    return 0;
}
