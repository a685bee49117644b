/* The priors of the decoder's models, and a switch for each of its dear passes. There is one set of
 * them for all tapes; only the benchmark changes them, to show what each is worth. */
#ifndef HTTAPE_TUNING_H
#define HTTAPE_TUNING_H

#include <stdbool.h>

typedef struct {
    /* The channel. Chances are for each cell, before the tape has shown its own. */
    float gap_nats;     /* what it costs the trellis to leave the signal and find it again */
    float agility;      /* the share of a timing error that 2 ms of signal put down to speed */
    float outlier;      /* the noise is far above its usual level */
    float fade;         /* the gain drops between two cells that do not show it */
    float hidden_speck; /* for each speck that shows, how many take a pulse without a trace */

    /* The alignment. */
    float joint;  /* cells were cut out, or put in */
    float hole;   /* cells were lost, but not their time */
    float pause;  /* the writer stops, after a byte */
    float rhythm; /* how far the longer last cell of each byte is believed, from 0 to 1 */

    /* The judgement. */
    float unseen_fault;  /* a block is wrong in a way that no model here knows */
    float other_version; /* a second copy is another version, with one small change */

    bool mends_buffers;    /* takes out repeated buffers and inserted silence */
    bool mends_transients; /* takes out clicks and thumps */
    bool refits;           /* reads unsure places again, duller or at their own speed */
    bool cancels_echo;
    bool cancels_others; /* takes out a second signal */
    bool guesses;        /* writes the likeliest reading of a weak byte */
} ht_tuning;

extern const ht_tuning ht_usual_tuning;

struct ht_decoder;
/* A decoder's own set, to be changed before it listens. */
ht_tuning *ht_decoder_tuning(struct ht_decoder *decoder);

#endif
