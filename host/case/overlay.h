/* A field's file, laid over a block of the grid. */
#ifndef RIPA_OVERLAY_H
#define RIPA_OVERLAY_H

#include "base/machine.h"
#include "case/sampler.h"
#include "data/pixels.h"

/* The boxes of a run, and one point in each. */
typedef struct {
    double centre[AXES][SAMPLER_RUN], size[AXES][SAMPLER_RUN], point[AXES][SAMPLER_RUN];
} boxes;

typedef struct {
    const grid_spec *grid;
    const field *field;
    pixels *pixels;
    transform *to_file[MAX_WORKERS]; /* one for each thread; NULL if the CRS is the grid's */
    double longitude;                /* near which a file in degrees has the grid's; else NaN */
} overlay;

/* Close it even if this fails. */
bool overlay_open(overlay *o, const grid_spec *grid, const field *f, cell_block block,
                  size_t threads, bool lasting, failure *why);
void overlay_close(overlay *o);

bool overlay_sample(const overlay *o, size_t thread, cell_run run, const boxes *b, double *values,
                    failure *why);

#endif
