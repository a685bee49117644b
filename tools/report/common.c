/* What the parts of the report share. */
#include "tools/base/path.h"
#include "tools/report/parts.h"

#include <math.h>
#include <sys/stat.h>

/* Without the padding, which browsers do not need. */
void report_put_base64(FILE *page, const uint8_t *bytes, size_t size)
{
    static const char DIGITS[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    putc('"', page);
    for (size_t bit = 0; bit < 8 * size; bit += 6) {
        size_t at = bit / 8;
        unsigned pair = (unsigned)bytes[at] << 8 | (at + 1 < size ? bytes[at + 1] : 0U);
        putc(DIGITS[pair >> (10 - bit % 8) & 63], page);
    }
    putc('"', page);
}

size_t report_total_size(const ht_file *file)
{
    return ht_file_bytes(file).size + ht_file_trailing(file).size;
}

ht_audio *report_reopen(const report_subject *subject, size_t take)
{
    const char *const *paths = subject->replays ? subject->replays : subject->inputs;
    struct stat status;
    ht_audio *audio = NULL;
    if (subject->decoder && take < subject->input_count && !is_standard_stream(paths[take]) &&
        stat(paths[take], &status) == 0 && S_ISREG(status.st_mode))
        (void)ht_audio_open(paths[take], &audio, NULL);
    return audio;
}

size_t report_weakest_byte(const ht_file *file)
{
    size_t weakest = SIZE_MAX;
    double least = INFINITY;
    ht_bit bits[8];
    for (size_t at = 0; at < ht_file_bytes(file).size && ht_file_bits(file, at, bits); at++) {
        for (size_t i = 0; i < 8; i++) {
            weakest = bits[i].confidence < least ? at : weakest;
            least = fmin(least, bits[i].confidence);
        }
    }
    return weakest;
}
