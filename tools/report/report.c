#include "tools/base/path.h"
#include "tools/base/text.h"
#include "tools/findings/json.h"
#include "tools/report/parts.h"

#include <math.h>
#include <string.h>

static const unsigned char PAGE[] = {
#include "tools/report/page.inc"
    0};
static const char DATA_MARK[] = "@DATA@";

static double or_zero(double value)
{
    return fabs(value) < INFINITY ? value : 0;
}

static void put_recording(FILE *page, const ht_decoder *decoder, unsigned take)
{
    ht_reading r;
    fputs(",\"readings\":[", page);
    ht_fitted f;
    for (size_t i = 0;
         ht_decoder_reading(decoder, take, i, &r) && ht_decoder_fitted(decoder, take, i, &f); i++) {
        fprintf(page, "%s[%.2f,%.1f,%.3f,%.1f", i ? "," : "", r.seconds,
                fmin(fmax(r.level_db, -120), 120), or_zero(r.speed), or_zero(r.signal_db));
        fprintf(page, ",%.2f,%.0f,%.2g,%.2g,%u]", or_zero((f.fastest - f.slowest) / r.speed),
                or_zero(f.faintest_db - f.gain_db), or_zero(f.echo), or_zero(f.other),
                f.buffers + f.transients);
    }
    ht_stretch s;
    fputs("],\"stretches\":[", page);
    for (size_t i = 0; ht_decoder_stretch(decoder, take, i, &s); i++) {
        const char *computer = ht_decoder_stretch_computer(decoder, take, i);
        fprintf(page, "%s{\"from\":%.2f,\"to\":%.2f,\"pulses\":%d,\"computer\":\"%s\"}",
                i ? "," : "", s.from_s, s.to_s, s.pulses, computer ? computer : "");
    }
    putc(']', page);
}

static void put_take(FILE *page, const report_subject *subject, unsigned take)
{
    const char *path = subject->inputs[take];
    fputs("{\"name\":", page);
    const char *name = take == 0 && subject->label ? subject->label : path;
    json_put_string(page, is_standard_stream(name) ? "standard input" : path_base(name));
    ht_audio *audio = report_reopen(subject, take);
    if (audio)
        fprintf(page, ",\"rate\":%.0f,\"channels\":%u,\"seconds\":%.2f", ht_audio_rate_hz(audio),
                ht_audio_channels(audio),
                fmax((double)ht_audio_frames(audio), 0) / ht_audio_rate_hz(audio));
    ht_audio_destroy(audio);
    if (subject->decoder)
        put_recording(page, subject->decoder, take);
    putc('}', page);
}

ht_result report_write(FILE *page, const report_subject *subject, ht_error *error)
{
    const char *mark = strstr((const char *)PAGE, DATA_MARK);
    fwrite(PAGE, 1, (size_t)(mark - (const char *)PAGE), page);
    fputs("{\"version\":\"" HT_VERSION "\"" REPORT_TAKES, page);
    fputs(subject->takes ? subject->takes : "", page);
    for (unsigned take = 0; take < subject->input_count; take++) {
        fputs(take ? ",\n" : "", page);
        put_take(page, subject, take);
    }
    fputs(REPORT_FILES, page);
    report_put_files(page, subject);
    fputs(REPORT_CLIPS, page);
    if (subject->clips)
        fputs(subject->clips, page);
    else
        report_put_clips(page, subject);
    fprintf(page, "}%s", mark + strlen(DATA_MARK));
    if (ferror(page) && error)
        snprintf(error->message, sizeof error->message, "the page could not be written");
    return ferror(page) ? HT_ERROR_IO : HT_OK;
}
