/* The two-level signals: Model III at 1500 baud, Colour Genie and PRIMO. */
#ifndef HTTAPE_MODEM_SQUARE_H
#define HTTAPE_MODEM_SQUARE_H

#include "decode/modem/modem.h"

extern const ht_modem ht_model3_modem, ht_cgenie_modem, ht_primo_modem;

int ht_square_seed(const ht_modem *modem, ht_probe *probe, ht_seed *seeds);

#endif
