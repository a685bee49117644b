/* Other computers, whose tapes and images we name and do not read. */
#ifndef HTTAPE_FOREIGN_H
#define HTTAPE_FOREIGN_H

#include "formats.h"

#define HT_SPECTRUM "ZX Spectrum"
#define HT_COMMODORE "Commodore"
#define HT_COCO "Color Computer or Dragon"
#define HT_KANSAS "BBC Micro, MSX or another of the Kansas City family"
#define HT_ANOTHER_COMPUTER "another computer"

/* The computer whose tape image this is, or NULL. */
const char *ht_foreign_image(ht_bytes input);

#endif
