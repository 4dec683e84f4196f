/* Reads a result with subgrid terrain on its pixels, and holds a strip of them at a time. */
#ifndef RIPA_PIXEL_READER_H
#define RIPA_PIXEL_READER_H

#include "grid/grid.h"
#include "output/dataset.h"

typedef enum {
    BOTTOM_ON_PIXELS, /* with any uplift */
    DEPTH_ON_PIXELS,  /* 0 where they are dry, as is the next */
    MAX_DEPTH_ON_PIXELS
} pixel_view;

typedef struct pixel_reader pixel_reader;

bool has_subgrid(dataset *solution);

/* The solution must stay open as long. NULL on failure, as when the folder has no pixels.nc. */
pixel_reader *pixel_reader_open(const char *folder, dataset *solution, failure *why);
void pixel_reader_close(pixel_reader *r);

/* Its axes list their edges. */
const grid_spec *grid_of_pixels(const pixel_reader *r);

/* It is quick if successive parts have the same columns, and neighbouring rows. */
bool read_on_pixels(pixel_reader *r, pixel_view view, slab part, double *values, failure *why);

#endif
