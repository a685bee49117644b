/* Draws the noise curves as SVG, a panel to a signal. */
#include "tools/bench/noise.h"

#include <math.h>
#include <stdio.h>

enum {
    COLUMNS = 3,
    PANEL_WIDTH = 290,
    PANEL_HEIGHT = 200,
    LEGEND_HEIGHT = 34,
    LEFT = 48, /* the plot area within a panel */
    TOP = 26,
    WIDTH = 226,
    HEIGHT = 130,
    THEORY_POINTS = 80,
};

static const char STYLE[] = "text{font:12px sans-serif;fill:#444}.title{font-weight:bold;fill:#111}"
                            "path{fill:none;stroke-width:2}.grid{stroke:#e2e2e2;stroke-width:1}"
                            ".theory{stroke:#888;stroke-dasharray:5 4}.ours{stroke:#1f5fbf}"
                            ".peer{stroke:#d9730d}circle{fill:#fff;stroke-width:1.5}";
static const char *const TITLES[SIM_SIGNAL_COUNT] = {
    "500 baud", "500 baud, Model III", "250 baud, Level I", "1500 baud", "Colour Genie", "PRIMO",
};

static double x_of(const struct noise_curve *curve, double db)
{
    return LEFT + WIDTH * (db - curve->db[0]) / (curve->db[NOISE_POINTS - 1] - curve->db[0]);
}

static double y_of(double share)
{
    return TOP + HEIGHT * (1 - share);
}

static void draw_axes(FILE *out, const struct noise_curve *curve)
{
    fprintf(out, "<text class='title' x='%d' y='%d'>%s</text>\n", LEFT, TOP - 10,
            TITLES[curve->signal]);
    for (int percent = 0; percent <= 100; percent += 50) {
        double y = y_of(percent / 100.0);
        fprintf(out, "<path class='grid' d='M%d %.1fh%d'/>", LEFT, y, WIDTH);
        fprintf(out, "<text x='%d' y='%.1f' text-anchor='end'>%d %%</text>\n", LEFT - 6, y + 4,
                percent);
    }
    for (int db = 4 * (int)ceil(curve->db[0] / 4 - 0.01); db <= curve->db[NOISE_POINTS - 1] + 0.05;
         db += 4) {
        double x = x_of(curve, db);
        fprintf(out, "<path class='grid' d='M%.1f %dv%d'/>", x, TOP, HEIGHT);
        fprintf(out, "<text x='%.1f' y='%d' text-anchor='middle'>%d dB</text>\n", x,
                TOP + HEIGHT + 16, db);
    }
}

static void draw_theory(FILE *out, const struct noise_curve *curve)
{
    fputs("<path class='theory' d='", out);
    for (int i = 0; i <= THEORY_POINTS; i++) {
        double db = curve->db[0] + (curve->db[NOISE_POINTS - 1] - curve->db[0]) * i / THEORY_POINTS;
        fprintf(out, "%c%.1f %.1f", i ? 'L' : 'M', x_of(curve, db),
                y_of(sim_theory_share(curve->signal, db, SIM_FILE_SIZE)));
    }
    fputs("'/>\n", out);
}

static void draw_measured(FILE *out, const struct noise_curve *curve, const char *class,
                          const double *shares)
{
    fprintf(out, "<g class='%s'><path d='", class);
    for (size_t i = 0; i < NOISE_POINTS; i++)
        fprintf(out, "%c%.1f %.1f", i ? 'L' : 'M', x_of(curve, curve->db[i]), y_of(shares[i]));
    fputs("'/>", out);
    for (size_t i = 0; i < NOISE_POINTS; i++)
        fprintf(out, "<circle cx='%.1f' cy='%.1f' r='2.5'/>", x_of(curve, curve->db[i]),
                y_of(shares[i]));
    fputs("</g>\n", out);
}

static void draw_legend(FILE *out, bool with_peer)
{
    static const char *const KEYS[][2] = {
        {"ours", "httape"}, {"theory", "ideal detector"}, {"peer", "peer"}};
    fprintf(out, "<text x='%d' y='20'>Simulated %d-byte files read exactly, by E/N0</text>\n", LEFT,
            SIM_FILE_SIZE);
    for (int i = 0; i < 2 + with_peer; i++) {
        int x = 400 + 150 * i;
        fprintf(out, "<path class='%s' d='M%d 16h26'/><text x='%d' y='20'>%s</text>\n", KEYS[i][0],
                x, x + 32, KEYS[i][1]);
    }
}

bool noise_plot(const char *path, const struct noise_curve *curves, size_t count, bool with_peer)
{
    FILE *out = fopen(path, "w");
    if (!out)
        return false;
    fprintf(out,
            "<svg xmlns='http://www.w3.org/2000/svg' width='%d' height='%zu'>\n<style>%s</style>\n"
            "<rect width='100%%' height='100%%' fill='#fff'/>\n",
            COLUMNS * PANEL_WIDTH + 10,
            LEGEND_HEIGHT + (count + COLUMNS - 1) / COLUMNS * PANEL_HEIGHT, STYLE);
    draw_legend(out, with_peer);
    for (size_t i = 0; i < count; i++) {
        fprintf(out, "<g transform='translate(%zu %zu)'>\n", i % COLUMNS * PANEL_WIDTH,
                LEGEND_HEIGHT + i / COLUMNS * PANEL_HEIGHT);
        draw_axes(out, &curves[i]);
        draw_theory(out, &curves[i]);
        if (with_peer)
            draw_measured(out, &curves[i], "peer", curves[i].peer);
        draw_measured(out, &curves[i], "ours", curves[i].ours);
        fputs("</g>\n", out);
    }
    fputs("</svg>\n", out);
    bool failed = ferror(out);
    return fclose(out) == 0 && !failed;
}
