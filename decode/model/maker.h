/* Whose data a two-level signal is, by the lengths and order of its cycles. We name other
 * computers' tapes and do not decode them. */
#ifndef HTTAPE_MODEL_MAKER_H
#define HTTAPE_MODEL_MAKER_H

#include "decode/modem/crossings.h"
#include "decode/signal/survey.h"

ht_maker ht_maker_of(ht_probe *probe);

#endif
