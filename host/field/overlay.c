/* Reads one record of a field's file, resamples it to cells, and deals with its gaps. */
#include "field/overlay.h"

#include <math.h>
#include <stdint.h>
#include <stdlib.h>

static placement *find_placement(const overlay *o, failure *why)
{
    const char *const crs = o->raster.crs.wkt;
    const locator *const l = o->locators;
    for (placement *p = *o->placements; p; p = p->next) {
        if (strcmp(p->crs, crs) == 0 && p->mesh == l->mesh &&
            (l->turn == 0 || fabs(p->near - l->near) <= l->turn / 12)) {
            return p;
        }
    }
    placement *const p =
        calloc(1, sizeof *p + o->block.size[X] * o->block.size[Y] * sizeof *p->cells);
    if (!p) {
        (void)out_of_memory(why);
        return NULL;
    }
    *p = (placement){*o->placements, crs, l->mesh, l->near};
    return *o->placements = p;
}

/* The first face of a periodic axis lies between the grid's first cell and its last. */
static bool is_ring(const overlay *o, int axis)
{
    return axis >= 0 && o->raster.on_grid && o->field->on_faces[axis] &&
           o->context->periodic[axis] &&
           o->raster.axes[axis].cells == o->context->grid->axes[axis].cells;
}

static bool lie_alike(const raster *a, const raster *b)
{
    bool alike = a->crs.wkt == b->crs.wkt && a->mesh == b->mesh && a->on_land == b->on_land &&
                 a->is_profile == b->is_profile && !a->on_grid && !b->on_grid;
    for (int axis = 0; axis < AXES; axis++) {
        const grid_axis *const own = &a->axes[axis];
        const grid_axis *const other = &b->axes[axis];
        alike = alike && own->cells == other->cells && own->low == other->low &&
                own->high == other->high && a->nodes[axis] == b->nodes[axis];
    }
    return alike;
}

/* Finds the file's window under the block. That costs more than reading a small file, so it is kept
   for the next file of a list if that has the same grid. */
static bool lay_file(overlay *o, const field_file *file, failure *why)
{
    const grid_spec *const grid = o->context->grid;
    const raster *const r = &file->raster;
    const bool has_land = r->on_land != LAND_AS_WATER;
    const bool is_placed = o->file && lie_alike(r, &o->file->raster);
    if (!is_placed) {
        overlay_close(o);
    }
    o->raster = *r;
    o->raster.choice = has_land ? WET_CELLS : ALL_CELLS;
    if (is_placed) {
        o->file = file;
        return true;
    }
    for (size_t n = 0; n < o->threads; n++) {
        if (n > 0 && !o->locators->to_crs) {
            o->locators[n] = *o->locators;
        } else if (!locator_open(&o->locators[n], grid, r, why)) {
            return false;
        }
    }
    o->file = file;
    o->placed =
        bends(o->locators) && o->placements && o->field->records ? find_placement(o, why) : NULL;
    const cell_block needed = is_ring(o, X) || is_ring(o, Y) ? whole_of(grid) : o->block;
    o->request = (pixel_request){.needed = window_under(o->locators, grid, needed, r),
                                 .whole = window_under(o->locators, grid, whole_of(grid), r),
                                 .most_at_once =
                                     o->lasting || has_land
                                         ? SIZE_MAX
                                         : larger(4 << 20, 2 * o->block.size[X] * o->block.size[Y]),
                                 .fill_gaps = o->field->fills_from_nearest && !has_land};
    return all_well(why);
}

/* Sums are reported as sums, since a rate comes from two records. */
static void report_values(const overlay *o)
{
    if (o->pixels && o->file->reading) {
        const pixel_tally seen = pixels_tally(o->pixels);
        conversion to_si = o->file->conversion;
        to_si.scale *= o->file->accumulated > 0 ? o->file->accumulated : 1;
        const double ends[] = {seen.values.low * to_si.scale + to_si.offset,
                               seen.values.high * to_si.scale + to_si.offset};
        see_values(o->file->reading, ends, seen.values.low <= seen.values.high ? 2 : 0, seen.gaps);
    }
}

static void drop_pixels(overlay *o)
{
    report_values(o);
    pixels_close(o->pixels);
    pixels_close(o->filled);
    pixels_close(o->land_pixels);
    o->pixels = o->filled = o->land_pixels = NULL;
}

bool overlay_read(overlay *o, long long knot, bool is_earlier, failure *why)
{
    const field *const f = o->field;
    const field_record record =
        f->records ? (is_earlier ? f->earlier : f->records)[knot_row(&f->line, knot)]
                   : (field_record){f->files, 0, 1};
    drop_pixels(o);
    if (record.file != o->file && !lay_file(o, record.file, why)) {
        return false;
    }
    o->raster.record = record.index;
    o->conversion = (conversion){record.weight * record.file->conversion.scale,
                                 is_earlier ? 0 : record.file->conversion.offset};
    o->is_earlier = is_earlier;
    o->name = describe_record(o->context->start, f, knot);
    o->pixels = pixels_open(&o->raster, o->request, why);
    report_values(o);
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
        locator_close(&o->locators[n]);
    }
}

bool overlay_move(overlay *o, cell_block block)
{
    o->block = block;
    if (!o->pixels) {
        return true;
    }
    const raster_window held = pixels_window(o->pixels);
    const raster_window needed = window_under(o->locators, o->context->grid, block, &o->raster);
    bool covers = !pixels_in_strips(o->pixels);
    for (int axis = 0; axis < AXES; axis++) {
        covers = covers && held.first[axis] <= needed.first[axis] &&
                 held.first[axis] + held.size[axis] >= needed.first[axis] + needed.size[axis];
    }
    if (!covers) {
        overlay_close(o);
    }
    return covers;
}

static void place_box(const overlay *o, const sampling *where, size_t n, double centre[AXES],
                      double size[AXES])
{
    if (!o->placed) {
        locate_box(&o->locators[where->thread], centre, size);
        return;
    }
    const size_t cell = (where->run.row - o->block.first[Y]) * o->block.size[X] +
                        (where->run.first + n - o->block.first[X]);
    double *const kept_centre = o->placed->cells[cell].centre;
    double *const kept_size = o->placed->cells[cell].size;
    if (kept_size[X] == 0) {
        memcpy(kept_centre, centre, AXES * sizeof *centre);
        memcpy(kept_size, size, AXES * sizeof *size);
        locate_box(&o->locators[where->thread], kept_centre, kept_size);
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

/* Interpolation would lower a levee that is one pixel of a survey wide. So where the pixels of
   subgrid terrain are as fine as the survey's, each takes the nearest of those. */
static reach reach_for(const overlay *o, int axis, double centre, double size)
{
    const raster *const r = &o->raster;
    const grid_axis *const a = &r->axes[axis];
    const double subdivision = (double)o->context->grid->subdivision;
    if (subdivision > 0 && !a->edges && !r->nodes[axis] && centre > a->low && centre < a->high) {
        const double fineness = size / axis_width(a, 0);
        if (fineness <= AS_FINE_AS_PIXELS && fineness * subdivision >= FINER_THAN_CELLS) {
            return reach_of(r, axis, axis_centre(a, (size_t)((centre - a->low) / axis_width(a, 0))),
                            0);
        }
    }
    return reach_of(r, axis, centre, size);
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
    return refuse(why,
                  "%s: %s does not cover %s: it spans %s; shrink the grid, or add \"nodata\": FILL "
                  "to the field",
                  f->key, o->name.chars, place.chars, describe_extent(r).chars);
}

/* False if a gap remains, and the value is that of the rest of the box. */
static bool take_mean(const overlay *o, box_mean mean, double *value)
{
    const field *const f = o->field;
    *value = mean.known * o->conversion.scale + o->conversion.offset;
    /* Packed files may give slightly negative values for no rain. */
    *value = f->is_rainfall && !o->is_earlier && *value < 0 && *value > -1e-9 ? 0 : *value;
    if (mean.complete || (f->fills_from_nearest && mean.missing < 1)) {
        return true;
    }
    const double fill = o->is_earlier ? 0 : f->fill;
    *value = isnan(f->fill) ? *value : (1 - mean.missing) * *value + mean.missing * fill;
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

/* Notes that rain was extended over land. That suits an ocean model's mask, but seldom rain. */
static void note_filled_rain(const overlay *o, bool is_filled, const reach *x, const reach *y,
                             bool *is_noted, failure *why)
{
    if (is_filled && !*is_noted && o->field->is_rainfall && o->file->reading &&
        resample(o->pixels, x, y, why).missing > 0.5) {
        see_filled_rain(o->file->reading);
        *is_noted = true;
    }
}

bool overlay_sample(const overlay *o, const sampling *where, const boxes *b, double *values,
                    double *shares, failure *why)
{
    const field *const f = o->field;
    const raster *const r = &o->raster;
    const cell_run run = where->run;
    const locator *const l = &o->locators[where->thread];
    pixels_turn_to(o->pixels, run.row);
    reach y;
    bool is_noted = false;
    for (size_t n = 0; n < run.count; n++) {
        double centre[AXES] = {b->centre[X][n], r->is_profile ? 0 : b->centre[Y][n]};
        double size[AXES] = {b->size[X][n], r->is_profile ? 1 : b->size[Y][n]};
        if (bends(l)) {
            place_box(o, where, n, centre, size);
        } else {
            locate_points(l, 1, &centre[X], &centre[Y]);
        }
        if (f->fills_from_nearest) {
            move_inside(r, centre);
        }
        const reach x = reach_for(o, X, centre[X], size[X]);
        if (n == 0 || bends(l)) {
            y = reach_for(o, Y, centre[Y], size[Y]);
        }
        const bool on_land =
            o->filled && !o->land_pixels && where->h && where->h[n] <= o->context->dry_depth;
        box_mean mean = resample(on_land ? o->filled : o->pixels, &x, &y, why);
        note_filled_rain(o, on_land, &x, &y, &is_noted, why);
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
                              describe_place(o->context->grid, run.first + n, run.row), why);
        }
    }
    return true;
}
