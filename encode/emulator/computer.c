#include "encode/emulator/computer.h"

#include "formats/machine.h"

#include <string.h>

enum {
    PORT_TAPE = 0xFF,
    PORT_SOCKET = 0xFE, /* the HT's */
    PORT_MODEL3_CONTROL = 0xEC,
    PORT_MODEL3_INTERRUPTS = 0xE0,
    AT_DEVICES = 0x37E0, /* of a Model I's expansion box, which is absent */
    EDGE_INTERRUPTS = 0x03,
    TIMER_INTERRUPT = 0x04,
    TIMER_HZ = 30,
};

/* ---- The tape ---- */

static bool is_rolling(const ht_computer *computer)
{
    return computer->motor && computer->external == computer->external_deck;
}

static int64_t rolled_t(const ht_computer *computer)
{
    return computer->rolled_t +
           (is_rolling(computer) ? computer->cpu.t - computer->rolled_at_t : 0);
}

static void roll(ht_computer *computer)
{
    computer->rolled_t = rolled_t(computer);
    computer->rolled_at_t = computer->cpu.t;
    if (computer->rolled_t >= computer->cassette.next_t)
        ht_cassette_advance(&computer->cassette, computer->rolled_t);
}

static void set_motor(ht_computer *computer, bool on)
{
    if (on == computer->motor)
        return;
    computer->motor = on;
    computer->stops += !on;
    computer->cpu.until_t = 0;
}

void ht_computer_insert(ht_computer *computer, const ht_playback *playback, ht_error *error)
{
    ht_cassette_insert(&computer->cassette, playback, computer->clock_hz, computer->is_model3,
                       error);
    computer->rolled_t = 0;
    computer->rolled_at_t = computer->cpu.t;
}

double ht_computer_tape_s(const ht_computer *computer)
{
    return ht_cassette_seconds(&computer->cassette, rolled_t(computer));
}

/* ---- Ports ---- */

static unsigned pending_interrupts(const ht_computer *computer)
{
    unsigned timer = computer->cpu.t >= computer->next_tick_t ? TIMER_INTERRUPT : 0;
    return (computer->cassette.edges | timer) & computer->interrupt_mask;
}

static uint8_t read_model3_port(ht_computer *computer, uint8_t port)
{
    unsigned value = 0xFF;
    if (port == PORT_TAPE) {
        value = (unsigned)(computer->cassette.latch << 7 | computer->wide << 2 |
                           computer->motor << 1 | computer->cassette.sign);
        computer->cassette.edges = 0;
    } else if (port == PORT_MODEL3_INTERRUPTS) {
        value = ~pending_interrupts(computer);
    } else if (port == PORT_MODEL3_CONTROL) {
        int64_t period_t = (int64_t)computer->clock_hz / TIMER_HZ;
        computer->next_tick_t = (computer->cpu.t / period_t + 1) * period_t;
    }
    computer->cpu.interrupt = pending_interrupts(computer) != 0;
    return (uint8_t)value;
}

static uint8_t read_port(void *context, uint16_t address)
{
    ht_computer *computer = context;
    roll(computer);
    if (computer->is_model3)
        return read_model3_port(computer, (uint8_t)address);
    if ((uint8_t)address != PORT_TAPE)
        return 0xFF;
    return (uint8_t)(computer->cassette.latch << 7 | !computer->wide << 6 | 0x3F);
}

static void write_port(void *context, uint16_t address, uint8_t value)
{
    ht_computer *computer = context;
    uint8_t port = (uint8_t)address;
    roll(computer);
    if (port == PORT_TAPE) {
        computer->cassette.latch = computer->cassette.pulse && is_rolling(computer);
        if (computer->record)
            computer->record(computer->context, (double)computer->cpu.t / computer->clock_hz,
                             value & 3U);
    }
    if (computer->is_model3 && port == PORT_MODEL3_CONTROL) {
        set_motor(computer, value & 0x02);
        computer->wide = value & 0x04;
    } else if (computer->is_model3 && port == PORT_MODEL3_INTERRUPTS) {
        computer->interrupt_mask = value;
        computer->cpu.until_t = 0;
    } else if (!computer->is_model3 && port == PORT_TAPE) {
        set_motor(computer, value & 0x04);
        computer->wide = value & 0x08;
    } else if (!computer->is_model3 && port == PORT_SOCKET) {
        computer->external = value & 0x10;
    }
}

/* ---- Running ---- */

void ht_computer_power_on(ht_computer *computer, ht_machine machine, ht_bytes rom, unsigned ram_kib)
{
    memset(computer, 0, sizeof *computer);
    computer->clock_hz = ht_machine_get(machine)->clock_hz;
    computer->is_model3 = computer->caps_lock =
        machine == HT_MACHINE_MODEL3 || machine == HT_MACHINE_MODEL3_1500;
    computer->cpu = (ht_z80){.writable_from = HT_AT_SCREEN,
                             .writable_to = HT_AT_RAM + ram_kib * 1024,
                             .input = read_port,
                             .output = write_port};
    uint8_t *memory = computer->memory;
    memset(memory, 0xFF, sizeof computer->memory);
    memcpy(memory, rom.data, rom.size);
    if (!computer->is_model3)
        memset(memory + AT_DEVICES, 0xFF, HT_AT_KEYBOARD - AT_DEVICES);
    memset(memory + HT_AT_KEYBOARD, 0, HT_AT_SCREEN - HT_AT_KEYBOARD);
    memset(memory + HT_AT_SCREEN, ' ', HT_AT_RAM - HT_AT_SCREEN);
    /* RAM wakes up full of noise, so that bytes which never arrived cannot pass for zeros. */
    for (uint32_t address = HT_AT_RAM; address < computer->cpu.writable_to; address++)
        memory[address] = (uint8_t)(address * address * 2654435761U >> 24);
    ht_computer_insert(computer, NULL, NULL);
}

/* The Z80 can run on its own until its interrupt line may rise. */
static int64_t quiet_until_t(const ht_computer *computer, int64_t end_t)
{
    int64_t now_t = computer->cpu.t;
    if (computer->interrupt_mask & TIMER_INTERRUPT && computer->next_tick_t > now_t &&
        computer->next_tick_t < end_t)
        end_t = computer->next_tick_t;
    int64_t edge_in_t = computer->cassette.next_t - computer->rolled_t;
    if (computer->interrupt_mask & EDGE_INTERRUPTS && is_rolling(computer) &&
        edge_in_t < end_t - now_t)
        end_t = now_t + edge_in_t;
    return end_t;
}

void ht_computer_run(ht_computer *computer, double seconds)
{
    ht_z80 *cpu = &computer->cpu;
    cpu->memory = computer->memory; /* this may be a snapshot */
    cpu->context = computer;
    int64_t end_t = cpu->t + (int64_t)(seconds * computer->clock_hz);
    for (unsigned stops = computer->stops; cpu->t < end_t && computer->stops == stops;) {
        roll(computer);
        cpu->interrupt = pending_interrupts(computer) != 0;
        ht_z80_run(cpu, quiet_until_t(computer, end_t));
    }
}
