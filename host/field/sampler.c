/* Samples a field on a run of cells: stacks its layers, and averages its formulas. */
#include "field/sampler.h"

#include "field/sampler_set.h"
#include "field/stacking.h"

#include <math.h>

/* A face's box is its dual cell, cut at the end of the grid. `offset` is in box widths. */
static void place_box(const sampling *where, int axis, size_t n, double offset, boxes *b)
{
    const grid_axis *const a = &where->set->context.grid->axes[axis];
    const size_t i = axis == X ? where->run.first + n : where->run.row;
    if (where->on_side && axis == where->side / 2) {
        b->centre[axis][n] = b->point[axis][n] = where->side % 2 ? a->high : a->low;
        b->size[axis][n] = 0;
    } else if (axis == where->run.staggered_axis) {
        const double low = i > 0 ? axis_centre(a, i - 1) : a->low;
        const double high = axis_centre(a, i);
        b->centre[axis][n] = 0.5 * (low + high);
        b->size[axis][n] = high - low;
        b->point[axis][n] = where->set->context.average && i > 0
                                ? b->centre[axis][n] + offset * (high - low)
                                : axis_edge(a, i);
    } else {
        b->centre[axis][n] = axis_centre(a, i);
        b->size[axis][n] = axis_width(a, i);
        b->point[axis][n] = b->centre[axis][n] + offset * b->size[axis][n];
    }
}

static void place_boxes(const sampling *where, const double offset[AXES], boxes *b)
{
    place_box(where, Y, 0, offset[Y], b);
    for (size_t n = 0; n < where->run.count; n++) {
        place_box(where, X, n, offset[X], b);
        b->centre[Y][n] = b->centre[Y][0];
        b->size[Y][n] = b->size[Y][0];
        b->point[Y][n] = b->point[Y][0];
    }
}

static bool stack_on(const sampling *where, const layer *l, const open_field *from, const boxes *b,
                     layer_values *stack, failure *why)
{
    layer_values above;
    double covered[SAMPLER_RUN];
    fill_run(where, 1, covered);
    fill_run(where, 1, above.shares);
    const footprint under = where->set->context.grid->subdivision ? l->pixels : l->cells;
    if (l->has_shapes && !mark_shapes(l, under, where->run, &above)) {
        return true;
    }
    if (!l->by_attribute && !sample_plain(where, from, b, above.values, covered, why)) {
        return false;
    }
    for (size_t n = 0; n < where->run.count; n++) {
        above.shares[n] *= covered[n];
    }
    stack_layer(l->combine, where->run.count, &above, stack);
    return true;
}

static bool sample_layers(const sampling *where, const open_field *from, const boxes *b,
                          double *values, failure *why)
{
    const field *const f = from->field;
    const cell_run run = where->run;
    layer_values stack;
    for (size_t n = 0; n < run.count; n++) {
        stack.values[n] = unconverted(f->is_temperature ? f->meaning : NO_CONVERSION, f->number);
        stack.shares[n] = f->layers->has_shapes || f->layers->combine == COMBINE_ADD;
    }
    for (size_t k = 0; k < f->layer_count; k++) {
        if (!stack_on(where, &f->layers[k], from + 1 + k, b, &stack, why)) {
            return false;
        }
    }
    for (size_t n = 0; n < run.count; n++) {
        if (stack.shares[n] == 0) {
            return refuse(why,
                          "%s: no layer has data under %s; start the list with a value for such "
                          "cells, or give its first file \"nodata\"",
                          f->key,
                          describe_place(where->set->context.grid, run.first + n, run.row).chars);
        }
        values[n] = stack.values[n];
    }
    return convert_for_scheme(where, f, values, why);
}

/* The values at the points of the boxes, given those of b and h there. */
static bool sample_points(const sampling *where, const field *f, const boxes *b, double *values,
                          failure *why)
{
    const open_field *const from = find_open_field(where->set, f);
    return f->layers ? sample_layers(where, from, b, values, why)
                     : sample_plain(where, from, b, values, NULL, why);
}

/* The same, after finding b and h if the formula needs them. */
static bool sample_in_turn(sampling where, const field *f, const boxes *b, double *values,
                           failure *why)
{
    const field_context *const context = &where.set->context;
    double bottom[SAMPLER_RUN];
    double depth[SAMPLER_RUN];
    const int uses = f->uses;
    if (((uses & USES_B) || (uses & USES_H)) && !where.b) {
        if (!sample_points(&where, context->bottom, b, bottom, why)) {
            return false;
        }
        where.b = bottom;
    }
    if ((uses & USES_H) && !where.h) {
        if (!sample_points(&where, context->water, b, depth, why)) {
            return false;
        }
        for (size_t n = 0; context->water_is_surface && n < where.run.count; n++) {
            depth[n] = fmax(depth[n] - where.b[n], 0);
        }
        where.h = depth;
    }
    return sample_points(&where, f, b, values, why);
}

bool sample_field(const sampling *where, const field *f, double *values, failure *why)
{
    /* Gauss-Legendre quadrature with four points, none on a centre or a face, where data jump. */
    static const double nodes[] = {-0.4305681557970263, -0.16999052179242816, 0.16999052179242816,
                                   0.4305681557970263};
    static const double weights[] = {0.17392742256872692, 0.3260725774312731, 0.3260725774312731,
                                     0.17392742256872692};
    const field_context *const context = &where->set->context;
    if (!f->formula && !f->raster && !f->frame && !f->layers) {
        fill_run(where, f->number, values);
        return convert_for_scheme(where, f, values, why);
    }
    boxes b;
    bool has_formula = f->formula != NULL;
    for (size_t n = 0; n < f->layer_count; n++) {
        has_formula = has_formula || f->layers[n].value.formula;
    }
    if (!context->average || !has_formula || where->on_side) {
        place_boxes(where, (double[AXES]){0, 0}, &b);
        return sample_in_turn(*where, f, &b, values, why);
    }
    sampling afresh = *where;
    afresh.b = afresh.h = NULL;
    /* Summed as departures from the first point, so that a uniform value stays exact. */
    double first[SAMPLER_RUN];
    double other[SAMPLER_RUN];
    const bool flat = context->grid->dimensions == 1;
    for (size_t k = 0; k < (flat ? 4 : 16); k++) {
        place_boxes(&afresh, (double[AXES]){nodes[k % 4], flat ? 0 : nodes[k / 4]}, &b);
        if (!sample_in_turn(afresh, f, &b, k ? other : first, why)) {
            return false;
        }
        for (size_t n = 0; n < afresh.run.count; n++) {
            values[n] =
                k ? values[n] + weights[k % 4] * (flat ? 1 : weights[k / 4]) * (other[n] - first[n])
                  : first[n];
        }
    }
    return true;
}

bool sample_checked(const sampling *where, const field *f, value_rule rule, double *values,
                    failure *why)
{
    return sample_field(where, f, values, why) &&
           check_values(where->set->context, describe_key(f).chars, where->run, values, rule, why);
}

bool sample_grid(field_context context, const field *f, double *values, failure *why)
{
    const cell_block all = whole_of(context.grid);
    const field *const fields[] = {f, f->uses & (USES_B | USES_H) ? context.bottom : NULL,
                                   f->uses & USES_H ? context.water : NULL, NULL};
    sampling where = {.set = samplers_open(context, fields, all, 1, false, why)};
    for (size_t row = 0; where.set && row < all.size[Y]; row++) {
        for (size_t first = 0; all_well(why) && first < all.size[X]; first += SAMPLER_RUN) {
            where.run = (cell_run){first, smaller(SAMPLER_RUN, all.size[X] - first), row, -1};
            sample_field(&where, f, values + row * all.size[X] + first, why);
        }
    }
    samplers_close(where.set);
    return all_well(why);
}
