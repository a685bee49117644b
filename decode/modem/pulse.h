/* The pulse code of 250 and 500 baud: a clock pulse opens each cell, and a 1 has a second pulse. */
#ifndef HTTAPE_MODEM_PULSE_H
#define HTTAPE_MODEM_PULSE_H

#include "decode/modem/modem.h"

extern const ht_modem ht_pulse_modem;

int ht_pulse_seed(const ht_modem *modem, ht_probe *probe, ht_seed *seeds);

#endif
