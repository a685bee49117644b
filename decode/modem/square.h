/* The two-level signals: Model III at 1500 baud, Colour Genie and PRIMO. */
#ifndef HTTAPE_SQUARE_H
#define HTTAPE_SQUARE_H

#include "decode/modem/modem.h"

int ht_square_seed(const ht_modem *modem, ht_pass *pass, const float *samples, int count,
                   ht_seed *seeds);
void ht_square_track(ht_pass *pass);
void ht_square_weigh(ht_pass *pass);

#endif
