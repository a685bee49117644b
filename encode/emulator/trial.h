/* Attempts at loading one file, each from the same moment before the motor starts. */
#ifndef HTTAPE_TRIAL_H
#define HTTAPE_TRIAL_H

#include "encode/emulator/expect.h"

typedef struct {
    const ht_file *file;
    ht_expectation expectation;
    ht_computer ready;    /* the command is typed */
    ht_computer computer; /* as the last attempt left it */
    ht_result result;     /* the first failure to read the audio */
    ht_error *error;
} ht_trial;

/* Plays the audio to the machine and judges what it has loaded. The attempt ends early, as a
 * success, once `enough` cells have arrived. */
void ht_trial_load(ht_trial *trial, const ht_playback *playback, size_t enough,
                   ht_verdict *verdict);

/* For a playback that loads: fills in the verdict's margins. */
void ht_trial_find_margins(ht_trial *trial, const ht_playback *playback, ht_verdict *verdict);
/* For one that does not: looks for a gain or a speed at which it does. */
bool ht_trial_find_remedy(ht_trial *trial, const ht_playback *playback, ht_playback *remedy);

#endif
