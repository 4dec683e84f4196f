/* What the tables need of one cell's pixels. */
#ifndef RIPA_RELIEF_H
#define RIPA_RELIEF_H

#include "subgrid/storage.h"
#include "subgrid/survey.h"

typedef struct {
    double bottom, sill, roughness;
} edge_pixel;

/* The water that a cell starts with. If it stands at one level, that is given; else it is NaN. */
typedef struct {
    double depth, level;
} first_water;

typedef struct {
    double bottom, lowest, top; /* of its pixels: the mean, the least and the greatest */
    storage storage;
    first_water water; /* if the case has that on the pixels */
    size_t size[AXES];
    edge_pixel *edges[SIDES]; /* from the caller, each with room for the pixels along a cell */
} relief;

void measure_relief(const patch *p, bool water_is_surface, relief *r);

/* For ghost cells. The first is the mirror image across an axis. The second is what lies beyond an
   open side, where the terrain goes on as it is on the cell's edge. */
void mirror_relief(relief *r, int axis);
void extend_relief(relief *r, int side);

#endif
