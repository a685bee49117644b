#include "encode/emulator/computer.h"

enum {
    PORT_TAPE = 0xFF,
    PORT_SOCKET = 0xFE, /* the HT's */
    PORT_MODEL3_CONTROL = 0xEC,
    PORT_MODEL3_INTERRUPTS = 0xE0,
    MODEL3_TIMER_HZ = 30,
    PRIMO_PORTS = 0x40, /* all below it are one port, but for the key that each shows */
};

static void write_tape(ht_computer *computer, unsigned level)
{
    computer->cassette.latch = computer->cassette.pulse && ht_computer_is_rolling(computer);
    if (computer->record)
        computer->record(computer->context, (double)computer->cpu.t / computer->clock_hz, level);
}

/* ---- The HT and the Model I ---- */

static uint8_t read_model1(void *context, uint16_t port)
{
    ht_computer *computer = context;
    ht_computer_roll(computer);
    if ((uint8_t)port != PORT_TAPE)
        return 0xFF;
    return (uint8_t)(computer->cassette.latch << 7 | !computer->wide << 6 | 0x3F);
}

static void write_model1(void *context, uint16_t port, uint8_t value)
{
    ht_computer *computer = context;
    ht_computer_roll(computer);
    if ((uint8_t)port == PORT_TAPE) {
        write_tape(computer, value & 3U);
        ht_computer_set_motor(computer, value & 0x04);
        computer->wide = value & 0x08;
    } else if ((uint8_t)port == PORT_SOCKET) {
        computer->external = value & 0x10;
    }
}

const ht_board HT_BOARD_MODEL1 = {read_model1,
                                  write_model1,
                                  HT_INPUT_PULSES,
                                  .keyboard = HT_AT_KEYBOARD,
                                  .screen = HT_AT_SCREEN,
                                  .columns = 64,
                                  .lines = 16,
                                  .warning = 0x3C3E,
                                  .first_ram = HT_AT_SCREEN,
                                  .most_ram_kib = 48};

/* ---- The Model III ---- */

static uint8_t read_model3(void *context, uint16_t port)
{
    ht_computer *computer = context;
    ht_computer_roll(computer);
    unsigned value = 0xFF;
    if ((uint8_t)port == PORT_TAPE) {
        value = (unsigned)(computer->cassette.latch << 7 | computer->wide << 2 |
                           computer->motor << 1 | computer->cassette.sign);
        computer->cassette.edges = 0;
    } else if ((uint8_t)port == PORT_MODEL3_INTERRUPTS) {
        value = ~ht_computer_interrupts(computer);
    } else if ((uint8_t)port == PORT_MODEL3_CONTROL) {
        int64_t period_t = (int64_t)computer->clock_hz / MODEL3_TIMER_HZ;
        computer->next_tick_t = (computer->cpu.t / period_t + 1) * period_t;
    }
    computer->cpu.interrupt = ht_computer_interrupts(computer) != 0;
    return (uint8_t)value;
}

static void write_model3(void *context, uint16_t port, uint8_t value)
{
    ht_computer *computer = context;
    ht_computer_roll(computer);
    if ((uint8_t)port == PORT_TAPE) {
        write_tape(computer, value & 3U);
    } else if ((uint8_t)port == PORT_MODEL3_CONTROL) {
        ht_computer_set_motor(computer, value & 0x02);
        computer->wide = value & 0x04;
    } else if ((uint8_t)port == PORT_MODEL3_INTERRUPTS) {
        computer->interrupt_mask = value;
        computer->cpu.until_t = 0;
    }
}

const ht_board HT_BOARD_MODEL3 = {read_model3,
                                  write_model3,
                                  HT_INPUT_BOTH,
                                  .keyboard = HT_AT_KEYBOARD,
                                  .screen = HT_AT_SCREEN,
                                  .columns = 64,
                                  .lines = 16,
                                  .warning = 0x3C3E,
                                  .first_ram = HT_AT_SCREEN,
                                  .most_ram_kib = 48};

/* ---- The Colour Genie. Its video controller and sound chip are left out. ---- */

static uint8_t read_cgenie(void *context, uint16_t port)
{
    ht_computer *computer = context;
    if ((uint8_t)port != PORT_TAPE)
        return 0xFF;
    computer->polled_t = computer->cpu.t;
    ht_computer_set_motor(computer, true);
    ht_computer_roll(computer);
    return computer->cassette.sign;
}

static void write_cgenie(void *context, uint16_t port, uint8_t value)
{
    if ((uint8_t)port == PORT_TAPE)
        write_tape(context, value & 1 ? 1 : 2);
}

const ht_board HT_BOARD_CGENIE = {
    read_cgenie,        write_cgenie,           HT_INPUT_SIGN,        .has_no_motor = true,
    .keyboard = 0xF800, .screen = 0x4400,       .columns = 40,        .lines = 25,
    .warning = 0x4426,  .first_ram = HT_AT_RAM, .video_from = 0xF000, .video_to = 0xF800,
    .most_ram_kib = 32};

/* ---- The PRIMO ---- */

static uint8_t read_primo(void *context, uint16_t address)
{
    enum {
        BLANKING_T = 19000 /* of each frame */
    };
    ht_computer *computer = context;
    const unsigned port = address & 0xFF;
    if (port >= PRIMO_PORTS)
        return port < 2 * PRIMO_PORTS ? 0x05 : 0xFF; /* two joysticks at rest */
    ht_computer_roll(computer);
    computer->key_polls += port == HT_PRIMO_ENTER;
    const bool is_blanking = computer->next_tick_t - computer->cpu.t < BLANKING_T;
    return (uint8_t)(is_blanking << 5 | !computer->cassette.sign << 2 |
                     (int)(computer->keys >> port & 1));
}

static void write_primo(void *context, uint16_t port, uint8_t value)
{
    ht_computer *computer = context;
    if ((port & 0xFF) >= PRIMO_PORTS)
        return;
    const unsigned below_top = HT_PRIMO_SCREEN_SIZE + (value & 0x08 ? 0 : 0x2000U);
    computer->screen = (uint16_t)(computer->cpu.writable_to - below_top);
    computer->ticks_by_nmi = value & 0x80;
    ht_computer_set_motor(computer, !(value & 0x04));
}

const ht_board HT_BOARD_PRIMO = {
    read_primo,        write_primo, HT_INPUT_BIASED_SIGN, .warning = 0x405D, .first_ram = HT_AT_RAM,
    .most_ram_kib = 48};

const ht_board *ht_board_of(ht_machine machine)
{
    if (machine == HT_MACHINE_MODEL3 || machine == HT_MACHINE_MODEL3_1500)
        return &HT_BOARD_MODEL3;
    if (machine == HT_MACHINE_CGENIE)
        return &HT_BOARD_CGENIE;
    return machine == HT_MACHINE_PRIMO ? &HT_BOARD_PRIMO : &HT_BOARD_MODEL1;
}
