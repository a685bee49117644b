/* Seeded chance, the same on every platform. The generator is SplitMix64. */
#include "tests/simulator/parts.h"

#include <math.h>

static uint64_t roll(sim_dice *dice)
{
    uint64_t z = dice->state += 0x9E3779B97F4A7C15U;
    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9U;
    z = (z ^ z >> 27) * 0x94D049BB133111EBU;
    return z ^ z >> 31;
}

sim_dice sim_dice_for(uint64_t seed, const char *purpose, uint64_t index)
{
    sim_dice dice = {seed};
    for (; *purpose; purpose++)
        dice.state = roll(&dice) ^ (uint8_t)*purpose;
    dice.state = roll(&dice) ^ index;
    return (sim_dice){roll(&dice)};
}

size_t sim_below(sim_dice *dice, size_t bound)
{
    return (size_t)(roll(dice) % bound);
}

double sim_between(sim_dice *dice, double low, double high)
{
    return low + (high - low) * (double)(roll(dice) >> 11) * 0x1p-53;
}

/* The polar method. Its tails are true, and they are what makes bit errors. */
void sim_add_gaussian(sim_dice *dice, float *samples, size_t count, double deviation)
{
    for (size_t i = 0; i < count;) {
        uint64_t bits = roll(dice);
        float x = (float)(int32_t)(uint32_t)bits * 0x1p-31F;
        float y = (float)(int32_t)(uint32_t)(bits >> 32) * 0x1p-31F;
        float square = x * x + y * y;
        if (square >= 1 || square == 0)
            continue;
        float scale = (float)deviation * sqrtf(-2 * logf(square) / square);
        samples[i++] += x * scale;
        if (i < count)
            samples[i++] += y * scale;
    }
}
