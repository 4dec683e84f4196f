/* Reads a raster's window, whole or in strips, unpacks it, and finds undeclared fills. */
#include "data/raster/pixels.h"

#include "base/machine.h"
#include "data/files/fills.h"
#include "data/raster/change_check.h"

#include <stdint.h>
#include <stdlib.h>

enum { STRIP_PIXELS = 1 << 20, LARGEST_STRIP = 3 << 20 };

typedef struct {
    double *values;
    size_t turn; /* on which it was last used */
} strip;

struct pixels {
    const raster *raster;
    void *state; /* the format's */
    raster_window window, whole;
    size_t surveyed_rows; /* of `whole` */
    value_span others;
    size_t strip_rows, strip_count;
    size_t overhang; /* the rows by which the first strip falls short */
    strip *strips;
    size_t turn, grid_row;
    pixel_tally tally;
};

static size_t area_of(raster_window w)
{
    return w.size[X] * w.size[Y];
}

/* In as many pieces as the file's seam cuts it into. NULL on failure. */
static double *read_stored(pixels *p, raster_window w, failure *why)
{
    const raster *const r = p->raster;
    const size_t columns = r->period ? r->period : r->axes[X].cells;
    double *values = malloc((area_of(w) + 1) * sizeof *values);
    if (!values) {
        (void)fail(why, RIPA_NO_DEVICE,
                   "%s: %zu x %zu of its pixels do not fit in memory; coarsen the file with "
                   "gdalwarp -r average",
                   r->name, w.size[X], w.size[Y]);
    }
    for (size_t n = 0; values && n < area_of(w); n++) {
        values[n] = NAN;
    }
    raster_window piece = w;
    for (size_t done = 0; values && done < w.size[X]; done += piece.size[X]) {
        piece.first[X] = (w.first[X] + done + r->shift) % columns;
        piece.size[X] = smaller(w.size[X] - done, columns - piece.first[X]);
        if (!read_unchanged(r, &p->state, piece, values + done, w.size[X], why)) {
            free(values);
            values = NULL;
        }
    }
    return values;
}

/* Adds ordinary values to `others`, and returns the range of those that look like fills. */
static value_span survey(pixels *p, const double *values, size_t count)
{
    value_span spans[2] = {p->others, NO_VALUES};
    for (size_t n = 0; n < count; n++) {
        const double value = values[n];
        if ((value < spans[0].low || value > spans[0].high) && !is_surely_fill(value)) {
            value_span *const s = &spans[is_usual_fill(value, false)];
            *s = (value_span){fmin(s->low, value), fmax(s->high, value)};
        }
    }
    p->others = spans[0];
    return spans[1];
}

static size_t rows_in_strip(const raster *r, raster_window w)
{
    const size_t width = w.size[X] ? w.size[X] : 1;
    const size_t rows = larger(STRIP_PIXELS / width, 1);
    const size_t whole_blocks = round_up(rows, larger(r->block_rows, 1));
    if (r->format->reads_all) {
        return w.size[Y];
    }
    /* Blocks too tall for one strip are decoded once for each even share of them. */
    return divide_up(whole_blocks, divide_up(whole_blocks * width, LARGEST_STRIP));
}

/* Searches the whole window for ordinary values near the suspected fills, until it finds some. */
static bool try_suspects(pixels *p, value_span suspects, failure *why)
{
    while (suspects.low <= suspects.high && p->surveyed_rows < p->whole.size[Y] &&
           (stands_apart(suspects.low, p->others) || stands_apart(suspects.high, p->others))) {
        raster_window w = p->whole;
        w.first[Y] += p->surveyed_rows;
        w.size[Y] = smaller(rows_in_strip(p->raster, w), w.size[Y] - p->surveyed_rows);
        double *const values = read_stored(p, w, why);
        if (!values) {
            return false;
        }
        survey(p, values, area_of(w));
        free(values);
        p->surveyed_rows += w.size[Y];
    }
    return true;
}

/* Neighbours mostly share their code. One that is listed is no fill, whatever it looks like. */
static bool classify_pixels(pixels *p, double *values, size_t count, failure *why)
{
    const raster *const r = p->raster;
    double last = NAN;
    double value = NAN;
    for (size_t n = 0; n < count; n++) {
        if (values[n] != last) {
            last = values[n];
            const map_class wanted = {"", last * r->packing.scale + r->packing.offset, 0};
            const bool is_gap = is_surely_fill(last) || (last < 0 && is_usual_fill(last, false) &&
                                                         !find_class(r->classes, wanted));
            value = NAN;
            if (!is_gap && !classify(r->classes, wanted, &value, why)) {
                return false;
            }
            p->tally.values =
                (value_span){fmin(p->tally.values.low, value), fmax(p->tally.values.high, value)};
        }
        values[n] = value;
        p->tally.gaps += isnan(value) != 0;
    }
    return true;
}

static double *read_values(pixels *p, raster_window w, failure *why)
{
    double *const values = read_stored(p, w, why);
    if (memcmp(&w, &p->whole, sizeof w) == 0) {
        p->surveyed_rows = w.size[Y];
    }
    if (!values || !(p->raster->classes ? classify_pixels(p, values, area_of(w), why)
                                        : try_suspects(p, survey(p, values, area_of(w)), why))) {
        free(values);
        return NULL;
    }
    if (p->raster->classes) {
        return values;
    }
    const conversion packing = p->raster->packing;
    const value_span plain = p->others;
    pixel_tally seen = p->tally;
    for (size_t n = 0; n < area_of(w); n++) {
        /* Only a fill, or a true value that looks like one, lies outside the plain ones. */
        const double value = values[n];
        const bool is_fill = !(value >= plain.low && value <= plain.high) &&
                             (is_surely_fill(value) || stands_apart(value, plain));
        values[n] = is_fill ? NAN : value * packing.scale + packing.offset;
        seen.gaps += is_fill;
        seen.values.low = values[n] < seen.values.low ? values[n] : seen.values.low;
        seen.values.high = values[n] > seen.values.high ? values[n] : seen.values.high;
    }
    p->tally = seen;
    for (size_t n = 0; p->raster->mapping && n < area_of(w); n++) {
        values[n] = p->raster->mapping(values[n]);
    }
    return values;
}

static bool widen(const raster *r, raster_window *w)
{
    const size_t before = area_of(*w);
    for (int axis = 0; axis < AXES; axis++) {
        const size_t cells = axis == X && r->period ? 3 * r->period : r->axes[axis].cells;
        const size_t margin = w->size[axis] / 4 + 16;
        const size_t end = smaller(w->first[axis] + w->size[axis] + margin, cells);
        w->first[axis] -= smaller(w->first[axis], margin);
        w->size[axis] = end - w->first[axis];
    }
    return area_of(*w) > before;
}

/* Reads past the grid too, since the nearest value may lie beyond it. */
static double *read_without_gaps(pixels *p, failure *why)
{
    for (widen(p->raster, &p->whole);; p->surveyed_rows = 0) {
        p->window = p->whole;
        p->tally.gaps = 0;
        double *const values = read_values(p, p->window, why);
        if (!values || fill_from_nearest(values, p->window.size, why)) {
            return values;
        }
        free(values);
        if (!all_well(why) || !widen(p->raster, &p->whole)) {
            (void)refuse(why, "holds nothing but NODATA, or values outside the valid range that it "
                              "states; choose another file or \"variable\"");
            return NULL;
        }
    }
}

static void close_file(pixels *p)
{
    if (p->state) {
        p->raster->format->close(p->state);
    }
    p->state = NULL;
}

pixels *pixels_open(const raster *r, pixel_request request, failure *why)
{
    const raster_window w = request.needed;
    const bool at_once =
        request.fill_gaps || r->format->reads_all || area_of(w) <= request.most_at_once;
    const size_t rows = at_once ? SIZE_MAX : rows_in_strip(r, w);
    /* Most formats count their blocks from the north. */
    const size_t overhang = at_once ? 0 : (rows - (r->axes[Y].cells - w.first[Y]) % rows) % rows;
    const size_t count = at_once ? 1 : divide_up(w.size[Y] + overhang, rows);
    pixels *const p = malloc(sizeof *p);
    strip *const strips = calloc(count, sizeof *strips);
    if (!p || !strips) {
        free(p);
        free(strips);
        (void)out_of_memory(why);
        return NULL;
    }
    *p = (pixels){r,      NULL, w, request.whole, 0, NO_VALUES, rows, count, overhang,
                  strips, 0,    0, {NO_VALUES, 0}};
    if (request.fill_gaps && area_of(request.whole) > 0) {
        strips->values = read_without_gaps(p, why);
    } else if (at_once && area_of(w) > 0) {
        strips->values = read_values(p, w, why);
    } else if (at_once) {
        p->window = (raster_window){0};
    }
    close_file(p);
    if (!all_well(why)) {
        pixels_close(p);
        return NULL;
    }
    return p;
}

void pixels_close(pixels *p)
{
    if (p) {
        close_file(p);
        for (size_t n = 0; n < p->strip_count; n++) {
            free(p->strips[n].values);
        }
        free(p->strips);
        free(p);
    }
}

bool pixels_have_gaps(const pixels *p)
{
    bool gaps = false;
    for (size_t n = 0; !pixels_in_strips(p) && n < area_of(p->window); n++) {
        gaps = gaps || isnan(p->strips->values[n]);
    }
    return gaps;
}

pixel_tally pixels_tally(const pixels *p)
{
    return p->tally;
}

bool pixels_in_strips(const pixels *p)
{
    return p->strip_rows != SIZE_MAX;
}

raster_window pixels_window(const pixels *p)
{
    return p->window;
}

void pixels_turn_to(pixels *p, size_t grid_row)
{
    if (pixels_in_strips(p)) {
        p->turn += grid_row != p->grid_row;
        p->grid_row = grid_row;
    }
}

static void drop_strips(pixels *p)
{
    for (strip *s = p->strips; s < p->strips + p->strip_count; s++) {
        if (s->turn + 1 < p->turn) {
            free(s->values);
            s->values = NULL;
        }
    }
}

const double *pixel_row(pixels *p, size_t row, failure *why)
{
    const size_t j = row - p->window.first[Y];
    if (j >= p->window.size[Y] || !all_well(why)) {
        return NULL;
    }
    if (!pixels_in_strips(p)) {
        return p->strips->values + j * p->window.size[X];
    }
    const size_t index = (j + p->overhang) / p->strip_rows;
    const size_t first = larger(index * p->strip_rows, p->overhang) - p->overhang;
    strip *const s = &p->strips[index];
    if (!s->values) {
        raster_window w = p->window;
        w.size[Y] = smaller((index + 1) * p->strip_rows - p->overhang, w.size[Y]) - first;
        w.first[Y] += first;
        drop_strips(p);
        s->values = read_values(p, w, why);
    }
    s->turn = p->turn;
    return s->values ? s->values + (j - first) * p->window.size[X] : NULL;
}
