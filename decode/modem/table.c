#include "decode/modem/table.h"

#include "decode/modem/pulse.h"
#include "decode/modem/square.h"
#include "formats/machine.h"

static const ht_modem *const MODEMS[HT_MODEM_COUNT] = {&ht_pulse_modem, &ht_model3_modem,
                                                       &ht_cgenie_modem, &ht_primo_modem};

const ht_modem *ht_modem_at(int index)
{
    return MODEMS[index];
}

const ht_modem *ht_modem_of(ht_machine machine)
{
    for (int i = 1; i < HT_MODEM_COUNT; i++) {
        if (ht_machine_get(MODEMS[i]->machine)->signal == ht_machine_get(machine)->signal)
            return MODEMS[i];
    }
    return MODEMS[0]; /* 250 and 500 baud differ only in speed */
}
