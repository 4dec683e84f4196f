/* A band is a run of whole rows of the state on the host. These functions decode it and sum it. */
#ifndef RIPA_BAND_H
#define RIPA_BAND_H

#include "base/long_sum.h"
#include "case/case.h"
#include "device/store.h"
#include "level/state.h"

/* The state's fields and the bottom. Tracers that the case lacks are NULL. */
enum { BAND_FIELDS = BOTTOM + 1 };

/* The fields have one more column than the grid, and in 2D one more row, for the high faces. */
typedef struct {
    const case_spec *spec;
    double datum;
    size_t first_row, rows, pitch;
    size_t bytes;
    double *fields[BAND_FIELDS];
    double *ponds[POND_FIELDS]; /* NULL without subgrid terrain */
    double storage[];
} band;

/* Freed with free(). */
band *band_create(const case_spec *spec, double datum, size_t first_row, failure *why);

size_t field_width(const grid_spec *grid, ripa_field which);
size_t field_length(const grid_spec *grid, ripa_field which);

/* `row` counts from the band's first. RIPA_V_FACE has a row at `rows` too. */
void decode_row(const band *b, ripa_field which, size_t row, double *values);

/* Turns the depth and theta of one cell into what the scheme stores. */
void encode_cell(const case_spec *spec, double surface_over_datum, double *mass, double *thermal);

typedef struct {
    double h, surface, theta;
} water_column;

water_column water_in(const band *b, size_t i, size_t row);

/* Over subgrid terrain this gives the surface as it is stored, and not the level. */
water_column decode_cell(const case_spec *spec, double datum, double mass, double thermal,
                         double bottom);

/* The datum is the lowest surface of any deep water; this is infinite if these cells hold none.
   `deepest` is of the whole grid. Dry land and puddles do not count, because a datum in a hollow
   far below a lake would cost the lake its digits. */
double lowest_deep_surface(const double *h, const double *surface, size_t count, double deepest);

/* Sums over bands, but for the cells under nests. They must come in order so that any number of
 * ranks gives the same digits. */
typedef struct {
    ripa_diagnostics found;
    long_sum mass, heat, energy, tracers[MAX_TRACERS];
} tally;

/* The volume, the heat and the tracers that have entered the grid. */
typedef struct {
    double mass, heat, tracers[MAX_TRACERS];
} budget_totals;

tally tally_begin(void);
bool tally_band(tally *t, const band *b, failure *why);
ripa_diagnostics tally_end(const tally *t, long long step, double time, double dt);

#endif
