#include "decode/audio/identify.h"

#include "formats/names.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

typedef struct {
    const char *name;
    const char *pattern; /* '?' is any byte, '_' is 00 */
    bool foreign;
} signature;

static const signature SIGNATURES[] = {
    {"WAV", "RIFF????WAVE", false},
    {"WAV", "RIFX????WAVE", false},
    {"RF64", "RF64????WAVE", false},
    {"RF64", "BW64????WAVE", false},
    {"Wave64", "riff\x2E\x91\xCF\x11", false},
    {"AIFF", "FORM????AIF", false},
    {"IFF", "FORM????8SVX", false},
    {"IFF", "FORM????16SV", false},
    {"AU", ".snd_", false},
    {"AU", "dns.???_", false},
    {"FLAC", "fLaC?_", false},
    {"Ogg", "OggS_", false},
    {"MP3", "ID3\x02_", false},
    {"MP3", "ID3\x03_", false},
    {"MP3", "ID3\x04_", false},
    {"CAF", "caff_", false},
    {"VOC", "Creative Voice File\x1A", false},
    {"NIST", "NIST?1A\n", false},
    {"PAF", " paf_", false},
    {"PAF", "fap _", false},
    {"IRCAM", "\x64\xA3?_", false},
    {"PVF", "PVF1\n", false},
    {"AVR", "2BIT??????????_", false},
    {"XI", "Extended Instrument: ", false},
    {"Psion", "ALawSoundFile**", false},
    {"MATLAB", "MATLAB 5.0 MAT-file", false},
    {"M4A or MP4", "__??ftyp", true},
    {"QuickTime", "_???moov", true},
    {"QuickTime", "___\x08wide", true},
    {"Matroska or WebM", "\x1A\x45\xDF\xA3", true},
    {"WMA", "\x30\x26\xB2\x75\x8E\x66\xCF\x11", true},
    {"AVI", "RIFF????AVI ", true},
    {"AMR", "#!AMR", true},
    {"Monkey's Audio", "MAC ?\x0F", true},
    {"WavPack", "wvpk???_", true},
    {"True Audio", "TTA1?_", true},
    {"Musepack", "MPCKSH", true},
    {"DSD", "DSD \x1C_", true},
    {"DSD", "FRM8_", true},
    {"RealAudio", ".RMF_", true},
    {"RealAudio", ".ra\xFD", true},
    {"Flash video", "FLV\x01", true},
    {"MPEG video", "__\x01\xBA", true},
    {"OpenMG", "ea3\x03_", true},
};

/* Types whose first bytes say too little, as `pattern` the extension. */
static const signature EXTENSIONS[] = {
    {"MATLAB", ".mat", false},   {"HTK", ".htk", false},       {"MIDI sample", ".sds", false},
    {"MPC 2000", ".snd", false}, {"AC-3", ".ac3", true},       {"DTS", ".dts", true},
    {"MPEG video", ".ts", true}, {"MPEG video", ".mts", true},
};

static bool matches(ht_bytes head, const char *pattern)
{
    size_t length = strlen(pattern);
    for (size_t i = 0; i < length && i < head.size; i++)
        if (pattern[i] != '?' && head.data[i] != (pattern[i] == '_' ? 0 : (uint8_t)pattern[i]))
            return false;
    return head.size >= length;
}

/* ---- MPEG audio and AAC: no signature, but frames that each say where the next begins ---- */

enum {
    FRAME_HEADER_SIZE = 6,
    MIN_FRAMES = 3,
    ID3V1_SIZE = 128,
};

static size_t mpeg_frame_size(const uint8_t *header)
{
    static const uint16_t KBIT[5][15] = {
        {0, 32, 64, 96, 128, 160, 192, 224, 256, 288, 320, 352, 384, 416, 448}, /* 1, layer I */
        {0, 32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384},    /* 1, II */
        {0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320},     /* 1, III */
        {0, 32, 48, 56, 64, 80, 96, 112, 128, 144, 160, 176, 192, 224, 256},    /* 2, I */
        {0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160},         /* 2, II and III */
    };
    static const size_t RATE_HZ[] = {44100, 48000, 32000};
    static const size_t RATE_DIVISOR[] = {4, 0, 2, 1};
    size_t divisor = RATE_DIVISOR[header[1] >> 3 & 3];
    unsigned layer = 4 - (header[1] >> 1 & 3U);
    unsigned bit_rate = header[2] >> 4;
    unsigned rate = header[2] >> 2 & 3U;
    size_t padding = header[2] >> 1 & 1U;
    if (header[0] != 0xFF || header[1] < 0xE0 || !divisor || layer == 4 || bit_rate == 0 ||
        bit_rate == 15 || rate == 3)
        return 0;
    size_t row = divisor == 1 ? layer - 1 : 3 + (size_t)(layer > 1);
    size_t bits_per_s = (size_t)KBIT[row][bit_rate] * 1000;
    size_t rate_hz = RATE_HZ[rate] / divisor;
    if (layer == 1)
        return (12 * bits_per_s / rate_hz + padding) * 4;
    return (layer == 3 && divisor > 1 ? 72 : 144) * bits_per_s / rate_hz + padding;
}

static size_t aac_frame_size(const uint8_t *header)
{
    if (header[0] != 0xFF || (header[1] & 0xF6) != 0xF0)
        return 0;
    return (size_t)(header[3] & 3) << 11 | (size_t)header[4] << 3 | header[5] >> 5;
}

/* Whether frames of one kind follow each other from `start` to the end of the head. */
static bool frames_chain(ht_bytes head, size_t start, size_t (*frame_size)(const uint8_t *))
{
    size_t count = 0;
    size_t at = start;
    for (; at + FRAME_HEADER_SIZE <= head.size; count++) {
        size_t size = frame_size(head.data + at);
        if (size < FRAME_HEADER_SIZE || (head.data[at + 1] ^ head.data[start + 1]) & 0xFE)
            return count >= MIN_FRAMES && head.size - at <= ID3V1_SIZE && head.data[at] == 'T';
        at += size;
    }
    return count >= MIN_FRAMES;
}

static ht_sound_type identify_frames(ht_bytes head)
{
    if (frames_chain(head, 0, aac_frame_size))
        return (ht_sound_type){"AAC", true, 0};
    /* An MP3 that was cut with a byte tool begins in mid-frame. A table in a program can look
     * like frames too, but it repeats itself within them. */
    for (size_t start = 0; start < head.size / 3; start++) {
        const uint8_t *first = head.data + start;
        if (frames_chain(head, start, mpeg_frame_size) && memcmp(first, first + 12, 2) != 0)
            return (ht_sound_type){"MP3", false, start};
    }
    return (ht_sound_type){0};
}

static const char *extension_of(const char *path)
{
    const char *dot = strrchr(path, '.');
    return dot && dot != path && !strchr(dot, '/') ? dot : path + strlen(path);
}

ht_sound_type ht_sound_identify(ht_bytes head, const char *path)
{
    for (size_t i = 0; i < HT_COUNT(SIGNATURES); i++)
        if (matches(head, SIGNATURES[i].pattern))
            return (ht_sound_type){SIGNATURES[i].name, SIGNATURES[i].foreign, 0};
    for (size_t i = 0; i < HT_COUNT(EXTENSIONS); i++)
        if (strcasecmp(extension_of(path), EXTENSIONS[i].pattern) == 0)
            return (ht_sound_type){EXTENSIONS[i].name, EXTENSIONS[i].foreign, 0};
    return identify_frames(head);
}

/* ---- The way out ---- */

enum {
    MAX_QUOTED = 400, /* two of them and the cause fit into an ht_error */
};

/* Writes the first `length` bytes of `path` and `suffix` as one word for a POSIX shell. */
static bool quote(char word[MAX_QUOTED], const char *path, size_t length, const char *suffix)
{
    /* ffmpeg would take "-x" for an option and "x:y" for a protocol. */
    bool misread = path[0] == '-' || path[strcspn(path, ":/")] == ':';
    size_t size = (size_t)snprintf(word, MAX_QUOTED, "'%s", misread ? "./" : "");
    for (size_t i = 0; i < length && size < MAX_QUOTED; i++)
        size += (size_t)(path[i] == '\'' ? snprintf(word + size, MAX_QUOTED - size, "'\\''")
                                         : snprintf(word + size, MAX_QUOTED - size, "%c", path[i]));
    return size < MAX_QUOTED &&
           size + (size_t)snprintf(word + size, MAX_QUOTED - size, "%s'", suffix) < MAX_QUOTED;
}

ht_result ht_fail_with_ffmpeg_line(ht_error *error, const char *cause, const char *path)
{
    const char *extension = extension_of(path);
    const char *suffix = strcasecmp(extension, ".wav") == 0 ? "-converted.wav" : ".wav";
    char from[MAX_QUOTED];
    char to[MAX_QUOTED];
    bool named = strcmp(path, "-") != 0 && quote(from, path, strlen(path), "") &&
                 quote(to, path, (size_t)(extension - path), suffix);
    return ht_fail(error, HT_ERROR_INPUT, "%s; convert it with: ffmpeg -i %s -vn %s", cause,
                   named ? from : "FILE", named ? to : "converted.wav");
}
