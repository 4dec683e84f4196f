/* A grid of values in a file. It is first described, and then each process loads only the window
   that it needs. Whatever the file's order, columns run east and rows north. */
#ifndef RIPA_RASTER_H
#define RIPA_RASTER_H

#include "base/arena.h"
#include "data/axis.h"

typedef struct {
    const char *path, *variable;
    enum { RASTER_BINARY, RASTER_ASCII_GRID, RASTER_POINTS } format;
    grid_axis axes[AXES]; /* to the outer edges of the pixels */
    const char *crs;      /* NULL for plain coordinates */
    bool is_profile;      /* a table of x and value, the same at every y */
} raster;

/* NaN stands for NODATA. */
typedef struct {
    size_t first[AXES], size[AXES];
    double *values;
} raster_window;

/* Each takes a raster with its path and variable, and fills in the rest. */
bool describe_raster(raster *r, arena *owner, failure *why);
bool describe_text_raster(raster *r, failure *why);
bool describe_binary_raster(raster *r, arena *owner, failure *why);

/* load_raster allocates the values of the window asked for, and the caller frees them. */
bool load_raster(const raster *r, raster_window *window, failure *why);
bool load_text_raster(const raster *r, raster_window *window, failure *why);
bool load_binary_raster(const raster *r, raster_window *window, failure *why);

typedef enum { RESAMPLED, RESAMPLED_NODATA, RESAMPLED_OUTSIDE } resampling;

/* The mean over a box, in the raster's coordinates, widened to at least a pixel: an average when
   coarsening, and bilinear interpolation when refining. `known` is the mean's part that has data,
   and `missing` the share of the box that has none. */
resampling resample(const raster *r, const raster_window *window, const double centre[AXES],
                    const double size[AXES], double *known, double *missing);

/* The window that resample needs for boxes between two corners. */
raster_window window_between(const raster *r, const double low[AXES], const double high[AXES]);

#endif
