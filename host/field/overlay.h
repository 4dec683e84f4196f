/* An overlay is one record of a field's file, laid over a block of the grid. */
#ifndef RIPA_OVERLAY_H
#define RIPA_OVERLAY_H

#include "base/machine.h"
#include "data/raster/resample.h"
#include "field/locator.h"
#include "field/sampler.h"

/* The box that each value of a run stands for, and one point in each box. */
typedef struct {
    double centre[AXES][SAMPLER_RUN], size[AXES][SAMPLER_RUN], point[AXES][SAMPLER_RUN];
} boxes;

/* Where the cells of a block lie in another CRS. Finding that takes longer than resampling a
   record, so fields in time keep it and share it. */
typedef struct placement {
    struct placement *next;
    const char *crs;
    const mesh *mesh;
    double near;
    struct {
        double centre[AXES], size[AXES];
    } cells[]; /* of size 0 until known */
} placement;

/* It must not move while open. */
typedef struct {
    /* From the caller. */
    const field_context *context;
    const field *field;
    cell_block block;
    size_t threads;
    bool lasting;           /* it holds all that it needs, and never reads again */
    placement **placements; /* a list that it may add to, for the caller to free; or NULL */

    const field_file *file;
    raster raster; /* the file's, at one record */
    phrase name;   /* of the file and the record */
    conversion conversion;
    bool is_earlier; /* it is a sum that is taken off another */
    pixel_request request;
    pixels *pixels;
    pixels *filled;                /* the same without gaps, for dry land; NULL if not needed */
    raster land;                   /* of one of Ripa's results: its dry cells alone */
    pixels *land_pixels;           /* NULL if there are none */
    locator locators[MAX_WORKERS]; /* one for each thread */
    placement *placed;
} overlay;

/* Reads the record at a knot, or the only one, or the earlier sum that it includes. Close the
   overlay even if this fails. */
bool overlay_read(overlay *o, long long knot, bool is_earlier, failure *why);
void overlay_close(overlay *o);

/* Gives it another block. False if it must then be read again. */
bool overlay_move(overlay *o, cell_block block);

/* Given `shares`, a gap is no error, and they get how much of each box has data. */
bool overlay_sample(const overlay *o, const sampling *where, const boxes *b, double *values,
                    double *shares, failure *why);

/* dry_land.c. The first reads a result's dry cells, after its wet ones. The second corrects the wet
   cells' `mean` over a box. For dry ground below the nearest water it returns how far below; else
   0. */
bool read_dry_land(overlay *o, failure *why);
double mend_shore(const overlay *o, const reach *x, const reach *y, box_mean *mean, failure *why);

/* Such ground stays dry, unless the grid's is so much deeper that it is a channel. */
void keep_dry(const sampling *where, size_t n, double drop, double *level);

#endif
