/* TZX, as tape players such as MaxDuino play it. */
#ifndef HTTAPE_TZX_H
#define HTTAPE_TZX_H

#include "encode/master.h"

ht_result ht_tzx_write(const ht_master *master, ht_buffer *tzx, ht_error *error);

#endif
