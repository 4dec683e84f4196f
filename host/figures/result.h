/* Reading solution.nc for a picture. */
#ifndef RIPA_RESULT_H
#define RIPA_RESULT_H

#include "figures/colours.h"
#include "grid/grid.h"
#include "output/pixel_reader.h"

typedef struct {
    const char *name, *label;
    const char *variable; /* that the file must have */
    colour_map colours;
    enum {
        IN_WATER, /* has no meaning in dry cells */
        EVERYWHERE,
        SINCE_START,  /* has one where there is water or was at first */
        WHERE_KNOWN,  /* a map, which the file leaves empty where nothing happened */
        WHERE_FLOODED /* has one where there has ever been water */
    } extent;
    bool is_own;
} quantity;

typedef struct {
    dataset file;
    arena memory;
    const char *title;
    grid_spec grid; /* its axes list their edges */
    double *times;
    size_t records;
    double gravity, dry_depth, wet_depth;
    double start; /* the date of t = 0, or NaN */
    double *spare_row;
    bool has_subgrid;
    pixel_reader *subgrid;   /* NULL unless depths are drawn on the pixels of subgrid terrain */
    failure without_subgrid; /* why they are not, though the case had it */
    failure reading;
    quantity *own; /* the case's tracers and maps */
    size_t own_count;
} result;

const quantity *find_quantity(const result *r, const char *name, failure *why);

/* Close it even if this fails. */
bool result_open(result *r, const char *folder, const char *path, failure *why);
void result_close(result *r);

/* False, with the failure recorded, after any error. */
bool result_sound(const result *r, failure *why);

/* Whether a map or a line of that quantity is drawn on the pixels of subgrid terrain, if it can. */
bool wants_subgrid(const quantity *q, bool is_line);

/* What it is read on: those pixels, or the cells. */
const grid_spec *grid_of_map(const result *r, const quantity *q);
const grid_spec *grid_of_line(const result *r, const quantity *q);

/* Whether the maxima show water on ground that was dry at first. */
bool flooded_land(result *r);

size_t nearest_record(const result *r, double time);

/* Along the axis that is not `fixed_axis`, through the cells at `place`. NaN on dry land. */
void read_line(result *r, const quantity *q, size_t record, int fixed_axis, double place,
               double *values);

/* Means over each pixel, rows from the south. NaN where most of a pixel is dry, and
   infinity where its water has no value. */
bool read_image(result *r, const quantity *q, size_t record, const size_t pixels[AXES],
                double *values, failure *why);

typedef struct {
    double value, place[AXES]; /* the value is -infinity if there is none */
} peak;

bool is_maximum(const quantity *q);

/* The same for a map of maxima, whose pixels take their highest cell. A depth shows even where
   most of a pixel is dry, or a narrow river would vanish. */
bool read_maxima(result *r, const quantity *q, size_t record, const size_t pixels[AXES],
                 double *values, peak *highest, failure *why);

#endif
