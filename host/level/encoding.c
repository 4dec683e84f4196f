/* The host's side of kernels/common/state.cl. */
#include "level/band.h"

#include "base/machine.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

band *band_create(const case_spec *spec, double datum, size_t first_row, failure *why)
{
    const grid_spec *const grid = &spec->grid;
    const size_t rows =
        smaller(rows_per_band(grid->axes[X].cells), grid->axes[Y].cells - first_row);
    const size_t pitch = grid->axes[X].cells + 1;
    const size_t values = pitch * (rows + (grid->dimensions == 2));
    const size_t ponds = spec->subgrid ? POND_FIELDS : 0;
    const size_t state = count_state(spec);
    const size_t bytes = sizeof(band) + (state + 1 + ponds) * values * sizeof(double);
    band *b = malloc(bytes);
    if (!b) {
        (void)out_of_memory(why);
        return NULL;
    }
    *b = (band){.spec = spec,
                .datum = datum,
                .first_row = first_row,
                .rows = rows,
                .pitch = pitch,
                .bytes = bytes};
    for (size_t n = 0; n <= state; n++) {
        b->fields[n < state ? n : BOTTOM] = b->storage + n * values;
    }
    for (size_t n = 0; n < ponds; n++) {
        b->ponds[n] = b->storage + (state + 1 + n) * values;
    }
    return b;
}

size_t field_width(const grid_spec *grid, ripa_field which)
{
    return grid->axes[X].cells + (which == RIPA_U_FACE);
}

size_t field_length(const grid_spec *grid, ripa_field which)
{
    return field_width(grid, which) * (grid->axes[Y].cells + (which == RIPA_V_FACE));
}

void encode_cell(const case_spec *spec, double surface_over_datum, double *mass, double *thermal)
{
    if (spec->scheme != SCHEME_MUSCL) {
        *thermal *= *mass;
    } else if (*mass < -surface_over_datum) {
        *thermal = -*thermal;
    } else if (surface_over_datum < *mass) {
        *mass = surface_over_datum;
    }
}

double lowest_deep_surface(const double *h, const double *surface, size_t count, double deepest)
{
    double lowest = INFINITY;
    for (size_t n = 0; n < count; n++) {
        lowest = h[n] >= deepest / 128 && surface[n] < lowest ? surface[n] : lowest;
    }
    return lowest;
}

/* What must be added to a cell's MASS to give its depth, rounded as the kernels round it. */
static double lift_at(const band *b, size_t at)
{
    const double bottom = b->fields[BOTTOM][at];
    const double sunk = b->spec->single ? (float)b->datum - (float)bottom : b->datum - bottom;
    return b->spec->scheme == SCHEME_MUSCL && sunk > 0 && b->fields[THERMAL][at] > 0 ? sunk : 0;
}

static double depth_at(const band *b, size_t at)
{
    return b->fields[MASS][at] + lift_at(b, at);
}

static double surface_at(const band *b, size_t at)
{
    const double stored = lift_at(b, at) > 0 && depth_at(b, at) > 0
                              ? b->fields[MASS][at] + b->datum
                              : depth_at(b, at) + b->fields[BOTTOM][at];
    return b->ponds[POND_DROP] ? stored + b->ponds[POND_DROP][at] : stored;
}

static double theta_at(const band *b, size_t at)
{
    const double thermal = b->fields[THERMAL][at];
    return b->spec->scheme == SCHEME_MUSCL ? fabs(thermal) : thermal / b->fields[MASS][at];
}

static double centre_velocity(const band *b, int axis, size_t at)
{
    const double *const flow = b->fields[FLOW_X + axis];
    if (b->spec->scheme == SCHEME_RUSANOV) {
        return flow[at] / b->fields[MASS][at];
    }
    return depth_at(b, at) > b->spec->dry_depth
               ? 0.5 * (flow[at] + flow[at + (axis == X ? 1 : b->pitch)])
               : 0;
}

water_column water_in(const band *b, size_t i, size_t row)
{
    const size_t at = row * b->pitch + i;
    return (water_column){depth_at(b, at), surface_at(b, at), theta_at(b, at)};
}

water_column decode_cell(const case_spec *spec, double datum, double mass, double thermal,
                         double bottom)
{
    const band one = {.spec = spec,
                      .datum = datum,
                      .fields = {[MASS] = &mass, [THERMAL] = &thermal, [BOTTOM] = &bottom}};
    return water_in(&one, 0, 0);
}

void decode_row(const band *b, ripa_field which, size_t row, double *values)
{
    const size_t first = row * b->pitch;
    const size_t count = field_width(&b->spec->grid, which);
    const int axis = which == RIPA_V || which == RIPA_V_FACE ? Y : X;
    switch (which) {
    case RIPA_DEPTH:
        for (size_t i = 0; i < count; i++) {
            values[i] = depth_at(b, first + i);
        }
        break;
    case RIPA_SURFACE:
        for (size_t i = 0; i < count; i++) {
            values[i] = surface_at(b, first + i);
        }
        break;
    case RIPA_THETA:
        for (size_t i = 0; i < count; i++) {
            values[i] = theta_at(b, first + i);
        }
        break;
    case RIPA_U:
    case RIPA_V:
        for (size_t i = 0; i < count; i++) {
            values[i] = centre_velocity(b, axis, first + i);
        }
        break;
    case RIPA_BOTTOM:
    case RIPA_U_FACE:
    case RIPA_V_FACE:
        memcpy(values, b->fields[which == RIPA_BOTTOM ? BOTTOM : FLOW_X + axis] + first,
               count * sizeof *values);
        break;
    }
}
