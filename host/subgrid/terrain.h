/* What subgrid terrain is made from. */
#ifndef RIPA_SUBGRID_TERRAIN_H
#define RIPA_SUBGRID_TERRAIN_H

#include "field/context.h"

/* A result keeps the bottom on the pixels there. */
#define PIXEL_FILE "pixels.nc"

/* The water is the initial depth or surface, whichever the case gives. */
enum { PIXEL_BOTTOM, PIXEL_ROUGHNESS, PIXEL_WATER, PIXEL_FIELDS };

typedef struct {
    field_context context;             /* whose grid is that of the pixels */
    const field *fields[PIXEL_FIELDS]; /* NULL if the pixels do not have it */
    const int *sides;                  /* SIDE_WALL and the like */
    size_t halo;                       /* the ghost cells that have tables too */
} terrain;

static inline terrain bottom_alone(terrain t)
{
    return (terrain){t.context, {t.fields[PIXEL_BOTTOM]}, t.sides, t.halo};
}

static inline size_t pixels_in_cell(const terrain *t, int axis)
{
    return axis < t->context.grid->dimensions ? t->context.grid->subdivision : 1;
}

static inline size_t cells_on_axis(const terrain *t, int axis)
{
    return t->context.grid->axes[axis].cells / pixels_in_cell(t, axis);
}

#endif
