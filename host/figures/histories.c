/* Reads the CSV files of a result, and draws them against time. */
#include "figures/histories.h"

#include "base/machine.h"
#include "figures/chart.h"
#include "output/csv.h"
#include "output/own_files.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    LEGEND_WIDTH = 130,
    MOST_POINTS = 1 << 15,
    MOST_CURVES = 36,
    PANEL_WIDTH = 760,
    PANEL_HEIGHT = 230
};

/* Long histories are thinned evenly as they are read. */
typedef struct {
    double times[MOST_POINTS], values[MOST_POINTS];
    size_t points, seen, skips; /* one in 2^skips is kept */
} trace;

typedef struct {
    trace traces[MOST_CURVES], observed[MOST_CURVES];
    char names[MOST_CURVES][CELL_BYTES];
    bool was_wet[MOST_CURVES];
    size_t gauges, curves;
    double film;
    int table;
    const char *only;
} history;

static void add_point(trace *t, const char *time, double value)
{
    if (t->points == MOST_POINTS) {
        t->points /= 2;
        t->skips++;
        for (size_t n = 0; n < t->points; n++) {
            t->times[n] = t->times[2 * n];
            t->values[n] = t->values[2 * n];
        }
    }
    if (t->seen++ % ((size_t)1 << t->skips) == 0) {
        t->times[t->points] = strtod(time, NULL);
        t->values[t->points++] = value;
    }
}

static void read_diagnostics(FILE *file, history *h)
{
    enum { TIME = 1, FIRST_SUM = 3 };
    csv_row cells;
    h->curves = 3;
    while (read_csv_row(file, cells)) {
        for (size_t curve = 0; curve < h->curves; curve++) {
            add_point(&h->traces[curve], cells[TIME], strtod(cells[FIRST_SUM + curve], NULL));
        }
    }
}

/* Of gauges or of flows. */
static void read_gauges(FILE *file, history *h)
{
    csv_row cells;
    double time = NAN;
    for (size_t gauge = 0; read_csv_row(file, cells); gauge++) {
        if (h->only && strcmp(cells[GAUGE_NAME], h->only) != 0) {
            continue;
        }
        if (strtod(cells[GAUGE_TIME], NULL) != time) {
            time = strtod(cells[GAUGE_TIME], NULL);
            gauge = 0;
        }
        h->gauges = larger(h->gauges, gauge + 1);
        if (gauge < MOST_CURVES) {
            h->curves = larger(h->curves, gauge + 1);
            const double level = h->table == FLOWS_TABLE ? strtod(cells[GAUGE_DISCHARGE], NULL)
                                                         : gauged_level(cells, h->film);
            h->was_wet[gauge] |= !isnan(level);
            add_point(&h->traces[gauge], cells[GAUGE_TIME], level);
            memcpy(h->names[gauge], cells[GAUGE_NAME], strlen(cells[GAUGE_NAME]) + 1);
        }
    }
}

static void read_observations(FILE *file, history *h)
{
    for (csv_row cells; read_csv_row(file, cells);) {
        for (size_t gauge = 0; gauge < h->curves; gauge++) {
            if (strcmp(cells[GAUGE_NAME], h->names[gauge]) == 0) {
                add_point(&h->observed[gauge], cells[GAUGE_TIME],
                          strtod(cells[GAUGE_OBSERVED], NULL));
            }
        }
    }
}

static bool read_table(const char *folder, int table, void (*read)(FILE *, history *), history *h,
                       failure *why)
{
    const file_path path = path_in(folder, table_forms[table].name);
    FILE *const file = fopen(path.chars, "r");
    csv_row headings;
    if (!file) {
        return refuse(why, "%s cannot be read; check its permissions", path.chars);
    }
    read_csv_row(file, headings);
    read(file, h);
    fclose(file);
    return true;
}

static history *load(const char *folder, const result *r, int table, const char *only, failure *why)
{
    history *const h = calloc(1, sizeof *h);
    const bool compares =
        table == GAUGE_TABLE && author_of(folder, table_forms[COMPARISON_TABLE].name) == BY_RIPA;
    if (h) {
        h->film = r->wet_depth;
        h->table = table;
        h->only = only;
    }
    if ((h || out_of_memory(why)) &&
        read_table(folder, table, table == DIAGNOSTICS_TABLE ? read_diagnostics : read_gauges, h,
                   why) &&
        (!compares || read_table(folder, COMPARISON_TABLE, read_observations, h, why))) {
        return h;
    }
    free(h);
    return NULL;
}

/* `second` may be NULL. */
static void draw_panel(chart *c, const trace *first, const trace *second, scale_kind times,
                       const char *label)
{
    c->spans[X] = c->spans[Y] = EMPTY_RANGE;
    extend_range(&c->spans[X], first->times, first->points);
    extend_range(&c->spans[Y], first->values, first->points);
    if (second) {
        extend_range(&c->spans[Y], second->values, second->points);
    }
    c->spans[X] = padded(c->spans[X], 0.01);
    c->spans[Y] = padded(c->spans[Y], 0.06);
    draw_axes(c, times, PLAIN(label), true);
    draw_curve(c, first->times, first->values, first->points, curve_colours[0]);
    if (second) {
        draw_curve(c, second->times, second->values, second->points, curve_colours[1]);
    }
}

bool draw_diagnostics(const char *folder, const result *r, const char *path, failure *why)
{
    static const char *const names[] = {"mass", "heat", "energy"};
    history *const h = load(folder, r, DIAGNOSTICS_TABLE, NULL, why);
    if (!h) {
        return false;
    }
    for (size_t curve = 0; curve < COUNT_OF(names); curve++) {
        double *const values = h->traces[curve].values;
        const double first = values[0];
        for (size_t n = 0; n < h->traces[curve].points; n++) {
            values[n] = (values[n] - first) / (first == 0 ? 1 : fabs(first));
        }
    }
    cairo_t *const page = page_open(MARGIN_LEFT + PANEL_WIDTH + LEGEND_WIDTH,
                                    MARGIN_TOP + 2 * (PANEL_HEIGHT + MARGIN_BOTTOM), r->title);
    const scale_kind times = {.kind = TIMES, .name = "time", .start = r->start};
    chart c = {page, MARGIN_LEFT, MARGIN_TOP, {PANEL_WIDTH, PANEL_HEIGHT}, {{0, 0}, {0, 0}}};
    draw_panel(&c, &h->traces[2], NULL, times, "relative change");
    draw_legend(&c, names + 2, 1);
    c.top += PANEL_HEIGHT + MARGIN_BOTTOM;
    draw_panel(&c, &h->traces[0], &h->traces[1], times, "relative change");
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

/* A panel for each gauge or flow, down the columns. Frees the history, which may be NULL. */
static bool draw_panels(history *h, const result *r, const char *what, const char *label,
                        const char *path, failure *why)
{
    enum { HEIGHT = 130, GAP = 62, NARROW_WIDTH = 440 };
    if (!h) {
        return false;
    }
    const size_t columns = 1 + (size_t)(h->curves > 5) + (size_t)(h->curves > 14);
    const size_t rows = larger(divide_up(h->curves, columns), 1);
    const size_t width = columns == 1 ? PANEL_WIDTH : NARROW_WIDTH;
    const size_t height = rows > 2 ? HEIGHT : PANEL_HEIGHT;
    size_t stride = MARGIN_LEFT + width + 30;
    for (size_t n = 0; n < h->curves; n++) {
        stride = h->observed[n].points > 0 ? MARGIN_LEFT + width + LEGEND_WIDTH : stride;
    }
    phrase title;
    snprintf(title.chars, sizeof title.chars, "%.100s", r->title);
    if (h->gauges > h->curves) {
        snprintf(title.chars, sizeof title.chars,
                 "%.100s: %zu of %zu %s; the other %zu are in %s.csv", r->title, h->curves,
                 h->gauges, what, h->gauges - h->curves, what);
    }
    cairo_t *const page = page_open((int)(columns * stride),
                                    (int)(MARGIN_TOP + 24 + rows * (height + GAP)), title.chars);
    const size_t shared = shared_start(h, page, (double)width);
    for (size_t n = 0; n < h->curves; n++) {
        const size_t left = MARGIN_LEFT + n / rows * stride;
        const bool lowest = (n + 1) % rows == 0 || n + 1 == h->curves;
        chart c = {page,
                   (double)left,
                   (double)(MARGIN_TOP + 24 + n % rows * (height + GAP)),
                   {(double)width, (double)height},
                   {{0, 0}, {0, 0}}};
        const bool compared = h->observed[n].points > 0;
        draw_panel(&c, &h->traces[n], compared ? &h->observed[n] : NULL,
                   (scale_kind){.kind = TIMES, .name = lowest ? "time" : NULL, .start = r->start},
                   label);
        if (compared) {
            draw_legend(&c, WORDS("result", "observed"), 2);
        }
        phrase caption;
        snprintf(caption.chars, sizeof caption.chars, "%s%s%s", shared ? "… " : "",
                 h->names[n] + shared, h->was_wet[n] ? "" : ": never wet");
        draw_caption(&c, caption.chars);
    }
    free(h);
    return page_save(page, path, why);
}

bool draw_gauges(const char *folder, const result *r, const char *path, failure *why)
{
    return draw_panels(load(folder, r, GAUGE_TABLE, NULL, why), r, "gauges", "surface (m)", path,
                       why);
}

bool draw_hydrographs(const char *folder, const result *r, const char *only, const char *path,
                      failure *why)
{
    history *const h = load(folder, r, FLOWS_TABLE, only, why);
    if (h && only && h->curves == 0) {
        free(h);
        return refuse(why, "%s has no section or link \"%.200s\"; take a name from its flows.csv",
                      folder, only);
    }
    return draw_panels(h, r, "flows",
                       r->grid.dimensions == 2 ? "discharge (m³/s)" : "discharge (m²/s)", path,
                       why);
}

bool draw_flows(const char *folder, const result *r, const char *path, failure *why)
{
    return draw_hydrographs(folder, r, NULL, path, why);
}
