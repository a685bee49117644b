/* Finds mains hum in a spectrum and notches it out. */
#ifndef HTTAPE_HUM_H
#define HTTAPE_HUM_H

/* `spectrum` is that of an unwindowed frame, with bins of about 2.7 Hz, up to at least 600 Hz. */
void ht_hum_notch(float (*spectrum)[2], double bin_hz);

#endif
