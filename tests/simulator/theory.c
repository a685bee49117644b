/* The noise limit of each signal.
 *
 * The ideal detector knows the shapes and where each bit begins, and uses no checksum, start bit or
 * second copy. In white noise of one-sided density N0 it confuses two waveforms whose difference
 * has the energy D with the chance Q(sqrt(D / 2 N0)). What counts is the nearest wrong waveform.
 *
 * 500 and 250 baud. E is the energy of one pulse. A 1 and a 0 differ by a data pulse, so D = E,
 * and each bit is one chance to err.
 *
 * Colour Genie. E is the energy of one cell. The level always flips between cells, so the two half
 * cells around a boundary are either (+, -) or (-, +): opposite waveforms of energy E, and D = 4 E.
 * There is one boundary to a bit; a wrong one spoils the bits on both sides.
 *
 * 1500 baud. E is the energy of a short cycle; write its halves as + and -, each worth E / 2. A 0
 * is ++-- and 1 1 is +-+-. They differ in two places by twice the amplitude: D = 2 * 4 * E / 2 =
 * 4 E. The chances to err are each 0, and each 1 that a 1 follows: 1/2 + 1/4 to a bit, and 1 for
 * the start bit of a byte.
 *
 * PRIMO. E is again a short cycle. A 0 is +++--- and 1 1 1 is +-+-+-, which also differ in two
 * places: D = 4 E, with 1/2 + 1/8 chances to a bit.
 *
 * A deck changes these energies, and not alike. So the simulator takes E after the deck, and from
 * the difference itself: as D for pulses, and as D / 4 for the others. On a very dull or thin deck
 * some longer difference may lie nearer still.
 *
 * At 1500 baud and on the PRIMO such an error changes the number of bits, so a detector that
 * enforces the framing could gain up to 3 dB more: 0 1 and 1 0 differ in four places. */
#include "tests/simulator/simulator.h"

#include <math.h>

static const struct {
    double distance; /* D / E */
    double chances_per_byte;
} CODES[SIM_SIGNAL_COUNT] = {
    [SIM_500] = {1, 8},  [SIM_500_MODEL3] = {1, 8}, [SIM_250] = {1, 8},
    [SIM_1500] = {4, 7}, [SIM_CGENIE] = {4, 8},     [SIM_PRIMO] = {4, 5},
};

double sim_theory_share(sim_signal signal, double db, size_t size)
{
    double deviations = sqrt(CODES[signal].distance * pow(10, db / 10) / 2);
    double error = erfc(deviations / sqrt(2)) / 2;
    return pow(1 - error, CODES[signal].chances_per_byte * (double)size);
}

double sim_limit_db(sim_signal signal)
{
    double db = 0;
    for (int halvings = 0; halvings < 20; halvings++) {
        double further = db + ldexp(16, -halvings);
        if (sim_theory_share(signal, further, SIM_FILE_SIZE) < 0.98)
            db = further;
    }
    return db;
}

double sim_own_db(sim_signal signal, double hiss_db)
{
    return hiss_db - sim_limit_db(SIM_500) + sim_limit_db(signal);
}
