/* What would help a file that is not sound, from what was measured around it. */
#ifndef HTTAPE_ADVICE_H
#define HTTAPE_ADVICE_H

#include "decode/signal/survey.h"
#include "formats/model.h"

/* `survey` is that of the channel that the file was read from; `complete` says that its end was
 * heard. Returns false when memory runs out. */
bool ht_advise(ht_file *file, const ht_survey *survey, bool complete);

#endif
