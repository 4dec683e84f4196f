#include "figures/histories.h"

#include "base/machine.h"
#include "figures/chart.h"
#include "output/csv.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_POINTS = 1 << 15, MOST_CURVES = 36, PANEL_WIDTH = 760, PANEL_HEIGHT = 230 };

/* Long histories are thinned evenly as they are read. */
typedef struct {
    double times[MOST_POINTS], values[MOST_CURVES][MOST_POINTS];
    char names[MOST_CURVES][CELL_BYTES];
    size_t gauges, curves, points, seen, stride;
} history;

/* False if this time is one of those left out. */
static bool add_time(history *h, double time)
{
    if (h->points == MOST_POINTS) {
        h->points /= 2;
        h->stride *= 2;
        for (size_t n = 0; n < h->points; n++) {
            h->times[n] = h->times[2 * n];
            for (size_t curve = 0; curve < h->curves; curve++) {
                h->values[curve][n] = h->values[curve][2 * n];
            }
        }
    }
    const bool kept = h->seen++ % h->stride == 0;
    if (kept) {
        h->times[h->points++] = time;
    }
    return kept;
}

static void read_diagnostics(FILE *file, history *h)
{
    enum { TIME = 1, FIRST_SUM = 3 };
    csv_row cells;
    h->curves = 3;
    while (read_csv_row(file, cells)) {
        const bool kept = add_time(h, strtod(cells[TIME], NULL));
        for (size_t curve = 0; kept && curve < h->curves; curve++) {
            h->values[curve][h->points - 1] = strtod(cells[FIRST_SUM + curve], NULL);
        }
    }
}

static void read_gauges(FILE *file, history *h)
{
    enum { TIME, NAME, SURFACE = 3 };
    csv_row cells;
    double time = NAN;
    bool kept = false;
    for (size_t gauge = 0; read_csv_row(file, cells); gauge++) {
        if (strtod(cells[TIME], NULL) != time) {
            time = strtod(cells[TIME], NULL);
            kept = add_time(h, time);
            gauge = 0;
        }
        h->gauges = larger(h->gauges, gauge + 1);
        if (kept && gauge < MOST_CURVES) {
            h->curves = gauge < h->curves ? h->curves : gauge + 1;
            h->values[gauge][h->points - 1] = strtod(cells[SURFACE], NULL);
            memcpy(h->names[gauge], cells[NAME], strlen(cells[NAME]) + 1);
        }
    }
}

static history *load(const char *path, void (*read)(FILE *, history *), failure *why)
{
    FILE *const file = fopen(path, "r");
    if (!file) {
        (void)refuse(why, "%s cannot be read; check its permissions", path);
        return NULL;
    }
    history *const h = calloc(1, sizeof *h);
    csv_row headings;
    if (h) {
        h->stride = 1;
        read_csv_row(file, headings);
        read(file, h);
    } else {
        (void)out_of_memory(why);
    }
    fclose(file);
    return h;
}

static void draw_panel(chart *c, const history *h, size_t first, size_t count, scale_kind times,
                       const char *label)
{
    c->spans[X] = c->spans[Y] = EMPTY_RANGE;
    extend_range(&c->spans[X], h->times, h->points);
    for (size_t n = 0; n < count; n++) {
        extend_range(&c->spans[Y], h->values[first + n], h->points);
    }
    c->spans[X] = padded(c->spans[X], 0.01);
    c->spans[Y] = padded(c->spans[Y], 0.06);
    draw_axes(c, times, PLAIN(label), true);
    for (size_t n = 0; n < count; n++) {
        draw_curve(c, h->times, h->values[first + n], h->points, curve_colours[n]);
    }
}

bool draw_diagnostics(const char *table, const result *r, const char *path, failure *why)
{
    static const char *const names[] = {"mass", "heat", "energy"};
    history *const h = load(table, read_diagnostics, why);
    if (!h) {
        return false;
    }
    for (size_t curve = 0; curve < COUNT_OF(names); curve++) {
        const double first = h->values[curve][0];
        for (size_t n = 0; n < h->points; n++) {
            h->values[curve][n] = (h->values[curve][n] - first) / (first == 0 ? 1 : fabs(first));
        }
    }
    cairo_t *const page = page_open(MARGIN_LEFT + PANEL_WIDTH + 130,
                                    MARGIN_TOP + 2 * (PANEL_HEIGHT + MARGIN_BOTTOM), r->title);
    const scale_kind times = {.kind = TIMES, .name = "time", .start = r->start};
    chart c = {page, MARGIN_LEFT, MARGIN_TOP, {PANEL_WIDTH, PANEL_HEIGHT}, {{0, 0}, {0, 0}}};
    draw_panel(&c, h, 2, 1, times, "relative change");
    draw_legend(&c, names + 2, 1);
    c.top += PANEL_HEIGHT + MARGIN_BOTTOM;
    draw_panel(&c, h, 0, 2, times, "relative change");
    draw_legend(&c, names, 2);
    free(h);
    return page_save(page, path, why);
}

/* The whole words that all names start with, if any name is too wide to keep them. */
static size_t shared_start(const history *h, cairo_t *page, double width)
{
    size_t shared = strlen(h->names[0]);
    bool too_wide = false;
    for (size_t n = 0; n < h->curves; n++) {
        too_wide = too_wide || text_width(page, h->names[n]) > width;
        while (strncmp(h->names[n], h->names[0], shared) != 0) {
            shared--;
        }
    }
    while (shared > 0 && !strchr(" _-", h->names[0][shared - 1])) {
        shared--;
    }
    return too_wide && h->curves > 1 ? shared : 0;
}

/* A panel for each gauge, down the columns. */
bool draw_gauges(const char *table, const result *r, const char *path, failure *why)
{
    enum { HEIGHT = 130, GAP = 62, NARROW_WIDTH = 440 };
    history *const h = load(table, read_gauges, why);
    if (!h) {
        return false;
    }
    const size_t columns = 1 + (size_t)(h->curves > 5) + (size_t)(h->curves > 14);
    const size_t rows = larger(divide_up(h->curves, columns), 1);
    const size_t width = columns == 1 ? PANEL_WIDTH : NARROW_WIDTH;
    const size_t height = rows > 2 ? HEIGHT : PANEL_HEIGHT;
    phrase title;
    snprintf(title.chars, sizeof title.chars, "%.100s", r->title);
    if (h->gauges > h->curves) {
        snprintf(title.chars, sizeof title.chars,
                 "%.100s: %zu of %zu gauges; the other %zu are in gauges.csv", r->title, h->curves,
                 h->gauges, h->gauges - h->curves);
    }
    cairo_t *const page = page_open((int)(columns * (MARGIN_LEFT + width + 30)),
                                    (int)(MARGIN_TOP + 24 + rows * (height + GAP)), title.chars);
    const size_t shared = shared_start(h, page, (double)width);
    for (size_t n = 0; n < h->curves; n++) {
        const size_t left = MARGIN_LEFT + n / rows * (MARGIN_LEFT + width + 30);
        const bool lowest = (n + 1) % rows == 0 || n + 1 == h->curves;
        chart c = {page,
                   (double)left,
                   (double)(MARGIN_TOP + 24 + n % rows * (height + GAP)),
                   {(double)width, (double)height},
                   {{0, 0}, {0, 0}}};
        draw_panel(&c, h, n, 1,
                   (scale_kind){.kind = TIMES, .name = lowest ? "time" : NULL, .start = r->start},
                   "surface (m)");
        phrase caption;
        snprintf(caption.chars, sizeof caption.chars, "%s%s", shared ? "… " : "",
                 h->names[n] + shared);
        draw_caption(&c, caption.chars);
    }
    free(h);
    return page_save(page, path, why);
}
