/* A second look at the places where the usual response no longer fits: where the tape lifted off
 * the head, and so lost treble, and where it ran at another speed. */
#ifndef HTTAPE_MODEL_REFIT_H
#define HTTAPE_MODEL_REFIT_H

#include "decode/model/read.h"

/* Reads the unsure stretches of the pass between two positions again, and takes over each cell that
 * comes out surer. `spare` is workspace. */
void ht_refit(ht_pass *pass, ht_pass *spare, int from, int to);

#endif
