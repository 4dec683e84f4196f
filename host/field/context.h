/* All that sampling needs to know beside the field itself. A case gives one for its own grid. With
   another `grid` the same numbers, formulas and files are sampled there; but shapes, and arrays
   without coordinates, stay tied to the cells of the case's grid, or to its pixels. */
#ifndef RIPA_CONTEXT_H
#define RIPA_CONTEXT_H

#include "field/field.h"
#include "grid/grid.h"

/* What it points to must outlive any sampler that has it. */
typedef struct {
    const grid_spec *grid;
    bool periodic[AXES];
    const constants *constants;
    const field *bottom; /* the b of formulas */
    const field *water;  /* gives their h: the initial depth, or the initial surface */
    bool water_is_surface;
    bool average;           /* formulas are averaged over each cell, not taken at its centre */
    bool single;            /* values must fit single precision */
    double dry_depth;       /* up to which a cell is land, where a file may have gaps */
    conversion temperature; /* from degrees Celsius to theta */
    double start;           /* the date of t = 0, for messages; NaN if there is none */
} field_context;

#endif
