#include "case/sampler.h"

#include "data/projection.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { MAX_FIELDS = 8 };

typedef struct {
    double variables[VARIABLES];
    formula *formulas[MAX_FIELDS];
    transform *to_file[MAX_FIELDS]; /* NULL where the file is in the grid's coordinates */
    transform *to_degrees;
} sampler;

struct sampler_set {
    const case_spec *spec;
    const field *fields[MAX_FIELDS];
    raster_window windows[MAX_FIELDS];
    size_t field_count, threads;
    sampler samplers[];
};

/* The boxes of a run, and one point in each. */
typedef struct {
    double centre[AXES][SAMPLER_RUN], size[AXES][SAMPLER_RUN], point[AXES][SAMPLER_RUN];
} boxes;

phrase describe_place(const grid_spec *grid, size_t i, size_t j)
{
    phrase place;
    const double x = axis_centre(&grid->axes[X], i);
    if (grid->dimensions == 1) {
        snprintf(place.chars, sizeof place.chars, "cell %zu (x = %.9g)", i, x);
    } else {
        snprintf(place.chars, sizeof place.chars, "cell (%zu, %zu) (x = %.9g, y = %.9g)", i, j, x,
                 axis_centre(&grid->axes[Y], j));
    }
    return place;
}

/* A file may count longitude from 0 or from -180. */
static void move_to_file(transform *to_file, const raster *r, size_t count, double *x, double *y)
{
    transform_points(to_file, count, x, y);
    const double middle = 0.5 * (r->axes[X].low + r->axes[X].high);
    for (size_t n = 0; is_in_degrees(r->crs) && n < count; n++) {
        x[n] -= 360 * round((x[n] - middle) / 360);
    }
}

/* The window under the block and a margin of one cell, found by walking round it. */
static raster_window window_under(const grid_spec *grid, cell_block block, const raster *r,
                                  transform *to_file)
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
            move_to_file(to_file, r, 1, &point[X], &point[Y]);
        }
        point[Y] = r->is_profile ? 0 : point[Y];
        for (int axis = 0; axis < AXES; axis++) {
            low[axis] = fmin(low[axis], point[axis]);
            high[axis] = fmax(high[axis], point[axis]);
        }
    }
    return window_between(r, low, high);
}

static bool open_field(sampler_set *set, size_t n, cell_block block, failure *why)
{
    const field *const f = set->fields[n];
    const char *const crs = set->spec->grid.crs;
    const bool elsewhere = f->raster && f->raster->crs && crs && !same_crs(crs, f->raster->crs);
    for (sampler *s = set->samplers; all_well(why) && s < set->samplers + set->threads; s++) {
        s->formulas[n] = f->formula
                             ? formula_compile(f->formula, &set->spec->constants, s->variables, why)
                             : NULL;
        s->to_file[n] = elsewhere ? transform_open(crs, f->raster->crs, why) : NULL;
        if ((f->uses & USES_DEGREES) && !s->to_degrees) {
            s->to_degrees = transform_open(crs, DEGREES_CRS, why);
        }
    }
    if (f->raster && all_well(why)) {
        set->windows[n] =
            window_under(&set->spec->grid, block, f->raster, set->samplers[0].to_file[n]);
        if (!load_raster(f->raster, &set->windows[n], why)) {
            record_context(why, "%s", f->raster->path);
        }
    }
    return all_well(why) || fail_within(why, "%s", f->key);
}

sampler_set *samplers_open(const case_spec *spec, const field *const *fields, cell_block block,
                           size_t threads, failure *why)
{
    sampler_set *set = calloc(1, sizeof *set + threads * sizeof(sampler));
    if (!set) {
        (void)out_of_memory(why);
        return NULL;
    }
    set->spec = spec;
    set->threads = threads;
    for (; *fields; fields++) {
        set->fields[set->field_count] = *fields;
        if (!open_field(set, set->field_count++, block, why)) {
            samplers_close(set);
            return NULL;
        }
    }
    return set;
}

void samplers_close(sampler_set *set)
{
    for (size_t n = 0; set && n < set->field_count; n++) {
        free(set->windows[n].values);
        for (sampler *s = set->samplers; s < set->samplers + set->threads; s++) {
            formula_free(s->formulas[n]);
            transform_close(s->to_file[n]);
            transform_close(s->to_degrees);
            s->to_degrees = NULL;
        }
    }
    free(set);
}

/* A face's box is its dual cell, cut at the end of the grid. `offset` is in box widths. */
static void place_boxes(const sampling *where, const double offset[AXES], boxes *b)
{
    const cell_run run = where->run;
    for (int axis = 0; axis < AXES; axis++) {
        const grid_axis *const a = &where->set->spec->grid.axes[axis];
        for (size_t n = 0; n < run.count; n++) {
            const size_t i = axis == X ? run.first + n : run.row;
            if (axis == Y && n > 0) {
                b->centre[Y][n] = b->centre[Y][0];
                b->size[Y][n] = b->size[Y][0];
                b->point[Y][n] = b->point[Y][0];
            } else if (axis == run.staggered_axis) {
                const double low = i > 0 ? axis_centre(a, i - 1) : a->low;
                const double high = axis_centre(a, i);
                b->centre[axis][n] = 0.5 * (low + high);
                b->size[axis][n] = high - low;
                b->point[axis][n] = where->set->spec->average && i > 0
                                        ? b->centre[axis][n] + offset[axis] * (high - low)
                                        : axis_edge(a, i);
            } else {
                b->centre[axis][n] = axis_centre(a, i);
                b->size[axis][n] = axis_width(a, i);
                b->point[axis][n] = b->centre[axis][n] + offset[axis] * b->size[axis][n];
            }
        }
    }
}

/* In another CRS a box keeps its centre, and takes its sizes from the lengths of its axes there. */
static void move_box(transform *to_file, const raster *r, double centre[AXES], double size[AXES])
{
    double x[3] = {centre[X], centre[X] + 0.5 * size[X], centre[X]};
    double y[3] = {centre[Y], centre[Y], centre[Y] + 0.5 * size[Y]};
    move_to_file(to_file, r, 3, x, y);
    centre[X] = x[0];
    centre[Y] = y[0];
    size[X] = 2 * hypot(x[1] - x[0], x[2] - x[0]);
    size[Y] = 2 * hypot(y[1] - y[0], y[2] - y[0]);
}

static bool sample_file(const sampling *where, size_t index, const boxes *b, double *values,
                        failure *why)
{
    const field *const f = where->set->fields[index];
    const raster *const r = f->raster;
    transform *const to_file = where->set->samplers[where->thread].to_file[index];
    for (size_t n = 0; n < where->run.count; n++) {
        double centre[AXES] = {b->centre[X][n], r->is_profile ? 0 : b->centre[Y][n]};
        double size[AXES] = {b->size[X][n], r->is_profile ? 1 : b->size[Y][n]};
        if (to_file) {
            move_box(to_file, r, centre, size);
        }
        double known = 0;
        double missing = 0;
        const resampling result =
            resample(r, &where->set->windows[index], centre, size, &known, &missing);
        values[n] = known * f->scale + f->offset;
        if (result == RESAMPLED) {
            continue;
        }
        values[n] = (1 - missing) * values[n] + missing * f->fill;
        if (isnan(f->fill)) {
            const phrase place =
                describe_place(&where->set->spec->grid, where->run.first + n, where->run.row);
            return result == RESAMPLED_NODATA
                       ? refuse(why,
                                "%s: %s has NODATA under %s; add \"nodata\": FILL to the field, or "
                                "choose a grid that avoids the gap",
                                f->key, r->path, place.chars)
                       : refuse(why,
                                "%s: %s does not cover %s: it spans [%.9g, %.9g] by [%.9g, %.9g]; "
                                "shrink the grid, or add \"nodata\": FILL to the field",
                                f->key, r->path, place.chars, r->axes[X].low, r->axes[X].high,
                                r->axes[Y].low, r->axes[Y].high);
        }
    }
    return true;
}

static void sample_formula(const sampling *where, size_t index, const boxes *b, double *values)
{
    sampler *const s = &where->set->samplers[where->thread];
    const int uses = where->set->fields[index]->uses;
    s->variables[VARIABLE_T] = where->time;
    for (size_t n = 0; n < where->run.count; n++) {
        s->variables[VARIABLE_X] = s->variables[VARIABLE_LON] = b->point[X][n];
        s->variables[VARIABLE_Y] = s->variables[VARIABLE_LAT] = b->point[Y][n];
        s->variables[VARIABLE_B] = where->b ? where->b[n] : 0;
        s->variables[VARIABLE_H] = where->h ? where->h[n] : 0;
        if (uses & USES_DEGREES) {
            transform_points(s->to_degrees, 1, &s->variables[VARIABLE_LON],
                             &s->variables[VARIABLE_LAT]);
        }
        values[n] =
            n > 0 && !(uses & ~(USES_Y | USES_T)) ? values[0] : formula_value(s->formulas[index]);
    }
}

/* The values at the points of the boxes, given those of b and h there. */
static bool sample_points(const sampling *where, const field *f, const boxes *b, double *values,
                          failure *why)
{
    size_t index = 0;
    while (where->set->fields[index] != f) {
        index++;
    }
    if (f->raster) {
        return sample_file(where, index, b, values, why);
    }
    if (f->formula) {
        sample_formula(where, index, b, values);
    }
    for (size_t n = 0; !f->formula && n < where->run.count; n++) {
        values[n] = f->number;
    }
    return true;
}

/* The same, after finding b and h if the formula needs them. */
static bool sample_in_turn(sampling where, const field *f, const boxes *b, double *values,
                           failure *why)
{
    const case_spec *const spec = where.set->spec;
    double bottom[SAMPLER_RUN];
    double depth[SAMPLER_RUN];
    const int uses = f->uses;
    if (((uses & USES_B) || (uses & USES_H)) && !where.b) {
        if (!sample_points(&where, &spec->bottom, b, bottom, why)) {
            return false;
        }
        where.b = bottom;
    }
    if ((uses & USES_H) && !where.h) {
        if (!sample_points(&where, spec->surface.key ? &spec->surface : &spec->depth, b, depth,
                           why)) {
            return false;
        }
        for (size_t n = 0; spec->surface.key && n < where.run.count; n++) {
            depth[n] = fmax(depth[n] - where.b[n], 0);
        }
        where.h = depth;
    }
    return sample_points(&where, f, b, values, why);
}

bool sample_field(const sampling *where, const field *f, double *values, failure *why)
{
    /* Gauss-Legendre with four points. None lies on a centre or a face, where data often jump. */
    static const double nodes[] = {-0.4305681557970263, -0.16999052179242816, 0.16999052179242816,
                                   0.4305681557970263};
    static const double weights[] = {0.17392742256872692, 0.3260725774312731, 0.3260725774312731,
                                     0.17392742256872692};
    const case_spec *const spec = where->set->spec;
    if (!f->formula && !f->raster) {
        return sample_points(where, f, NULL, values, why);
    }
    boxes b;
    if (!spec->average || !f->formula) {
        place_boxes(where, (double[AXES]){0, 0}, &b);
        return sample_in_turn(*where, f, &b, values, why);
    }
    sampling afresh = *where;
    afresh.b = afresh.h = NULL;
    /* Summed as departures from the first point, so that a uniform value stays exact. */
    double first[SAMPLER_RUN];
    double other[SAMPLER_RUN];
    const bool flat = spec->grid.dimensions == 1;
    for (size_t k = 0; k < (flat ? 4 : 16); k++) {
        place_boxes(where, (double[AXES]){nodes[k % 4], flat ? 0 : nodes[k / 4]}, &b);
        if (!sample_in_turn(afresh, f, &b, k ? other : first, why)) {
            return false;
        }
        for (size_t n = 0; n < where->run.count; n++) {
            values[n] =
                k ? values[n] + weights[k % 4] * (flat ? 1 : weights[k / 4]) * (other[n] - first[n])
                  : first[n];
        }
    }
    return true;
}
