#include "tools/base/sha256.h"

#include <math.h>
#include <stdint.h>
#include <string.h>

enum {
    BLOCK = 64,
    ROUNDS = 64
};

struct state {
    uint32_t sums[8], constants[ROUNDS];
};

static uint32_t fraction_of(double root)
{
    return (uint32_t)ldexp(root - floor(root), 32);
}

/* The standard takes both from the roots of the first primes. */
static void start(struct state *s)
{
    for (int number = 2, count = 0; count < ROUNDS; number++) {
        int factor = 2;
        while (number % factor != 0)
            factor++;
        if (factor == number && count < 8)
            s->sums[count] = fraction_of(sqrt(number));
        if (factor == number)
            s->constants[count++] = fraction_of(cbrt(number));
    }
}

static uint32_t turn(uint32_t x, int bits)
{
    return x >> bits | x << (32 - bits);
}

static void add_block(struct state *s, const uint8_t *block)
{
    uint32_t w[ROUNDS];
    for (int i = 0; i < 16; i++, block += 4)
        w[i] = (uint32_t)block[0] << 24 | (uint32_t)block[1] << 16 | (uint32_t)block[2] << 8 |
               block[3];
    for (int i = 16; i < ROUNDS; i++)
        w[i] = w[i - 16] + (turn(w[i - 15], 7) ^ turn(w[i - 15], 18) ^ w[i - 15] >> 3) + w[i - 7] +
               (turn(w[i - 2], 17) ^ turn(w[i - 2], 19) ^ w[i - 2] >> 10);
    uint32_t a = s->sums[0], b = s->sums[1], c = s->sums[2], d = s->sums[3];
    uint32_t e = s->sums[4], f = s->sums[5], g = s->sums[6], h = s->sums[7];
#pragma GCC unroll 8
    for (int i = 0; i < ROUNDS; i++) {
        const uint32_t first = h + (turn(e, 6) ^ turn(e, 11) ^ turn(e, 25)) + ((e & f) ^ (~e & g)) +
                               s->constants[i] + w[i];
        const uint32_t second =
            (turn(a, 2) ^ turn(a, 13) ^ turn(a, 22)) + ((a & b) ^ (a & c) ^ (b & c));
        h = g, g = f, f = e, e = d + first;
        d = c, c = b, b = a, a = first + second;
    }
    const uint32_t added[] = {a, b, c, d, e, f, g, h};
    for (int i = 0; i < 8; i++)
        s->sums[i] += added[i];
}

bool sha256_of(FILE *stream, bool (*gives_up)(void), struct digest *digest)
{
    enum {
        AT_ONCE = 256 * BLOCK
    };
    struct state s;
    uint8_t bytes[AT_ONCE + 2 * BLOCK];
    uint64_t total = 0;
    start(&s);
    for (bool ends = false; !ends;) {
        if (gives_up && gives_up())
            return false;
        size_t size = fread(bytes, 1, AT_ONCE, stream);
        total += size;
        if ((ends = size < AT_ONCE)) {
            memset(bytes + size, 0, 2 * BLOCK);
            bytes[size] = 0x80;
            size = (size + 8) / BLOCK * BLOCK + BLOCK;
            for (size_t i = 0; i < 8; i++)
                bytes[size - 1 - i] = (uint8_t)(8 * total >> 8 * i);
        }
        for (size_t at = 0; at < size; at += BLOCK)
            add_block(&s, bytes + at);
    }
    for (int i = 0; i < 8; i++)
        snprintf(digest->text + 8 * i, 9, "%08lx", (unsigned long)s.sums[i]);
    return !ferror(stream);
}
