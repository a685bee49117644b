/* The channel estimate: all that the receiver has learned of the signal that it follows. Times are
 * in samples at the working rate. */
#ifndef HTTAPE_MODEM_ESTIMATE_H
#define HTTAPE_MODEM_ESTIMATE_H

#include "decode/dsp/fraction.h"
#include "decode/signal/condition.h"

#include <stdbool.h>

enum {
    HT_REACH = 40, /* of the deck's response, to each side: 1.8 ms */
    HT_TAPS = 2 * HT_REACH + 1,
};

typedef struct ht_modem ht_modem;

/* A filter whose taps[0] lies `first` samples after its own time. */
typedef struct {
    float taps[HT_SHAPE_MAX];
    int first, count;
} ht_filter;

typedef struct {
    const ht_modem *modem;     /* NULL: no signal has been found */
    float length[2];           /* of the cell of a 0 and of a 1 */
    float middle[2];           /* where in that cell its second event lies, from 0 to 1 */
    float ratio;               /* of those two as last measured, whatever the modem allows; or 0 */
    float jitter;              /* the standard error with which one event foretells the next */
    float response[HT_TAPS];   /* of tape and deck to an impulse, at the usual level */
    float noise_lags[HT_TAPS]; /* the noise's autocorrelation */

    /* What follows from those. */
    ht_filter equaliser; /* from the samples to an estimate of what the computer sent */
    ht_filter equalised; /* the response through it */
    float noise;         /* the deviation of the noise through it; the usual level is 1 */

    float misfit; /* the share of the equalised signal's power that is usually left unexplained */
    bool proven;  /* it has been tried on data; a leader fits many estimates */
} ht_estimate;

static inline float ht_mean_length(const ht_estimate *estimate)
{
    return (estimate->length[0] + estimate->length[1]) / 2;
}

#endif
