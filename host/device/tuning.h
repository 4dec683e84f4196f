/* How work-groups cover a grid. */
#ifndef RIPA_TUNING_H
#define RIPA_TUNING_H

#include "device/catalogue.h"

typedef enum { SHAPE_BY_DEVICE, SHAPE_CPU, SHAPE_GPU } shape_kind;

/* A 0 leaves that choice open. */
typedef struct {
    shape_kind shape;
    size_t width;  /* the most cells across a tile; in the GPU shape, the items of a work-group */
    size_t height; /* the most rows */
} tiling;

#endif
