#include "encode/emulator/computer.h"

#include "formats/machine.h"

#include <string.h>

static const double UNHEEDED_S = 0.02; /* a machine without a motor has stopped listening */
static const double GLANCE_S = 0.01;
static const double PRIMO_FRAME_HZ = 50;

enum {
    AT_DEVICES = 0x37E0 /* of a Model I's expansion box, which is absent */
};

/* ---- The tape ---- */

bool ht_computer_is_rolling(const ht_computer *computer)
{
    return computer->motor && computer->external == computer->external_deck;
}

static int64_t rolled_t(const ht_computer *computer)
{
    return computer->rolled_t +
           (ht_computer_is_rolling(computer) ? computer->cpu.t - computer->rolled_at_t : 0);
}

void ht_computer_roll(ht_computer *computer)
{
    computer->rolled_t = rolled_t(computer);
    computer->rolled_at_t = computer->cpu.t;
    if (computer->rolled_t >= computer->cassette.next_t)
        ht_cassette_advance(&computer->cassette, computer->rolled_t);
}

void ht_computer_set_motor(ht_computer *computer, bool on)
{
    if (on == computer->motor)
        return;
    ht_computer_roll(computer);
    computer->motor = on;
    computer->stops += !on;
    computer->cpu.until_t = 0;
}

void ht_computer_insert(ht_computer *computer, const ht_playback *playback, ht_error *error)
{
    ht_cassette_insert(&computer->cassette, playback, computer->clock_hz, computer->board->circuit,
                       error);
    computer->rolled_t = 0;
    computer->rolled_at_t = computer->cpu.t;
}

double ht_computer_tape_s(const ht_computer *computer)
{
    return ht_cassette_seconds(&computer->cassette, rolled_t(computer));
}

/* ---- Running ---- */

void ht_computer_power_on(ht_computer *computer, ht_machine machine, ht_bytes rom, unsigned ram_kib)
{
    memset(computer, 0, sizeof *computer);
    computer->clock_hz = ht_machine_get(machine)->clock_hz;
    const ht_board *board = computer->board = ht_board_of(machine);
    const uint32_t top =
        HT_AT_RAM + 1024 * (ram_kib < board->most_ram_kib ? ram_kib : board->most_ram_kib);
    computer->caps_lock = board == &HT_BOARD_MODEL3;
    computer->screen = board->screen ? board->screen : (uint16_t)(top - HT_PRIMO_SCREEN_SIZE);
    computer->cpu = (ht_z80){.writable_from = board->first_ram,
                             .writable_to = top,
                             .also_writable_from = board->video_from,
                             .also_writable_to = board->video_to,
                             .input = board->input,
                             .output = board->output};
    uint8_t *memory = computer->memory;
    memset(memory, 0xFF, sizeof computer->memory);
    memcpy(memory, rom.data, rom.size);
    if (board == &HT_BOARD_MODEL1)
        memset(memory + AT_DEVICES, 0xFF, HT_AT_KEYBOARD - AT_DEVICES);
    if (board->keyboard)
        memset(memory + board->keyboard, 0, HT_KEYBOARD_SIZE);
    /* RAM wakes up full of noise, so that bytes which never arrived cannot pass for zeros. */
    for (uint32_t address = HT_AT_RAM; address < computer->cpu.writable_to; address++)
        memory[address] = (uint8_t)(address * address * 2654435761U >> 24);
    memset(memory + board->screen, ' ', (size_t)board->columns * board->lines);
    ht_computer_insert(computer, NULL, NULL);
}

unsigned ht_computer_interrupts(const ht_computer *computer)
{
    unsigned timer = computer->cpu.t >= computer->next_tick_t ? HT_TIMER_INTERRUPT : 0;
    return (computer->cassette.edges | timer) & computer->interrupt_mask;
}

/* What happens with time alone, and not at a port. */
static void keep_time(ht_computer *computer)
{
    const int64_t now_t = computer->cpu.t, frame_t = (int64_t)(computer->clock_hz / PRIMO_FRAME_HZ);
    if (computer->board->has_no_motor &&
        (double)(now_t - computer->polled_t) > UNHEEDED_S * computer->clock_hz)
        ht_computer_set_motor(computer, false);
    if (computer->board == &HT_BOARD_PRIMO && now_t >= computer->next_tick_t) {
        computer->next_tick_t = (now_t / frame_t + 1) * frame_t;
        if (computer->ticks_by_nmi)
            ht_z80_nmi(&computer->cpu);
    }
}

/* The Z80 can run on its own until its interrupt line may rise. */
static int64_t quiet_until_t(const ht_computer *computer, int64_t end_t)
{
    int64_t now_t = computer->cpu.t;
    const int64_t glance_t = (int64_t)(GLANCE_S * computer->clock_hz);
    if (computer->board->has_no_motor && end_t - now_t > glance_t)
        end_t = now_t + glance_t;
    if (computer->next_tick_t > now_t && computer->next_tick_t < end_t)
        end_t = computer->next_tick_t;
    int64_t edge_in_t = computer->cassette.next_t - computer->rolled_t;
    if (computer->interrupt_mask & HT_EDGE_INTERRUPTS && ht_computer_is_rolling(computer) &&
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
        ht_computer_roll(computer);
        cpu->interrupt = ht_computer_interrupts(computer) != 0;
        ht_z80_run(cpu, quiet_until_t(computer, end_t));
        keep_time(computer);
    }
}
