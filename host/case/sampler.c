#include "case/sampler.h"

#include "case/overlay.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { MAX_FIELDS = 8 };

typedef struct {
    double variables[VARIABLES];
    formula *formulas[MAX_FIELDS];
    transform *to_degrees;
} sampler;

struct sampler_set {
    const case_spec *spec;
    const field *fields[MAX_FIELDS];
    overlay overlays[MAX_FIELDS];
    size_t field_count, threads;
    sampler samplers[];
};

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

static bool open_field(sampler_set *set, size_t n, cell_block block, bool lasting, failure *why)
{
    const field *const f = set->fields[n];
    const grid_spec *const grid = &set->spec->grid;
    for (sampler *s = set->samplers; all_well(why) && s < set->samplers + set->threads; s++) {
        s->formulas[n] = f->formula
                             ? formula_compile(f->formula, &set->spec->constants, s->variables, why)
                             : NULL;
        if ((f->uses & USES_DEGREES) && !s->to_degrees) {
            s->to_degrees = transform_open(grid->crs, DEGREES_CRS, why);
        }
    }
    (void)(f->raster && all_well(why) &&
           overlay_open(&set->overlays[n], grid, f, block, set->threads, lasting, why));
    return all_well(why) || fail_within(why, "%s", f->key);
}

sampler_set *samplers_open(const case_spec *spec, const field *const *fields, cell_block block,
                           size_t threads, bool lasting, failure *why)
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
        if (!open_field(set, set->field_count++, block, lasting, why)) {
            samplers_close(set);
            return NULL;
        }
    }
    return set;
}

size_t samplers_threads(const sampler_set *set)
{
    for (size_t n = 0; n < set->field_count; n++) {
        if (set->overlays[n].pixels && pixels_in_strips(set->overlays[n].pixels)) {
            return 1;
        }
    }
    return set->threads;
}

void samplers_close(sampler_set *set)
{
    for (size_t n = 0; set && n < set->field_count; n++) {
        overlay_close(&set->overlays[n]);
        for (sampler *s = set->samplers; s < set->samplers + set->threads; s++) {
            formula_free(s->formulas[n]);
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
        return overlay_sample(&where->set->overlays[index], where->thread, where->run, b, values,
                              why);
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

bool check_values(const case_spec *spec, const char *key, cell_run run, const double *values,
                  value_rule rule, failure *why)
{
    const double largest = spec->single ? FLT_MAX : DBL_MAX;
    const double least[] = {[ANY_FINITE] = -largest,
                            [FINITE_NOT_NEGATIVE] = 0,
                            [FINITE_POSITIVE] = spec->single ? FLT_MIN : DBL_MIN};
    for (size_t n = 0; n < run.count; n++) {
        if (values[n] >= least[rule] && values[n] <= largest) {
            continue;
        }
        const phrase place = describe_place(&spec->grid, run.first + n, run.row);
        if (!(fabs(values[n]) <= largest)) {
            return refuse(why,
                          "%s: is not finite in %s; look there for a division by zero, a root or "
                          "logarithm of a negative number, or an overflow",
                          key, place.chars);
        }
        return refuse(why, "%s: is %g in %s; make it %s everywhere", key, values[n], place.chars,
                      rule == FINITE_POSITIVE ? "positive" : "positive or zero");
    }
    return true;
}
