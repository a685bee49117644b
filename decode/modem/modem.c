#include "decode/modem/modem.h"

#include "decode/modem/pulse.h"
#include "decode/modem/square.h"
#include "formats/machine.h"

/* The Model III pauses by drawing out the high half of a start bit. */
static const ht_square_code MODEL3_CODE = {
    .middle = {0.5F, 0.5F}, .stretch = 0.2F, .ratio_slack = 1.1F};
static const ht_square_code CGENIE_CODE = {
    .middle = {1, 0.49F}, .holds = true, .ratio_slack = 1.025F};
static const ht_square_code PRIMO_CODE = {.middle = {0.495F, 0.485F}, .ratio_slack = 1.08F};

#define PULSES .seed = ht_pulse_seed, .track = ht_pulse_track, .weigh = ht_pulse_weigh
#define SQUARES(square_code)                                                                       \
    .code = &(square_code), .self_noise = 0.05F, .seed = ht_square_seed, .track = ht_square_track, \
    .weigh = ht_square_weigh

static const ht_modem MODEMS[HT_MODEM_COUNT] = {
    {0, HT_MACHINE_HT, {2009e-6, 2009e-6}, PULSES},
    {1, HT_MACHINE_MODEL3_1500, {758e-6, 374e-6}, SQUARES(MODEL3_CODE)},
    {2, HT_MACHINE_CGENIE, {910e-6, 930e-6}, SQUARES(CGENIE_CODE)},
    {3, HT_MACHINE_PRIMO, {1920e-6, 665e-6}, SQUARES(PRIMO_CODE)},
};

const ht_modem *ht_modem_at(int index)
{
    return &MODEMS[index];
}

const ht_modem *ht_modem_of(ht_machine machine)
{
    for (int i = 1; i < HT_MODEM_COUNT; i++) {
        if (ht_machine_get(MODEMS[i].machine)->signal == ht_machine_get(machine)->signal)
            return &MODEMS[i];
    }
    return &MODEMS[0]; /* 250 and 500 baud differ only in speed */
}

/* A best path over two states. Its score for "heard" less that for "not heard" is all the state
 * there is, and a switch bounds that difference. */
void ht_decide_heard(ht_beats *beats, float *presence)
{
    const float switch_cost = 5;
    float lead = 0;
    for (int k = 0; k < beats->count; k++)
        presence[k] = lead = presence[k] + ht_clamp(lead, -switch_cost, switch_cost);
    bool heard = lead > 0;
    for (int k = beats->count - 1; k >= 0; k--) {
        heard = heard ? presence[k] > -switch_cost : presence[k] > switch_cost;
        beats->heard[k] = heard;
    }
}
