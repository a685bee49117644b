/* The filter that turns the samples back into what the computer sent, as far as the noise allows.
 */
#ifndef HTTAPE_MODEL_EQUALISER_H
#define HTTAPE_MODEL_EQUALISER_H

#include "decode/modem/modem.h"

/* Fills in what follows from an estimate's response, noise and timing. */
void ht_equaliser_design(ht_estimate *estimate);

#endif
