#include "decode/judge/advice.h"

#include "decode/judge/cause.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

enum {
    TIMES_SAID = 4
};

#define SECOND_COPY "look for a second copy"

/* The codes are part of the interface. */
static const struct {
    const char *code, *cause, *remedy;
} ADVICE[HT_CAUSE_COUNT] = {
    [HT_CAUSE_CLIPPED] = {"clipped", "clipped", "record quieter"},
    [HT_CAUSE_FAINT] = {"faint", "very faint", "record louder"},
    [HT_CAUSE_SUPPRESSION] = {"noise-suppression",
                              "the computer's noise suppression fades the signal",
                              "turn off all sound enhancements for the input"},
    [HT_CAUSE_ECHO] = {"echo", "an echo, as from a microphone",
                       "use a cable, and turn off any monitoring of the input"},
    [HT_CAUSE_UNDERNEATH] = {"old-recording", "an older recording lies underneath",
                             "try the other channel, or another deck"},
    [HT_CAUSE_BELT] = {"belt", "the speed shakes",
                       "the deck needs a new belt or a clean pinch roller; use another deck"},
    [HT_CAUSE_NOISE] = {"noise", "noisy",
                        "clean the head, set the azimuth for the brightest sound, then play it "
                        "again and use --takes"},
    [HT_CAUSE_BUFFERS] = {"buffers", "the sound card lost or repeated samples",
                          "the tape is not at fault; close other programs while you record"},
    [HT_CAUSE_SPLICE] =
        {"splice", "a piece is cut out or heard twice",
         "if the tape has no splice there, record it again; otherwise " SECOND_COPY},
    [HT_CAUSE_STRETCHED] = {"stretched", "the tape is stretched or catches",
                            "wind it through once, and check that the reels turn freely"},
    [HT_CAUSE_FLAW] = {"tape-flaw", "a flaw in the tape",
                       SECOND_COPY
                       "; one more take (--takes) helps only if it is dust, or on another deck"},
    [HT_CAUSE_CLICKS] =
        {"clicks", "clicks",
         "run the deck on batteries, away from motors and switches; play it again and use --takes"},
    [HT_CAUSE_LATE_START] = {"late-start", "the recording begins inside this file",
                             "start it earlier"},
    [HT_CAUSE_LOST_START] = {"lost-start", "its start is erased or recorded over", SECOND_COPY},
    [HT_CAUSE_EARLY_END] = {"early-end", "the recording ends inside this file",
                            "record for longer"},
    [HT_CAUSE_LOST_END] = {"lost-end", "the signal stops",
                           "if the tape is not cut or recorded over there, play it again and use "
                           "--takes; otherwise " SECOND_COPY},
    [HT_CAUSE_BACKWARDS] = {"backwards", "it is heard backwards",
                            "the tape is twisted, or this is the other side's track"},
    [HT_CAUSE_MALFORMED] = {"malformed", "the signal is good, so the file was saved this way",
                            "playing it again will not help; " SECOND_COPY},
};

static void write_times(const ht_finding *finding, char *text, size_t size)
{
    size_t used = 0;
    *text = '\0';
    for (size_t i = 0; i < finding->count && i < TIMES_SAID; i++) {
        const long tenths = lround(finding->seconds[i] * 10);
        used += (size_t)snprintf(text + used, size - used, "%s %ld:%02ld.%ld", i ? "," : " at",
                                 tenths / 600, tenths / 10 % 60, tenths % 10);
    }
    if (finding->count > TIMES_SAID)
        snprintf(text + used, size - used, " and %zu more", finding->count - TIMES_SAID);
}

bool ht_advise(ht_file *file, const ht_copy *copy, const ht_survey *survey)
{
    if (file->total == 0)
        return true;
    const ht_diagnosis found = ht_diagnose(file, copy, survey);
    for (int kind = 0; kind < HT_CAUSE_COUNT; kind++) {
        const ht_finding *finding = &found.of[kind];
        if (!finding->found)
            continue;
        char times[128];
        write_times(finding, times, sizeof times);
        if (kind == HT_CAUSE_NOISE)
            snprintf(times, sizeof times, " (%.0f dB, where %.0f would do)", found.signal_db,
                     fmax(ceil(HT_NOISY_DB), found.signal_db + 3));
        ht_advice_entry entry = {
            .place_count = finding->count < HT_ADVICE_PLACES ? finding->count : HT_ADVICE_PLACES};
        snprintf(entry.code, sizeof entry.code, "%s", ADVICE[kind].code);
        memcpy(entry.seconds, finding->seconds, sizeof entry.seconds);
        snprintf(entry.text, sizeof entry.text, "%s%s: %s", ADVICE[kind].cause, times,
                 ADVICE[kind].remedy);
        if (!ht_file_add_advice(file, &entry))
            return false;
    }
    return true;
}
