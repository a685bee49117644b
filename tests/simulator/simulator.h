/* The damage simulator: worn recordings of known files, made without the library's encoder.
 *
 *     true files -> ROM timing -> transport -> deck -> tape faults -> noise -> transfer
 *
 * Everything follows from a seed. A floor under the decoder is one line:
 *
 *     assert_true(sim_rescues(SIM_500, "hum", 4, 4));
 *     assert_int_equal(sim_trial(SIM_1500, &(sim_damage){.speed = 0.85, .hum = 2}, 7), SIM_EXACT);
 *
 * When memory runs out, the simulator aborts. */
#ifndef HTTAPE_SIMULATOR_H
#define HTTAPE_SIMULATOR_H

#include "decode/decode.h"
#include "decode/tuning.h"

typedef enum {
    SIM_500,
    SIM_500_MODEL3, /* narrower pulses and a short leader */
    SIM_250,
    SIM_1500,
    SIM_CGENIE,
    SIM_PRIMO,
    SIM_SIGNAL_COUNT,
} sim_signal;

const char *sim_signal_name(sim_signal signal);

/* ---- What can go wrong ---- */

typedef enum {
    SIM_PROGRAM, /* SYSTEM for even seeds, BASIC for odd ones */
    SIM_SYSTEM,
    SIM_BASIC,
    SIM_DATA, /* BASIC at 250 and 1500 baud, which carry no data */
} sim_kind;

typedef enum {
    SIM_DECK_ANY, /* one of the next four */
    SIM_DECK_HIFI,
    SIM_DECK_PORTABLE,
    SIM_DECK_ASKEW,
    SIM_DECK_DUBBED,
    SIM_DECK_MUFFLED,
    SIM_DECK_TINNY,
    SIM_DECK_BOOMY,
    SIM_DECK_NONE, /* a wire */
} sim_deck;

typedef enum {
    SIM_MONO,
    SIM_STEREO, /* dropouts and holes fall in different places on the two sides */
    SIM_STEREO_DEAD,
    SIM_STEREO_INVERTED,
    SIM_STEREO_DELAYED,
    SIM_STEREO_MUSIC, /* the other side holds something else */
    SIM_STEREO_OTHER, /* another program, which counts as a file of the tape */
} sim_channels;

/* What a sound card does with a buffer. */
typedef enum {
    SIM_BUFFER_REPEAT,
    SIM_BUFFER_INSERT, /* silence before it */
    SIM_BUFFER_ZERO,
    SIM_BUFFER_DROP,
} sim_buffer;

enum {
    SIM_FILE_SIZE = 600,
    SIM_LIMIT_DB = 16, /* the noise limit at 500 baud for such a file; see theory.c */
    SIM_FAIR_DB = 38,
    SIM_MAX_TAKES = 4,
    SIM_MAX_FILES = 64,
};

/* Zero is the default everywhere, and gives a fair tape. Levels are against the signal's peak. */
typedef struct {
    /* The writer. */
    sim_kind kind;
    size_t file_size;      /* roughly; SIM_FILE_SIZE */
    unsigned leader_bytes; /* the ROM's */
    unsigned pauses;       /* between bytes, each of up to pause_s */
    double pause_s;
    unsigned copies;      /* of the file, one after another; 1 */
    bool second_version;  /* follows under the same name, with one byte edited */
    unsigned other_files; /* follow at other levels and speeds, after music or speech */
    bool other_machines;  /* wrote those */

    /* The transport and the deck. */
    double speed;        /* 1 */
    double drift;        /* the change of speed from the file's start to its end */
    double wow, flutter; /* peak deviation; 0.3 % and 0.1 % */
    double spin_up_s;    /* the time constant of a motor that starts with the leader */
    double belt;         /* like wow, but of a belt that slips 1.5 to 4 times a second */
    double squeal;       /* and of tape that sticks 120 to 400 times a second */
    double snag;         /* the speed to which the tape slows, twice, for 150 to 400 ms */
    bool backwards;
    sim_deck deck;
    int polarity; /* 1 or -1; either */

    /* The tape. Counts are for each channel, copy and take, which are hit in different places. */
    double pumping_db;
    double print_through;
    unsigned dropouts; /* of dropout_s, or 20 to 60 ms */
    double dropout_s, dropout_db;
    unsigned holes; /* of hole_s, or 150 ms */
    double hole_s;
    double splice_s, repeat_s; /* a stretch is cut out, or heard twice */
    bool lost_start;           /* speech was recorded over the leader and the first bytes */
    bool cut_short;
    unsigned specks; /* of speck_s or up to thrice that, where the signal is gone */
    double speck_s;
    double chewed_db;  /* 60 creases of 4 to 12 ms within two seconds, up to this deep */
    double underneath; /* the level of an older program that was not erased */
    bool remains;      /* the rest of an older, longer program follows without a gap */
    bool same_flaws;   /* all takes have their dropouts, holes and specks in the same places */

    /* Noise. hiss_db is Ep/N0 at 500 baud; any other signal is put as far from its own limit. */
    double hiss_db;   /* SIM_FAIR_DB */
    double hiss_tilt; /* dB an octave, about 2 kHz */
    double hum, whine, rumble, speech, offset;
    double clicks_per_s;
    unsigned thumps;

    /* The transfer. */
    double echo, echo_s;  /* its level, and its delay or up to five times that */
    double room;          /* the energy of a room's reverberation, against the direct sound */
    bool only_second;     /* the room spares the first file */
    double loose_contact; /* the level drops to this every few seconds */
    double suppression;   /* a steady leader fades to this, as a voice call's software has it */
    unsigned buffers;     /* of buffer_s or up to 16 times that */
    sim_buffer buffer;
    double buffer_s;
    bool tight;      /* no silence before or after the signal */
    double overload; /* the gain into a clipping input */
    double rate_hz;  /* 44100 */
    unsigned bits;   /* unquantised */
    bool mp3;        /* at about 64 kbit/s a channel */
    sim_channels channels;
    unsigned takes; /* on different decks, at different speeds; 1 */
} sim_damage;

typedef struct {
    const char *name;
    sim_damage damage;
    bool hopeless; /* past rescue: it counts only for honesty */
} sim_case;

const sim_case *sim_case_at(size_t index);     /* NULL past the last one */
const sim_damage *sim_named(const char *name); /* aborts on an unknown name */
sim_damage sim_mixture(uint64_t seed);         /* several kinds at once, drawn by chance */

/* ---- Recordings ---- */

typedef struct {
    float *samples; /* interleaved */
    size_t frames;
    unsigned channels;
    double rate_hz;
} sim_audio;

typedef struct {
    sim_signal signal;
    sim_kind kind;
    ht_buffer bytes; /* as ht_file_bytes should give them */
} sim_file;

typedef struct {
    sim_file files[SIM_MAX_FILES];
    size_t file_count;
    sim_audio takes[SIM_MAX_TAKES];
    size_t take_count;
    /* About the first copy of the first file in the first take. */
    double *bit_s; /* when each bit begins, before any splice or repeat */
    bool *touched; /* for each byte: whether a dropout, hole or cut reaches it */
} sim_recording;

sim_recording sim_record(sim_signal signal, const sim_damage *damage, uint64_t seed);
/* The same with given files, which are copied. */
sim_recording sim_record_files(const sim_file *files, size_t count, const sim_damage *damage,
                               uint64_t seed);
void sim_recording_free(sim_recording *recording);

typedef enum {
    SIM_NOISE,
    SIM_MUSIC,
    SIM_SPEECH,
    SIM_LEADER, /* at 500 baud */
    /* A leader and random bytes from other computers. */
    SIM_SPECTRUM,
    SIM_COMMODORE,
    SIM_COCO,
    SIM_KANSAS,
    SIM_TURBO, /* a loader's own code, which no computer's ROM writes */
} sim_sound;

/* Mono sound that holds no file. */
sim_audio sim_sound_create(sim_sound sound, double seconds, double rate_hz, uint64_t seed);
void sim_audio_free(sim_audio *audio);
/* `format` is libsndfile's. Returns false if the file cannot be written. */
bool sim_audio_save(const sim_audio *audio, const char *path, int format);

/* ---- Trials ---- */

typedef enum {
    SIM_EXACT,   /* every file is right, and all was called sound */
    SIM_DOUBTED, /* every file is right, but something was not called sound */
    SIM_LOST,    /* a file is wrong or missing, and the decoder said so */
    SIM_SILENT,  /* a wrong file was called sound, or one is missing and nothing says so */
    SIM_OUTCOME_COUNT,
} sim_outcome;

typedef struct {
    unsigned count[SIM_OUTCOME_COUNT];
} sim_tally;

const char *sim_outcome_name(sim_outcome outcome);

/* Decodes all takes. If `tape` is given, it receives the result, which the caller destroys. */
sim_outcome sim_decode(const sim_recording *recording, const ht_decode_options *options,
                       ht_tape **tape);
sim_outcome sim_decode_tuned(const sim_recording *recording, const ht_decode_options *options,
                             const ht_tuning *tuning, ht_tape **tape);
bool sim_is_true_file(const sim_recording *recording, const ht_file *file);
bool sim_all_found(const sim_recording *recording, const ht_tape *tape);
sim_outcome sim_trial(sim_signal signal, const sim_damage *damage, uint64_t seed);
sim_tally sim_trials(sim_signal signal, const sim_damage *damage, uint64_t seed, unsigned trials);

/* Whether at least `floor` of `trials` tapes of a named case are exact, and none is silent. If
 * not, it prints each seed's outcome. */
bool sim_rescues(sim_signal signal, const char *name, unsigned floor, unsigned trials);

/* ---- Theory ---- */

/* The share of files of `size` bytes that an ideal detector reads at `db` of E/N0. */
double sim_theory_share(sim_signal signal, double db, size_t size);
/* The E/N0 at which that is 98 % for files of SIM_FILE_SIZE bytes. */
double sim_limit_db(sim_signal signal);
/* The signal's own E/N0 at a given sim_damage.hiss_db. */
double sim_own_db(sim_signal signal, double hiss_db);

#endif
