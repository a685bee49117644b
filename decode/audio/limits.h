/* What audio is accepted. Each limit lies well past what a cassette transfer needs. */
#ifndef HTTAPE_AUDIO_LIMITS_H
#define HTTAPE_AUDIO_LIMITS_H

enum {
    HT_MIN_RATE_HZ = 2000, /* castool writes Colour Genie tapes at 2400 Hz */
    HT_MAX_RATE_HZ = 384000,
    HT_MAX_CHANNELS = 32,
    HT_MAX_HOURS = 24,
    HT_MAX_SAMPLE = 16, /* times full scale; a floating-point sample beyond it is clipped */
};

#endif
