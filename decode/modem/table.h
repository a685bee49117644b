/* The modems of all machines. */
#ifndef HTTAPE_MODEM_TABLE_H
#define HTTAPE_MODEM_TABLE_H

#include "decode/modem/modem.h"

enum {
    HT_MODEM_COUNT = 4
};

const ht_modem *ht_modem_at(int index);
const ht_modem *ht_modem_of(ht_machine machine);

#endif
