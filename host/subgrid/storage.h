/* How a cell's water grows with its level: the host's side of kernels/common/terrain.cl. Heights
   count from the cell's mean bottom, and a depth is the volume over its whole area. */
#ifndef RIPA_STORAGE_H
#define RIPA_STORAGE_H

#include "common/layout.h"

#include <stddef.h>

/* As TABLE_FOOT and TABLE_DRY_RATIO have it. All zeros is an even bottom. */
typedef struct {
    float feet[STORAGE_LINES], dry_ratios[STORAGE_LINES];
} storage;

/* Sorts the pixels' heights, and sets their mean. */
storage storage_of(double *heights, size_t count, double *mean);

double depth_at_height(const storage *s, double height);

/* The water of some depth. */
typedef struct {
    double drop;      /* its level, less the depth; 0 if the cell is all wet */
    double wet_share; /* 0 if there is none */
    double centre;    /* the height of its centre of mass */
} pond;

pond pond_of(const storage *s, double depth);

#endif
