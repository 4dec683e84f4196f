#include "figures/histories.h"

#include "figures/chart.h"
#include "output/folder.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    MOST_POINTS = 1 << 15,
    CELL_BYTES = 32,
    COLUMNS = 10,
    PANEL_WIDTH = 760,
    PANEL_HEIGHT = 230
};

typedef char csv_row[COLUMNS][CELL_BYTES];

/* Long histories are thinned evenly as they are read. */
typedef struct {
    double times[MOST_POINTS], values[CURVE_COLOURS][MOST_POINTS];
    char names[CURVE_COLOURS][CELL_BYTES];
    size_t curves, points, seen, stride;
} history;

static bool read_row(FILE *file, csv_row cells)
{
    memset(cells, 0, sizeof(csv_row));
    bool quoted = false;
    size_t column = 0;
    size_t length = 0;
    for (int c = 0; (c = getc_unlocked(file)) != EOF;) {
        if (c == '"') {
            quoted = !quoted;
        } else if (c == '\n' && !quoted) {
            return true;
        } else if (c == ',' && !quoted) {
            column++;
            length = 0;
        } else if (column < COLUMNS && length + 1 < CELL_BYTES) {
            cells[column][length++] = (char)c;
        }
    }
    return false;
}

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
    while (read_row(file, cells)) {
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
    for (size_t gauge = 0; read_row(file, cells); gauge++) {
        if (strtod(cells[TIME], NULL) != time) {
            time = strtod(cells[TIME], NULL);
            kept = add_time(h, time);
            gauge = 0;
        }
        if (kept && gauge < CURVE_COLOURS) {
            h->curves = gauge < h->curves ? h->curves : gauge + 1;
            h->values[gauge][h->points - 1] = strtod(cells[SURFACE], NULL);
            memcpy(h->names[gauge], cells[NAME], CELL_BYTES);
        }
    }
}

static history *load(file_path path, void (*read)(FILE *, history *), failure *why)
{
    FILE *const file = fopen(path.chars, "r");
    if (!file) {
        return NULL;
    }
    history *const h = calloc(1, sizeof *h);
    csv_row headings;
    if (h) {
        h->stride = 1;
        read_row(file, headings);
        read(file, h);
    } else {
        (void)out_of_memory(why);
    }
    fclose(file);
    return h;
}

static void draw_panel(chart c, const history *h, size_t first, size_t count, const char *label)
{
    const char *names[CURVE_COLOURS];
    c.spans[X] = c.spans[Y] = EMPTY_RANGE;
    extend_range(&c.spans[X], h->times, h->points);
    for (size_t n = 0; n < count; n++) {
        extend_range(&c.spans[Y], h->values[first + n], h->points);
        names[n] = h->names[first + n];
    }
    c.spans[X] = padded(c.spans[X], 0.01);
    c.spans[Y] = padded(c.spans[Y], 0.06);
    draw_axes(&c, "time", label, true);
    for (size_t n = 0; n < count; n++) {
        draw_curve(&c, h->times, h->values[first + n], h->points, curve_colours[n]);
    }
    draw_legend(&c, names, count);
}

bool draw_diagnostics(const char *folder, const char *title, const char *path, bool *drawn,
                      failure *why)
{
    static const char *const names[] = {"mass", "heat", "energy"};
    history *const h = load(path_in(folder, "diagnostics.csv"), read_diagnostics, why);
    *drawn = h != NULL;
    if (!h) {
        return all_well(why);
    }
    for (size_t curve = 0; curve < COUNT_OF(names); curve++) {
        const double first = h->values[curve][0];
        snprintf(h->names[curve], CELL_BYTES, "%s", names[curve]);
        for (size_t n = 0; n < h->points; n++) {
            h->values[curve][n] = (h->values[curve][n] - first) / (first == 0 ? 1 : fabs(first));
        }
    }
    cairo_t *const page = page_open(MARGIN_LEFT + PANEL_WIDTH + 130,
                                    MARGIN_TOP + 2 * (PANEL_HEIGHT + MARGIN_BOTTOM), title);
    chart c = {page, MARGIN_LEFT, MARGIN_TOP, {PANEL_WIDTH, PANEL_HEIGHT}, {{0, 0}, {0, 0}}};
    draw_panel(c, h, 2, 1, "relative change");
    c.top += PANEL_HEIGHT + MARGIN_BOTTOM;
    draw_panel(c, h, 0, 2, "relative change");
    free(h);
    return page_save(page, path, why);
}

bool draw_gauges(const char *folder, const char *title, const char *path, bool *drawn, failure *why)
{
    history *const h = load(path_in(folder, "gauges.csv"), read_gauges, why);
    *drawn = h != NULL;
    if (!h) {
        return all_well(why);
    }
    cairo_t *const page = page_open(MARGIN_LEFT + PANEL_WIDTH + 200,
                                    MARGIN_TOP + 2 * PANEL_HEIGHT + MARGIN_BOTTOM, title);
    draw_panel(
        (chart){page, MARGIN_LEFT, MARGIN_TOP, {PANEL_WIDTH, 2 * PANEL_HEIGHT}, {{0, 0}, {0, 0}}},
        h, 0, h->curves, "surface h + b");
    free(h);
    return page_save(page, path, why);
}
