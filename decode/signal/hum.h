/* Takes mains hum out of one frame. */
#ifndef HTTAPE_SIGNAL_HUM_H
#define HTTAPE_SIGNAL_HUM_H

/* The harmonics that lie among the signal, where a notch would hurt. */
typedef struct {
    int count;
    float bins[18];
} ht_hum;

/* Notches the lowest lines in the frame's spectrum, and returns the others. */
ht_hum ht_hum_notch(float (*spectrum)[2], double bin_hz);
/* Fits those to the frame's samples, a multiple of HT_LANES, and subtracts them. */
void ht_hum_subtract(const ht_hum *hum, float *samples, int count);

#endif
