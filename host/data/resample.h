/* From a raster's pixels to the cells of a grid. */
#ifndef RIPA_RESAMPLE_H
#define RIPA_RESAMPLE_H

#include "data/pixels.h"

typedef struct {
    double known;   /* the mean of the part that has data */
    double missing; /* the share of the box that has none */
    bool complete, covered;
} box_mean;

/* The mean over a box, in the raster's coordinates, widened to at least a pixel: an average when
   coarsening, and bilinear interpolation when refining. */
box_mean resample(pixels *p, const double centre[AXES], const double size[AXES], failure *why);

/* The window that resample needs for boxes between two corners. */
raster_window window_between(const raster *r, const double low[AXES], const double high[AXES]);

#endif
