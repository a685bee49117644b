/* Values as people type them. Each parser takes the whole of `text` or returns false. */
#ifndef HTTAPE_TOOLS_VALUES_H
#define HTTAPE_TOOLS_VALUES_H

#include <stdbool.h>
#include <stdint.h>

bool parse_number(const char *text, double *value);
bool parse_time(const char *text, double *seconds);      /* 90, 1:30 or 1:02:03.5 */
bool parse_level(const char *text, double *level);       /* 0.5, 50% or -6dB */
bool parse_address(const char *text, uint16_t *address); /* 28672, 0x7000, 7000h or $7000 */

#endif
