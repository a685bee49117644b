/* The keyboard and the screen, as a person uses them. */
#ifndef HTTAPE_CONSOLE_H
#define HTTAPE_CONSOLE_H

#include "encode/emulator/computer.h"

bool ht_console_has_key(uint8_t character);
/* Presses and releases each key while the computer runs; '\r' is ENTER. */
void ht_console_type(ht_computer *computer, const char *text);
/* Presses ENTER, but lets go and returns as soon as the motor starts. */
void ht_console_enter(ht_computer *computer);

/* The last line with anything on it, in ASCII, without the cursor. */
void ht_console_last_line(const ht_computer *computer, char line[HT_SCREEN_COLUMNS + 1]);
/* Appends the screen as UTF-8, without the blanks at the ends of lines and at the bottom. */
void ht_console_print(const ht_computer *computer, ht_charset charset, ht_buffer *text);

#endif
