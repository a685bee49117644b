/* Writing into a folder without destroying what the user has edited.
 *
 * The file .httape there holds a line for everything that was written: 16 hex digits of its hash, a
 * space and its name. Only a file that still has its hash is ever replaced. Any other stays, and
 * the new one goes beside it as NAME.new.EXT. */
#ifndef HTTAPE_TOOLS_LEDGER_H
#define HTTAPE_TOOLS_LEDGER_H

#include "formats/formats.h"

struct ledger;

bool has_ledger(const char *folder);
struct ledger *ledger_open(const char *folder);
/* After one failure, which is reported, the rest are not tried. */
void ledger_write(struct ledger *ledger, const char *name, ht_bytes bytes);
/* Returns whether everything was written. */
bool ledger_close(struct ledger *ledger);

#endif
