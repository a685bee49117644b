/* The tapes of other computers: square cycles, whose lengths in microseconds carry the bits. */
#include "tests/simulator/parts.h"

typedef struct {
    sim_script script;
    double now_s;
} pen;

static void cycles(pen *p, double microseconds, unsigned count)
{
    for (unsigned half = 0; half < 2 * count; half++) {
        if (p->script.count % 4096 == 0)
            p->script.edges = sim_resize(p->script.edges, p->script.count + 4097, sizeof(sim_edge));
        p->script.edges[p->script.count++] = (sim_edge){p->now_s, half % 2 ? -1 : 1, false};
        p->now_s += microseconds * 0.5e-6;
    }
}

static void write_bit(pen *p, sim_sound computer, bool bit)
{
    if (computer == SIM_SPECTRUM) {
        cycles(p, bit ? 977 : 489, 1);
    } else if (computer == SIM_COMMODORE) {
        cycles(p, bit ? 528 : 384, 1);
        cycles(p, bit ? 384 : 528, 1);
    } else if (computer == SIM_COCO) {
        cycles(p, bit ? 455 : 850, 1);
    } else if (computer == SIM_KANSAS) {
        cycles(p, bit ? 417 : 833, bit ? 2 : 1);
    } else {
        cycles(p, bit ? 440 : 290, 1);
    }
}

static void write_byte(pen *p, sim_sound computer, unsigned byte)
{
    if (computer == SIM_COMMODORE) {
        cycles(p, 696, 1);
        cycles(p, 528, 1);
    } else if (computer == SIM_KANSAS) {
        write_bit(p, computer, false);
    }
    for (int i = 0; i < 8; i++)
        write_bit(p, computer, byte >> i & 1);
    if (computer == SIM_COMMODORE || computer == SIM_KANSAS) /* a parity or stop bit */
        write_bit(p, computer, computer == SIM_KANSAS || !__builtin_parity(byte));
}

sim_script sim_script_foreign(sim_sound computer, double seconds, sim_dice *dice)
{
    static const double PILOT_US[] = {
        [SIM_SPECTRUM] = 1239, [SIM_COMMODORE] = 384, [SIM_KANSAS] = 417};
    pen p = {.now_s = 0.01};
    while (p.now_s < seconds / 3) {
        if (computer == SIM_COCO || computer == SIM_TURBO)
            write_byte(&p, computer, computer == SIM_COCO ? 0x55 : 0x02);
        else
            cycles(&p, PILOT_US[computer], 1);
    }
    if (computer == SIM_SPECTRUM)
        cycles(&p, 400, 1);
    if (computer == SIM_COCO)
        write_byte(&p, computer, 0x3C);
    while (p.now_s < seconds - 0.05)
        write_byte(&p, computer, (unsigned)sim_below(dice, 256));
    p.script.edges = sim_resize(p.script.edges, p.script.count + 1, sizeof(sim_edge));
    p.script.edges[p.script.count++] = (sim_edge){p.now_s, 0, false};
    return p.script;
}
