#include "case/overlay.h"

#include <math.h>
#include <stdint.h>
#include <stdlib.h>

/* A file may count longitude from 0 or from -180. The points of a box stay together. */
static void move_to_file(transform *to_file, double longitude, size_t count, double *x, double *y)
{
    if (to_file) {
        transform_points(to_file, count, x, y);
    }
    for (size_t n = 0; !isnan(longitude) && n < count; n++) {
        x[n] = longitude_near(x[n], n > 0 ? x[0] : longitude);
    }
}

/* The file's middle, or if it goes round the globe the grid's, so that no seam cuts that. */
static double longitude_in(const grid_spec *grid, const raster *r, transform *to_file)
{
    const double middle = axis_middle(&r->axes[X]);
    double x = axis_middle(&grid->axes[X]);
    double y = axis_middle(&grid->axes[Y]);
    if (!grid->crs || !r->crs.wkt || !is_in_degrees(r->crs.wkt)) {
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
        move_to_file(to_file, longitude, 1, &point[X], &point[Y]);
        point[Y] = r->is_profile ? 0 : point[Y];
        for (int axis = 0; axis < AXES; axis++) {
            low[axis] = fmin(low[axis], point[axis]);
            high[axis] = fmax(high[axis], point[axis]);
        }
    }
    /* The walk may have stepped over the meridian at which longitudes wrap. On a plane it has gone
       round a pole, beside which a cell spans any longitudes. */
    if (!isnan(longitude) && high[X] - low[X] > 180) {
        const double reach = is_sphere(grid) ? 180 + axis_width(&grid->axes[X], 0) : 720;
        low[X] = longitude - reach;
        high[X] = longitude + reach;
        if (!is_sphere(grid)) {
            *(low[Y] > 0 ? &high[Y] : &low[Y]) = low[Y] > 0 ? 90 : -90;
        }
    }
    return window_between(r, low, high);
}

bool is_elsewhere(const grid_spec *grid, const raster *r)
{
    return r->crs.wkt && grid->crs && !same_crs(grid->crs, r->crs.wkt);
}

bool lies_over(const grid_spec *grid, const raster *r, failure *why)
{
    transform *const to_file =
        is_elsewhere(grid, r) ? transform_open(grid->crs, r->crs.wkt, why) : NULL;
    const raster_window w =
        window_under(grid, whole_of(grid), r, to_file, longitude_in(grid, r, to_file));
    transform_close(to_file);
    return all_well(why) && w.size[X] > 0 && w.size[Y] > 0;
}

static placement *find_placement(const overlay *o, failure *why)
{
    const char *const crs = o->raster.crs.wkt;
    for (placement *p = *o->placements; p; p = p->next) {
        if (strcmp(p->crs, crs) == 0 && !(fabs(p->longitude - o->longitude) > 30)) {
            return p;
        }
    }
    placement *const p =
        calloc(1, sizeof *p + o->block.size[X] * o->block.size[Y] * sizeof *p->cells);
    if (!p) {
        (void)out_of_memory(why);
        return NULL;
    }
    *p = (placement){*o->placements, crs, o->longitude};
    return *o->placements = p;
}

/* The first face of a periodic axis lies between the grid's first cell and its last. */
static bool is_ring(const overlay *o, int axis)
{
    return axis >= 0 && o->raster.on_grid && o->field->on_faces[axis] &&
           o->spec->sides[axis == X ? WEST : SOUTH] == SIDE_PERIODIC &&
           o->raster.axes[axis].cells == o->spec->grid.axes[axis].cells;
}

static bool lay_file(overlay *o, const field_file *file, failure *why)
{
    const grid_spec *const grid = &o->spec->grid;
    const raster *const r = &file->raster;
    const bool elsewhere = is_elsewhere(grid, r);
    overlay_close(o);
    const bool has_land = r->on_land != LAND_AS_WATER;
    o->raster = *r;
    o->raster.choice = has_land ? WET_CELLS : ALL_CELLS;
    for (size_t n = 0; elsewhere && n < o->threads; n++) {
        if (!(o->to_file[n] = transform_open(grid->crs, r->crs.wkt, why))) {
            return false;
        }
    }
    o->file = file;
    o->longitude = longitude_in(grid, r, o->to_file[0]);
    o->placed = elsewhere && o->placements && o->field->records ? find_placement(o, why) : NULL;
    const cell_block needed = is_ring(o, X) || is_ring(o, Y) ? whole_of(grid) : o->block;
    o->request = (pixel_request){
        .needed = window_under(grid, needed, r, o->to_file[0], o->longitude),
        .whole = window_under(grid, whole_of(grid), r, o->to_file[0], o->longitude),
        .most_at_once = o->lasting || has_land
                            ? SIZE_MAX
                            : larger(4 << 20, 2 * o->block.size[X] * o->block.size[Y]),
        .fill_gaps = o->field->fills_from_nearest && !has_land};
    return all_well(why);
}

static void drop_pixels(overlay *o)
{
    pixels_close(o->pixels);
    pixels_close(o->filled);
    pixels_close(o->land_pixels);
    o->pixels = o->filled = o->land_pixels = NULL;
}

bool overlay_read(overlay *o, long long knot, failure *why)
{
    const field *const f = o->field;
    const field_record record =
        f->records ? f->records[knot_row(&f->line, knot)] : (field_record){f->files, 0};
    drop_pixels(o);
    if (record.file != o->file && !lay_file(o, record.file, why)) {
        return false;
    }
    o->raster.record = record.index;
    o->name = describe_record(o->spec, f, knot);
    o->pixels = pixels_open(&o->raster, o->request, why);
    if (o->pixels && o->raster.choice == WET_CELLS) {
        read_dry_land(o, why);
    } else if (o->pixels && f->spares_land && isnan(f->fill) && pixels_have_gaps(o->pixels)) {
        pixel_request without_gaps = o->request;
        without_gaps.fill_gaps = true;
        o->filled = pixels_open(&o->raster, without_gaps, why);
    }
    return all_well(why) || fail_within(why, "%s", o->name.chars);
}

void overlay_close(overlay *o)
{
    drop_pixels(o);
    o->file = NULL;
    for (size_t n = 0; n < MAX_WORKERS; n++) {
        transform_close(o->to_file[n]);
        o->to_file[n] = NULL;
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

static void place_box(const overlay *o, const sampling *where, size_t n, double centre[AXES],
                      double size[AXES])
{
    if (!o->placed) {
        move_box(o->to_file[where->thread], o->longitude, centre, size);
        return;
    }
    const size_t cell = (where->run.row - o->block.first[Y]) * o->block.size[X] +
                        (where->run.first + n - o->block.first[X]);
    double *const kept_centre = o->placed->cells[cell].centre;
    double *const kept_size = o->placed->cells[cell].size;
    if (kept_size[X] == 0) {
        memcpy(kept_centre, centre, AXES * sizeof *centre);
        memcpy(kept_size, size, AXES * sizeof *size);
        move_box(o->to_file[where->thread], o->longitude, kept_centre, kept_size);
    }
    memcpy(centre, kept_centre, AXES * sizeof *centre);
    memcpy(size, kept_size, AXES * sizeof *size);
}

static void move_inside(const raster *r, double centre[AXES])
{
    for (int axis = r->period ? Y : X; axis < AXES; axis++) {
        centre[axis] = fmin(fmax(centre[axis], r->axes[axis].low), r->axes[axis].high);
    }
}

static bool refuse_gap(const overlay *o, bool covered, phrase place, failure *why)
{
    const field *const f = o->field;
    const raster *const r = &o->raster;
    if (covered) {
        return refuse(why,
                      "%s: %s has %s under %s; add \"nodata\": FILL or \"nodata\": \"nearest\" "
                      "to the field, or choose a grid that avoids the gap",
                      f->key, o->name.chars,
                      r->is_array ? "NaN, an infinity or a fill value" : "NODATA", place.chars);
    }
    return refuse(
        why,
        "%s: %s does not cover %s: it spans [%.9g, %.9g] by [%.9g, %.9g]; shrink the grid, "
        "or add \"nodata\": FILL to the field",
        f->key, o->name.chars, place.chars, r->axes[X].low, r->axes[X].high, r->axes[Y].low,
        r->axes[Y].high);
}

/* False if a gap remains, and the value is that of the rest of the box. */
static bool take_mean(const overlay *o, box_mean mean, double *value)
{
    const field *const f = o->field;
    *value = mean.known * o->file->conversion.scale + o->file->conversion.offset;
    /* Packing leaves no rain a little below 0. */
    *value = f->is_rainfall && *value < 0 && *value > -1e-9 ? 0 : *value;
    if (mean.complete || (f->fills_from_nearest && mean.missing < 1)) {
        return true;
    }
    *value = isnan(f->fill) ? *value : (1 - mean.missing) * *value + mean.missing * f->fill;
    return !isnan(f->fill);
}

static void join_ends(const overlay *o, cell_run run, size_t n, const reach *x, const reach *y,
                      box_mean *mean, failure *why)
{
    const int axis = run.staggered_axis;
    if (is_ring(o, axis) && (axis == X ? run.first + n : run.row) == 0) {
        const grid_axis *const a = &o->raster.axes[axis];
        const reach end = reach_of(&o->raster, axis, axis_centre(a, a->cells - 1), 0);
        const box_mean last = resample(o->pixels, axis == X ? &end : x, axis == X ? y : &end, why);
        mean->known = last.complete ? 0.5 * (mean->known + last.known) : mean->known;
    }
}

bool overlay_sample(const overlay *o, const sampling *where, const boxes *b, double *values,
                    double *shares, failure *why)
{
    const field *const f = o->field;
    const raster *const r = &o->raster;
    const cell_run run = where->run;
    pixels_turn_to(o->pixels, run.row);
    reach y;
    for (size_t n = 0; n < run.count; n++) {
        double centre[AXES] = {b->centre[X][n], r->is_profile ? 0 : b->centre[Y][n]};
        double size[AXES] = {b->size[X][n], r->is_profile ? 1 : b->size[Y][n]};
        if (o->to_file[where->thread]) {
            place_box(o, where, n, centre, size);
        } else {
            move_to_file(NULL, o->longitude, 1, &centre[X], &centre[Y]);
        }
        if (f->fills_from_nearest) {
            move_inside(r, centre);
        }
        const reach x = reach_of(r, X, centre[X], size[X]);
        if (n == 0 || o->to_file[where->thread]) {
            y = reach_of(r, Y, centre[Y], size[Y]);
        }
        const bool on_land =
            o->filled && !o->land_pixels && where->h && where->h[n] <= o->spec->dry_depth;
        box_mean mean = resample(on_land ? o->filled : o->pixels, &x, &y, why);
        join_ends(o, run, n, &x, &y, &mean, why);
        const double drop = mend_shore(o, &x, &y, &mean, why);
        if (!all_well(why)) {
            return fail_within(why, "%s: %s", f->key, o->name.chars);
        }
        const bool whole = take_mean(o, mean, &values[n]);
        keep_dry(where, n, drop, &values[n]);
        if (shares) {
            shares[n] = whole ? 1 : 1 - mean.missing;
        } else if (!whole) {
            return refuse_gap(o, mean.covered && !f->fills_from_nearest,
                              describe_place(&o->spec->grid, run.first + n, run.row), why);
        }
    }
    return true;
}
