#include "case/overlay.h"

#include "data/resample.h"

#include <math.h>
#include <stdint.h>

/* A file may count longitude from 0 or from -180. */
static void move_to_file(transform *to_file, double longitude, size_t count, double *x, double *y)
{
    transform_points(to_file, count, x, y);
    for (size_t n = 0; !isnan(longitude) && n < count; n++) {
        x[n] -= 360 * round((x[n] - longitude) / 360);
    }
}

/* The file's middle, or if it goes round the globe the grid's, so that no seam runs through that.
 */
static double longitude_in(const grid_spec *grid, const raster *r, transform *to_file)
{
    const double middle = 0.5 * (r->axes[X].low + r->axes[X].high);
    double x = 0.5 * (grid->axes[X].low + grid->axes[X].high);
    double y = 0.5 * (grid->axes[Y].low + grid->axes[Y].high);
    if (!to_file || !is_in_degrees(r->crs.wkt)) {
        return NAN;
    }
    move_to_file(to_file, middle, 1, &x, &y);
    return r->period ? x : middle;
}

/* The window under the block and a margin of one cell, found by walking round it. */
static raster_window window_under(const grid_spec *grid, cell_block block, const raster *r,
                                  transform *to_file, double longitude)
{
    enum { STRIDES = 64 };
    grid_axis outline[AXES];
    for (int axis = 0; axis < AXES; axis++) {
        const grid_axis *const a = &grid->axes[axis];
        const size_t first = block.first[axis];
        const size_t last = first + block.size[axis] - 1;
        outline[axis] =
            (grid_axis){STRIDES, axis_edge(a, first) - axis_width(a, first - (first > 0)),
                        axis_edge(a, last + 1) + axis_width(a, last), NULL};
    }
    double low[AXES] = {INFINITY, INFINITY};
    double high[AXES] = {-INFINITY, -INFINITY};
    for (size_t n = 0; n < (size_t)SIDES * (STRIDES + 1); n++) {
        const size_t across = n % SIDES / 2;
        double point[AXES];
        point[across] = n % 2 ? outline[across].high : outline[across].low;
        point[1 - across] = axis_edge(&outline[1 - across], n / SIDES);
        if (to_file) {
            move_to_file(to_file, longitude, 1, &point[X], &point[Y]);
        }
        point[Y] = r->is_profile ? 0 : point[Y];
        for (int axis = 0; axis < AXES; axis++) {
            low[axis] = fmin(low[axis], point[axis]);
            high[axis] = fmax(high[axis], point[axis]);
        }
    }
    return window_between(r, low, high);
}

bool overlay_open(overlay *o, const grid_spec *grid, const field *f, cell_block block,
                  size_t threads, bool lasting, failure *why)
{
    const raster *const r = f->raster;
    const bool elsewhere = r->crs.wkt && grid->crs && !same_crs(grid->crs, r->crs.wkt);
    *o = (overlay){.grid = grid, .field = f};
    for (size_t n = 0; elsewhere && n < threads; n++) {
        if (!(o->to_file[n] = transform_open(grid->crs, r->crs.wkt, why))) {
            return false;
        }
    }
    o->longitude = longitude_in(grid, r, o->to_file[0]);
    const cell_block all = {{0, 0}, {grid->axes[X].cells, grid->axes[Y].cells}};
    const pixel_request request = {
        .needed = window_under(grid, block, r, o->to_file[0], o->longitude),
        .whole = window_under(grid, all, r, o->to_file[0], o->longitude),
        .most_at_once = lasting ? SIZE_MAX : larger(4 << 20, 2 * block.size[X] * block.size[Y]),
        .fill_gaps = f->fills_from_nearest};
    o->pixels = pixels_open(r, request, why);
    return o->pixels || fail_within(why, "%s", r->name);
}

void overlay_close(overlay *o)
{
    pixels_close(o->pixels);
    for (size_t n = 0; n < MAX_WORKERS; n++) {
        transform_close(o->to_file[n]);
    }
}

/* In another CRS a box keeps its centre, and takes its sizes from the lengths of its axes there. */
static void move_box(transform *to_file, double longitude, double centre[AXES], double size[AXES])
{
    double x[3] = {centre[X], centre[X] + 0.5 * size[X], centre[X]};
    double y[3] = {centre[Y], centre[Y], centre[Y] + 0.5 * size[Y]};
    move_to_file(to_file, longitude, 3, x, y);
    centre[X] = x[0];
    centre[Y] = y[0];
    size[X] = 2 * hypot(x[1] - x[0], x[2] - x[0]);
    size[Y] = 2 * hypot(y[1] - y[0], y[2] - y[0]);
}

static bool refuse_gap(const field *f, bool covered, phrase place, failure *why)
{
    const raster *const r = f->raster;
    if (covered) {
        return refuse(why,
                      "%s: %s has NODATA under %s; add \"nodata\": FILL or \"nodata\": \"nearest\" "
                      "to the field, or choose a grid that avoids the gap",
                      f->key, r->name, place.chars);
    }
    return refuse(
        why,
        "%s: %s does not cover %s: it spans [%.9g, %.9g] by [%.9g, %.9g]; shrink the grid, "
        "or add \"nodata\": FILL to the field",
        f->key, r->name, place.chars, r->axes[X].low, r->axes[X].high, r->axes[Y].low,
        r->axes[Y].high);
}

bool overlay_sample(const overlay *o, size_t thread, cell_run run, const boxes *b, double *values,
                    failure *why)
{
    const field *const f = o->field;
    const raster *const r = f->raster;
    pixels_turn_to(o->pixels, run.row);
    for (size_t n = 0; n < run.count; n++) {
        double centre[AXES] = {b->centre[X][n], r->is_profile ? 0 : b->centre[Y][n]};
        double size[AXES] = {b->size[X][n], r->is_profile ? 1 : b->size[Y][n]};
        if (o->to_file[thread]) {
            move_box(o->to_file[thread], o->longitude, centre, size);
        }
        for (int axis = r->period ? Y : X; f->fills_from_nearest && axis < AXES; axis++) {
            centre[axis] = fmin(fmax(centre[axis], r->axes[axis].low), r->axes[axis].high);
        }
        const box_mean mean = resample(o->pixels, centre, size, why);
        if (!all_well(why)) {
            return fail_within(why, "%s: %s", f->key, r->name);
        }
        values[n] = mean.known * f->conversion.scale + f->conversion.offset;
        if (mean.complete || (f->fills_from_nearest && mean.missing < 1)) {
            continue;
        }
        if (isnan(f->fill)) {
            return refuse_gap(f, mean.covered && !f->fills_from_nearest,
                              describe_place(o->grid, run.first + n, run.row), why);
        }
        values[n] = (1 - mean.missing) * values[n] + mean.missing * f->fill;
    }
    return true;
}
